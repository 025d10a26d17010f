/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The forwarding model. Whatever a feature signals ends as legs: a label stack
 * and an endpoint to carry it to. Resolution turns legs into hops, each a
 * neighbor on a link and the whole stack to send it.
 */
#ifndef LP_FORWARDING_LEG_H
#define LP_FORWARDING_LEG_H

#include "bgpd_ext/core.h"

#include "codec/stack.h"

struct lp_leg {
	struct lp_stack stack;
	/* bgpd's tracking of the endpoint. NULL if there is none. */
	const struct bgp_nexthop_cache *endpoint;
	/* The link of a link-local endpoint. */
	ifindex_t ifindex;
};

struct lp_hop {
	vrf_id_t vrf_id;
	ifindex_t ifindex;
	struct ipaddr gateway;
	/* Without implicit nulls, so it may be empty. */
	struct lp_stack stack;
};

struct lp_hops {
	unsigned int count;
	/* Why there are none. */
	const char *problem;
	struct lp_hop hop[MULTIPATH_NUM];
};

/* Whether another router gave the path labels that packets for it must carry. */
bool lp_path_is_transit(const struct bgp_path_info *path);

struct lp_leg lp_path_leg(const struct bgp_path_info *path);

/* The hops of the path, and with multipath those of its equals too. */
void lp_path_resolve(struct bgp_path_info *path, bool multipath, struct lp_hops *hops);

bool lp_hop_equal(const struct lp_hop *a, const struct lp_hop *b);

#endif
