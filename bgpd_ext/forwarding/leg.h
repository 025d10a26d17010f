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
	bool onlink;
	/* Without implicit nulls, so it may be empty. */
	struct lp_stack stack;
};

struct lp_hops {
	unsigned int count;
	/* Why there are none. */
	const char *problem;
	struct lp_hop hop[MULTIPATH_NUM];
};

/* The ext of an endpoint that the module resolves itself, for a color. */
struct lp_resolution {
	/* Why it is unresolved, or NULL. */
	const char *problem;
	/* What kind of way it takes. */
	const char *source;
	/* The class of that way. 0 for the ordinary RIB, where zebra resolves IP routes itself. */
	uint32_t color;
	bool by_class;
	/* That of an SR policy, or MPLS_LABEL_NONE. */
	uint32_t binding_sid;
};

/* NULL if bgpd and zebra resolve the path's next hop. */
const struct lp_resolution *lp_path_resolution(const struct bgp_path_info *path);

/* Whether another router gave the path labels that packets for it must carry. */
bool lp_path_is_transit(const struct bgp_path_info *path);

/* Those, and the paths without labels of their own that lead into a transport class. */
bool lp_path_has_leg(const struct bgp_path_info *path);

struct lp_leg lp_path_leg(const struct bgp_path_info *path);

void lp_hops_init(struct lp_hops *hops);
/* Adds one, unless there is one to that neighbor. */
void lp_hops_add(struct lp_hops *hops, const struct lp_hop *hop);
/* Adds those of a leg. */
void lp_leg_resolve(const struct lp_leg *leg, struct lp_hops *hops);

/* The hops of the path, and with multipath those of its equals too. */
void lp_path_resolve(struct bgp_path_info *path, bool multipath, struct lp_hops *hops);

bool lp_hop_equal(const struct lp_hop *a, const struct lp_hop *b);

/* An empty stack becomes one implicit null, which is how zebra spells a pop. */
struct zapi_nexthop lp_hop_to_zapi(const struct lp_hop *hop);

#endif
