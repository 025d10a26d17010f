/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The BGP routes of all classes, by prefix: the best path of each LCU route, and
 * of each CT route whatever its RD. The routes themselves stay in bgpd's tables.
 */
#ifndef LP_TRANSPORT_INDEX_H
#define LP_TRANSPORT_INDEX_H

#include "bgpd_ext/forwarding/leg.h"

struct lp_class_route {
	struct bgp_dest *dest;
	/* NULL while none of its paths is usable. */
	struct bgp_path_info *best;
	uint32_t color;
};

struct lp_class_routes {
	const struct lp_class_route *begin, *end;
};

#define lp_each_class_route(routes, each) \
	for ((each) = (routes).begin; (each) < (routes).end; (each)++)

struct lp_index_change {
	bool was_in, is_in;
	uint32_t old_color, new_color;
};

/* After each best path selection. A route leaves the index with its last path. */
struct lp_index_change lp_index_update(struct bgp_dest *dest, struct bgp_path_info *best);

/* In its place, if nothing depends on the route: done at the next lookup, or once bgpd is quiet. */
void lp_index_defer(struct bgp_dest *dest);

/* Those of every color with exactly that prefix. They last until the next update. */
struct lp_class_routes lp_index_find(const struct prefix *prefix);
void lp_index_walk(void (*visit)(struct lp_class_routes routes, void *context), void *context);

/* Whether the best path of the route is still fit to forward, and better than rival, if any. */
bool lp_class_route_beats(const struct lp_class_route *route, struct bgp_path_info *rival);

/* The legs of a best path, with a backup out of all routes of its color and prefix. */
struct bgp_path_info *lp_class_legs(struct lp_legs *legs, struct bgp_path_info *best);

void lp_index_finish(void);

#endif
