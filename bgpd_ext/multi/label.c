// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/multi/label.h"

#include "bgpd/bgp_zebra.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/forwarding/virtual.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_LABEL_ENDPOINT, "Labelplane label endpoint");

PREDECL_RBTREE_UNIQ(watched);

struct watched {
	struct lp_virtual base;
	struct watched_item item;
	uint32_t label;
};

static int watched_cmp(const struct watched *a, const struct watched *b)
{
	return numcmp(a->label, b->label);
}

DECLARE_RBTREE_UNIQ(watched, struct watched, item, watched_cmp);

static struct watched_head labels = INIT_RBTREE_UNIQ(labels);

static void tell_zebra(uint32_t label, bool watch)
{
	struct lp_watch_label message = { label, watch };

	lp_tell_zebra(LP_MESSAGE_WATCH_LABEL, &message, sizeof(message));
}

static struct lp_way way_of(const struct lp_policy *lsp)
{
	struct lp_way way = { .resolution.source = "label" };
	struct lp_hops hops;

	lp_hops_init(&hops);
	for (unsigned int i = 0; i < lsp->count; i++) {
		struct lp_hop hop = lp_hop_from_zebra(&lsp->hops[i]);

		lp_hops_add(&hops, &hop);
	}
	lp_hops_finish(&hops);
	lp_way_take_hops(&way, &hops);
	if (!hops.count)
		way.resolution.problem =
			"zebra's module knows no LSP of another protocol that sends that label on";
	return way;
}

struct bgp_nexthop_cache *lp_label_endpoint_hold(struct bgp *bgp, uint32_t label)
{
	static const struct lp_policy unknown;
	struct watched *entry = watched_find(&labels, &(struct watched){ .label = label });

	if (!entry) {
		entry = XCALLOC(MTYPE_LP_LABEL_ENDPOINT, sizeof(*entry));
		entry->label = label;
		lp_virtual_init(&entry->base, LP_VIRTUAL_LABEL, bgp,
				&(struct prefix){ .family = AF_INET, .prefixlen = IPV4_MAX_BITLEN },
				0);
		lp_virtual_take(&entry->base, way_of(&unknown));
		watched_add(&labels, entry);
		tell_zebra(label, true);
	}
	entry->base.cache->holds++;
	return entry->base.cache;
}

static int on_freed(struct bgp_nexthop_cache *cache)
{
	struct lp_virtual *base = lp_virtual_of(cache, LP_VIRTUAL_LABEL);
	struct watched *entry = base ? container_of(base, struct watched, base) : NULL;

	if (entry) {
		tell_zebra(entry->label, false);
		watched_del(&labels, entry);
		lp_virtual_finish(base);
	}
	XFREE(MTYPE_LP_LABEL_ENDPOINT, entry);
	return 0;
}

static int on_message(uint32_t type, struct stream *s)
{
	struct watched *entry;
	struct lp_policy lsp;

	if (type != LP_MESSAGE_LSP || !lp_read_policy(s, &lsp))
		return 0;

	entry = watched_find(&labels, &(struct watched){ .label = lsp.binding_sid });
	if (entry)
		lp_virtual_update(&entry->base, way_of(&lsp));
	return 0;
}

static int on_zebra_greeted(void)
{
	const struct watched *entry;

	frr_each (watched_const, &labels, entry)
		tell_zebra(entry->label, true);
	return 0;
}

void lp_label_endpoints_init(void)
{
	hook_register(bgp_nexthop_freed, on_freed);
	hook_register(bgp_zebra_opaque, on_message);
	hook_register(lp_zebra_greeted, on_zebra_greeted);
}
