/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The forwarding model. Whatever a feature signals ends as legs: a label stack
 * and an endpoint to carry it to, with a role and a weight. Resolution turns legs
 * into hops (hop.h), each a neighbor on a link and the whole stack to send it.
 */
#ifndef LP_FORWARDING_LEG_H
#define LP_FORWARDING_LEG_H

#include "bgpd_ext/forwarding/hop.h"

#include "bgpd_ext/restart/identity.h"

struct lp_leg {
	struct lp_stack stack;
	/* bgpd's tracking of the endpoint. NULL if there is none. */
	const struct bgp_nexthop_cache *endpoint;
	/* The link of a link-local endpoint. */
	ifindex_t ifindex;
	/* The neighbor that is the endpoint, and fails with it. NULL behind a reflector. */
	struct peer *owner;
	/* The owner has failed, and its routes are about to go. */
	bool orphaned;

	/* Those of the lowest tier that has a live one forward. A backup has a higher one. */
	uint8_t tier;
	double weight;

	/* Its flags go to each of its hops. */
	union lp_cookie cookie;
	/* For SRv6, in place of labels. */
	const struct in6_addr *sid;
	/* Of a route in a namespace: it goes under the stack. Else 0. */
	uint32_t private_label;
};

struct lp_legs {
	unsigned int count;
	/* The data plane is to choose among them by itself. */
	bool watched;
	struct lp_leg leg[LP_MAX_HOPS + 1];
};

/* The ext of an endpoint that the module resolves itself. */
struct lp_resolution {
	/* Tells it from others with the same address and color. */
	lp_identity identity;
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

/*
 * Whether it is a neighbor's path, or the import of one, whose next hop the module may resolve.
 * One with "set sr-te color", an SRv6 service SID or a VNI is left to bgpd.
 */
bool lp_path_is_learned(const struct bgp_path_info *path);

/* Whether another router gave the path labels that packets for it must carry. */
bool lp_path_is_transit(const struct bgp_path_info *path);

/* Those, and the paths without labels of their own that lead into a transport class. */
bool lp_path_has_leg(const struct bgp_path_info *path);

/* Whether it leads to its next hop in plain IP or MPLS, so that a leg can stand for it. */
bool lp_path_fits_leg(const struct bgp_path_info *path);

/* Whether it is fit to forward, and by best path selection better than rival, if any. */
bool lp_path_beats(struct bgp_path_info *path, struct bgp_path_info *rival);

struct lp_leg lp_path_leg(const struct bgp_path_info *path);

/* That of the path, and with multipath those of its equals too. */
void lp_legs_of(struct lp_legs *legs, struct bgp_path_info *path, bool multipath);

/* Adds the hops of one leg to those that are being gathered. */
void lp_leg_resolve(const struct lp_leg *leg, struct lp_hops *hops);
void lp_legs_resolve(const struct lp_legs *legs, enum lp_use use, struct lp_hops *hops);

#endif
