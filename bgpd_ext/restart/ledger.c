// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/restart/ledger.h"

#include <fcntl.h>

#include "lib/darr.h"
#include "lib/libfrr.h"

#include "bgpd_ext/errors.h"
#include "bgpd_ext/forwarding/pool.h"

/* A file with another is ignored. Change it with the layout, or with any identity. */
#define FORMAT "labelplane 1"

/* In the place of the reserved labels. */
struct header {
	char format[16];
	struct lp_ledger_sessions sessions;
};

static_assert(sizeof(struct header) <= MPLS_LABEL_UNRESERVED_MIN * sizeof(lp_identity), "it fits");

PREDECL_HASH(heirlooms);

struct heirloom {
	struct heirlooms_item item;
	lp_identity identity;
	mpls_label_t label;
	/* The pool has given it to us, and we to its owner. */
	bool ours, in_use;
};

static int heirloom_cmp(const struct heirloom *a, const struct heirloom *b)
{
	return numcmp(a->identity, b->identity);
}

static uint32_t heirloom_hash(const struct heirloom *heirloom)
{
	return heirloom->identity;
}

DECLARE_HASH(heirlooms, struct heirloom, item, heirloom_cmp, heirloom_hash);

/* A darr in the order of labels. Of those with one identity, the first is in the hash. */
static struct heirloom *inheritance;
static struct heirlooms_head by_identity = INIT_HASH(by_identity);
static int file = -1;

static const char *path(void)
{
	static char text[sizeof(frr_runstatedir) + 16];

	snprintf(text, sizeof(text), "%s/bgpd.labels", frr_runstatedir);
	return text;
}

void lp_ledger_close(bool keep)
{
	if (file < 0)
		return;

	close(file);
	if (!keep)
		unlink(path());
	file = -1;
}

static void give_up(void)
{
	flog_warn(EC_LP_NO_LABEL, "Labels will not survive a restart: cannot write %s (%m)",
		  path());
	lp_ledger_close(false);
}

static void put(const void *octets, size_t size, off_t offset)
{
	if (file >= 0 && pwrite(file, octets, size, offset) != (ssize_t)size)
		give_up();
}

void lp_ledger_write(mpls_label_t label, lp_identity identity)
{
	put(&identity, sizeof(identity), (off_t)label * (off_t)sizeof(identity));
}

bool lp_ledger_write_sessions(struct lp_ledger_sessions sessions)
{
	static bool tried;
	bool starts = file < 0 && sessions.graceful && !tried;

	if (starts) {
		tried = true;
		file = open(path(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
		if (file < 0)
			give_up();
	}
	put(&(struct header){ FORMAT, sessions }, sizeof(struct header), 0);
	return starts;
}

static void read_labels(void)
{
	mpls_label_t label = MPLS_LABEL_UNRESERVED_MIN;
	lp_identity page[512];
	struct heirloom *each;
	ssize_t size;

	while ((size = pread(file, page, sizeof(page), (off_t)label * (off_t)sizeof(page[0]))) >=
		       (ssize_t)sizeof(page[0]) &&
	       label <= MPLS_LABEL_MAX)
		for (size_t i = 0; i < size / sizeof(page[0]); i++, label++)
			if (page[i] && label <= MPLS_LABEL_MAX)
				*darr_append(inheritance) =
					(struct heirloom){ .identity = page[i], .label = label };

	darr_foreach_p (inheritance, each)
		heirlooms_add(&by_identity, each);
}

struct lp_ledger_sessions lp_ledger_inherit(void)
{
	struct header header;

	file = open(path(), O_RDWR | O_CLOEXEC);
	if (file < 0 || read(file, &header, sizeof(header)) != sizeof(header) ||
	    memcmp(header.format, FORMAT, sizeof(FORMAT)) != 0) {
		lp_ledger_close(false);
		return (struct lp_ledger_sessions){};
	}

	read_labels();
	return header.sessions;
}

static struct heirloom *find(lp_identity identity)
{
	if (!inheritance)
		return NULL;
	return heirlooms_find(&by_identity, &(struct heirloom){ .identity = identity });
}

mpls_label_t lp_ledger_take(lp_identity identity)
{
	struct heirloom *heirloom = find(identity);
	mpls_label_t label;

	if (heirloom && heirloom->ours && !heirloom->in_use) {
		heirloom->in_use = true;
		return heirloom->label;
	}

	label = lp_pool_take();
	if (label != MPLS_LABEL_NONE)
		lp_ledger_write(label, identity);
	return label;
}

void lp_ledger_give_back(lp_identity identity, mpls_label_t label)
{
	struct heirloom *heirloom = find(identity);

	if (heirloom && heirloom->in_use && heirloom->label == label) {
		heirloom->in_use = false;
		return;
	}

	lp_ledger_write(label, 0);
	lp_pool_give_back(label);
}

void lp_ledger_pool_restarted(void)
{
	mpls_label_t *labels = NULL, *label;
	struct heirloom *each;

	darr_foreach_p (inheritance, each)
		if (!each->in_use)
			*darr_append(labels) = each->label;
	lp_pool_take_these(labels, darr_len(labels));

	label = labels;
	darr_foreach_p (inheritance, each)
		if (label && !each->in_use)
			each->ours = *label++ != MPLS_LABEL_NONE;
	darr_free(labels);
}

size_t lp_ledger_sweep(void)
{
	struct heirloom *each;
	size_t count = 0;

	while (heirlooms_pop(&by_identity))
		;
	darr_foreach_p (inheritance, each) {
		if (each->in_use)
			continue;
		count++;
		if (each->ours)
			lp_ledger_give_back(each->identity, each->label);
	}
	darr_free(inheritance);
	return count;
}
