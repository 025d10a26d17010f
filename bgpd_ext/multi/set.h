/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The legs of an attribute, each tracked by itself, and the hops that come of them.
 * All routes that have the attribute, and would resolve an address alike, share one.
 */
#ifndef LP_MULTI_SET_H
#define LP_MULTI_SET_H

#include "bgpd_ext/forwarding/virtual.h"
#include "bgpd_ext/multi/attribute.h"
#include "bgpd_ext/transport/endpoint.h"

PREDECL_RBTREE_UNIQ(lp_sets);
PREDECL_RBTREE_UNIQ(lp_members);
PREDECL_DLIST(lp_stale_sets);

struct lp_set_key {
	struct lp_multi *multi;
	struct bgp *bgp;
	/* The route's own next hop, and how it would be resolved. on_link is for a single-hop
	 * neighbor. */
	struct lp_endpoint_key route;
	/* Its legs are endpoints like the route's, and not left to zebra. */
	bool colored;
	/* It is for private labels. */
	bool is_private;
};

struct lp_member {
	struct lp_members_item item;
	struct lp_set *set;
	const struct lp_mnh_leg *leg;
	/* Held. NULL for a leg that needs none, or can have none. */
	struct bgp_nexthop_cache *endpoint;

	/*
	 * The route through which it has led back to its set, and that route's next hop, which
	 * is only compared. Without that route zebra would resolve the leg again, and so on for
	 * ever.
	 */
	struct prefix loop;
	const struct bgp_nexthop_cache *loop_next_hop;

	/* Why it is unusable, or NULL. */
	const char *problem;
	/* The percentage of the flows that it has now. */
	double share;
};

struct lp_set {
	struct lp_virtual base;
	struct lp_sets_item item;
	struct lp_stale_sets_item stale_item;
	struct lp_set_key key;
	/* It runs while a member has a loop, since nothing tells of the end of that route. */
	struct event *loop_timer;
	/* Without a primary TLV, the route's own next hop is the primary leg. */
	struct lp_mnh_leg implied;

	/* In order of role and preference. 0 once the instance is gone. */
	unsigned int count;
	struct lp_member members[];
};

/* Finds or makes one, resolved. The caller must link a path to it or hold it at once. */
struct lp_set *lp_set_get(const struct lp_set_key *key);
/* NULL for any other entry. */
struct lp_set *lp_set_of(const struct bgp_nexthop_cache *cache);

/* The label that the path's next hop gives for use as a backup (section 5.1.2), or 0. */
uint32_t lp_set_backup_label(const struct bgp_path_info *path);

/* resolve.c. It also fills in the state of each member. */
struct lp_way lp_set_find_way(struct lp_set *set);

/* flowspec.c. Such a route has no next hop to track. NULL unless it is the best path. */
const struct lp_set *lp_flowspec_set(const struct bgp_path_info *path);

/* Has all resolved again, soon. An address may have become a context next hop. */
void lp_sets_mark_all(void);
void lp_set_hooks_init(void);

#endif
