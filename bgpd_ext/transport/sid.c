// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/sid.h"

#include "bgpd/bgp_zebra.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/table.h"
#include "bgpd_ext/transport/config.h"
#include "bgpd_ext/transport/label.h"
#include "include/messages.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_CLAIM, "Labelplane claim on a label");

PREDECL_RBTREE_UNIQ(claims);

/* An index that labeled unicast has used. Whether it still does is checked when it matters. */
struct claim {
	struct claims_item item;
	uint32_t index;
	struct prefix prefix;
};

static int claim_cmp(const struct claim *a, const struct claim *b)
{
	return numcmp(a->index, b->index);
}

DECLARE_RBTREE_UNIQ(claims, struct claim, item, claim_cmp);

static struct claims_head claims = INIT_RBTREE_UNIQ(claims);
/* A bit for each label for which another protocol has an LSP. */
static uint8_t foreign[(MPLS_LABEL_MAX + 1) / 8];

static uint32_t index_of(const struct bgp_path_info *path)
{
	bool has = path && CHECK_FLAG(path->attr->flag, ATTR_FLAG_BIT(BGP_ATTR_PREFIX_SID));

	return has ? path->attr->label_index : BGP_INVALID_LABEL_INDEX;
}

static bool is_claimed(const struct bgp *bgp, uint32_t index)
{
	const struct claim *claim = claims_find(&claims, &(struct claim){ .index = index });

	for (const struct bgp_path_info *path = claim ? lp_unicast_paths(bgp, &claim->prefix)
						      : NULL;
	     path; path = path->next)
		if (index_of(path) == index && !BGP_PATH_HOLDDOWN(path))
			return true;
	return false;
}

uint32_t lp_prefix_sid_label(const struct bgp_path_info *path)
{
	const struct bgp_table *table = bgp_dest_table(path->net);
	const struct lp_zebra_facts *zebra = lp_zebra_facts();
	uint32_t index = index_of(path), label = zebra->srgb_first + index;

	if (lp_config.family[table->afi][table->safi].prefix_sid != LP_PREFIX_SID_PROCESS ||
	    !zebra->srgb_first || index > zebra->srgb_last - zebra->srgb_first ||
	    foreign[label / 8] & 1 << label % 8 || is_claimed(table->bgp, index))
		return MPLS_LABEL_NONE;
	return label;
}

void lp_sids_note_unicast(struct bgp_dest *dest, const struct bgp_path_info *best)
{
	struct claim *claim, wanted = { .index = index_of(best) };

	if (wanted.index > MPLS_LABEL_MAX)
		return;

	claim = claims_find(&claims, &wanted);
	if (!claim) {
		claim = memcpy(XMALLOC(MTYPE_LP_CLAIM, sizeof(*claim)), &wanted, sizeof(wanted));
		claims_add(&claims, claim);
	}
	claim->prefix = *bgp_dest_get_prefix(dest);
	lp_destination_label_yield(lp_zebra_facts()->srgb_first + wanted.index);
}

static void on_foreign_label(const struct lp_label_status *status)
{
	uint8_t bit = 1 << status->label % 8;

	COND_FLAG(foreign[status->label / 8], bit, status->installed);
	lp_destination_label_yield(status->label);
}

static int on_message(uint32_t type, struct stream *s)
{
	struct lp_label_status status;

	if (type == LP_MESSAGE_FOREIGN_LABEL && lp_read_payload(s, &status, sizeof(status)) &&
	    status.label <= MPLS_LABEL_MAX)
		on_foreign_label(&status);
	return 0;
}

/* The foreign labels follow. */
static int on_zebra_greeted(void)
{
	if (!lp_zebra_facts()->restarting)
		memset(foreign, 0, sizeof(foreign));
	lp_destination_labels_refresh();
	return 0;
}

void lp_sids_init(void)
{
	hook_register(bgp_zebra_opaque, on_message);
	hook_register(lp_zebra_greeted, on_zebra_greeted);
}

void lp_sids_finish(void)
{
	struct claim *claim;

	while ((claim = claims_pop(&claims)))
		XFREE(MTYPE_LP_CLAIM, claim);
}
