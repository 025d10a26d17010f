/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A next hop that the module resolves itself. To bgpd it is an entry of its nexthop
 * cache, so the validity, the metric and the best path of the routes over it follow
 * as ever. bgpd frees the entry when the last path or hold has gone.
 */
#ifndef LP_FORWARDING_VIRTUAL_H
#define LP_FORWARDING_VIRTUAL_H

#include "bgpd_ext/forwarding/group.h"
#include "bgpd_ext/forwarding/leg.h"

#include "bgpd/bgp_nexthop.h"

enum lp_virtual_kind {
	LP_VIRTUAL_ENDPOINT,
	LP_VIRTUAL_SET,
	LP_VIRTUAL_LABEL,
};

struct lp_virtual {
	struct lp_resolution resolution;
	enum lp_virtual_kind kind;
	/* What bgpd sees of it, alone in its tree. */
	struct bgp_nexthop_cache *cache;
	struct bgp_nexthop_cache_head tree;
	/* A darr of the other virtual ones that it resolves over, held. */
	struct bgp_nexthop_cache **via;
	/* For the IP routes that add nothing to its hops. */
	struct lp_group group;
	/* For walks along via. */
	uint32_t visit;
	/* How often it has been resolved. */
	uint32_t resolutions;
};

/* The outcome of a resolution. It owns nexthops and the darr via. */
struct lp_way {
	struct lp_resolution resolution;
	struct prefix over;
	uint32_t cost;
	/* NULL if it is unresolved. */
	struct nexthop *nexthops;
	struct bgp_nexthop_cache **via;
};

void lp_way_append(struct lp_way *way, struct nexthop *nexthop);
void lp_way_take_hops(struct lp_way *way, const struct lp_hops *hops);

void lp_virtual_init(struct lp_virtual *virtual, enum lp_virtual_kind kind, struct bgp *bgp,
		     const struct prefix *address, uint32_t color);
/* Takes over the way. Returns what bgpd calls the change flags. */
uint8_t lp_virtual_take(struct lp_virtual *virtual, struct lp_way way);
/* The same, and has the paths over it evaluated. */
void lp_virtual_update(struct lp_virtual *virtual, struct lp_way way);
/* Lets go of what it resolves over. */
void lp_virtual_detach(struct lp_virtual *virtual);
/* Ahead of freeing it, since the other kinds hear of its entry's end too. */
void lp_virtual_finish(struct lp_virtual *virtual);

/* NULL for an entry of bgpd's own, or of another kind. */
struct lp_virtual *lp_virtual_of(const struct bgp_nexthop_cache *cache, enum lp_virtual_kind kind);

/* Whether from is the target, resolves over it, or stands on too long a chain. */
bool lp_leads_back(const struct bgp_nexthop_cache *from, const struct lp_virtual *target);

/*
 * The virtual next hop of the BGP route that zebra resolves a plain one over, or NULL.
 * zebra gets only the final hops of such a route, and so cannot see a loop through it.
 */
struct bgp_nexthop_cache *lp_virtual_under(const struct bgp_nexthop_cache *plain);
/* Whether any path of that unicast prefix has that next hop, usable or not. */
bool lp_route_is_over(struct bgp *bgp, const struct prefix *prefix,
		      const struct bgp_nexthop_cache *next_hop);

#endif
