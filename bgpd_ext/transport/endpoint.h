/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An endpoint is an address together with the way in which it is to be reached.
 * All paths that ask the same share one, and it lives as long as they do.
 */
#ifndef LP_TRANSPORT_ENDPOINT_H
#define LP_TRANSPORT_ENDPOINT_H

#include "bgpd_ext/forwarding/leg.h"

#include "bgpd/bgp_nexthop.h"

enum lp_endpoint_kind {
	/* The next hop of a transport route, and that of a service route. */
	LP_ENDPOINT_TRANSPORT,
	LP_ENDPOINT_SERVICE,
	/* What an injected route stands for: the tunnel, or the IP route, of exactly its prefix. */
	LP_ENDPOINT_TUNNEL,
	LP_ENDPOINT_IP_ROUTE,
};

struct lp_endpoint_key {
	struct prefix prefix;
	uint32_t color;
	uint8_t kind;
	uint8_t color_only;
	/* The labels that a service route pushes itself. */
	uint8_t depth;
	/* Nothing but a link will do. */
	bool on_link;
};

PREDECL_RBTREE_UNIQ(lp_endpoints);
PREDECL_DLIST(lp_marked);
PREDECL_DLIST(lp_color_only);

struct lp_endpoint {
	struct lp_resolution resolution;
	struct lp_endpoints_item item;
	struct lp_marked_item marked_item;
	struct lp_color_only_item color_only_item;
	struct lp_endpoint_key key;

	/* What bgpd sees of it, alone in its tree. */
	struct bgp_nexthop_cache *cache;
	struct bgp_nexthop_cache_head tree;
	/* The same address in the ordinary RIB. NULL once the instance is gone. */
	struct bgp_nexthop_cache *plain;
	/* A darr of the held endpoints of the routes that it resolves over. */
	struct bgp_nexthop_cache **via;
	/* For walks along via. */
	uint32_t visit;
	/* How often it has been resolved. */
	uint32_t resolutions;
};

/* By address first, so that those under a prefix are neighbors. */
int lp_endpoint_cmp(const struct lp_endpoint *a, const struct lp_endpoint *b);
DECLARE_RBTREE_UNIQ(lp_endpoints, struct lp_endpoint, item, lp_endpoint_cmp);

extern struct lp_endpoints_head lp_endpoints;

/* NULL for an entry of bgpd's own. */
static inline struct lp_endpoint *lp_endpoint_of(const struct bgp_nexthop_cache *cache)
{
	const struct lp_resolution *resolution = cache ? cache->ext : NULL;

	return resolution ? (struct lp_endpoint *)container_of(resolution, const struct lp_endpoint,
							       resolution)
			  : NULL;
}

static inline uint32_t lp_add_cost(uint64_t a, uint64_t b)
{
	return MIN(MIN(a, UINT32_MAX) + b, UINT32_MAX);
}

/* Finds or makes one, resolved. The caller must link a path to it or hold it at once. */
struct bgp_nexthop_cache *lp_endpoint_get(const struct lp_endpoint_key *key);

bool lp_endpoints_exist_under(const struct prefix *prefix);

/* These have endpoints resolved again, soon: after a change to a BGP route, a tunnel, or any. */
void lp_endpoints_mark_covered(uint32_t color, const struct prefix *prefix);
void lp_endpoints_mark_tunnel(uint32_t color, const struct prefix *prefix);
void lp_endpoints_mark_all(void);

void lp_resolver_init(void);
void lp_resolver_finish(void);

#endif
