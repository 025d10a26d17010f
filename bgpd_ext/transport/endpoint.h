/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An endpoint is an address together with the way in which it is to be reached.
 * All paths that ask the same share one, and it lives as long as they do.
 */
#ifndef LP_TRANSPORT_ENDPOINT_H
#define LP_TRANSPORT_ENDPOINT_H

#include "bgpd_ext/forwarding/virtual.h"

enum lp_endpoint_kind {
	/* The next hop of a transport route, and that of a service route. */
	LP_ENDPOINT_TRANSPORT,
	LP_ENDPOINT_SERVICE,
	/* What an injected route stands for: the tunnel, or the IP route, of exactly its prefix. */
	LP_ENDPOINT_TUNNEL,
	LP_ENDPOINT_IP_ROUTE,
	/* What may be the context next hop of a namespace: its discovery routes come first. */
	LP_ENDPOINT_CONTEXT,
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
	/* For RD:CPNH. */
	bool has_rd;
	uint8_t rd[8];
};

PREDECL_RBTREE_UNIQ(lp_endpoints);
PREDECL_DLIST(lp_marked);
PREDECL_DLIST(lp_color_only);

struct lp_endpoint {
	struct lp_virtual base;
	struct lp_endpoints_item item;
	struct lp_marked_item marked_item;
	struct lp_color_only_item color_only_item;
	struct lp_endpoint_key key;
	/* The address in the ordinary RIB. NULL once the instance is gone. */
	struct bgp_nexthop_cache *plain;
};

/* By address first, so that those under a prefix are neighbors. */
int lp_endpoint_key_cmp(const struct lp_endpoint_key *a, const struct lp_endpoint_key *b);
/* Of all but its prefix. */
lp_identity lp_endpoint_key_identity(const struct lp_endpoint_key *key);

static inline int lp_endpoint_cmp(const struct lp_endpoint *a, const struct lp_endpoint *b)
{
	return lp_endpoint_key_cmp(&a->key, &b->key);
}

DECLARE_RBTREE_UNIQ(lp_endpoints, struct lp_endpoint, item, lp_endpoint_cmp);

extern struct lp_endpoints_head lp_endpoints;

/* NULL for any other entry. */
static inline struct lp_endpoint *lp_endpoint_of(const struct bgp_nexthop_cache *cache)
{
	struct lp_virtual *base = lp_virtual_of(cache, LP_VIRTUAL_ENDPOINT);

	return base ? container_of(base, struct lp_endpoint, base) : NULL;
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
