/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Colored tunnels: pathd's SR policies, as zebra's module reports them, and configured ones. */
#ifndef LP_TRANSPORT_TUNNEL_H
#define LP_TRANSPORT_TUNNEL_H

#include "bgpd_ext/forwarding/leg.h"

PREDECL_RBTREE_UNIQ(lp_tunnels);

struct lp_tunnel {
	struct lp_tunnels_item item;
	struct prefix prefix;
	uint32_t color;
	/* Of a configured one. An SR policy has none, which puts it first. */
	struct prefix gateway;

	/* An SR policy */
	uint32_t binding_sid;
	struct lp_hop *hops;
	/* Only an earlier zebra has reported it. */
	bool unconfirmed;

	/* A configured tunnel */
	struct lp_stack stack;
	uint32_t metric;
	struct bgp_nexthop_cache *tracked;
	bool obsolete;
};

/* By prefix, color and gateway. */
int lp_tunnel_cmp(const struct lp_tunnel *a, const struct lp_tunnel *b);
DECLARE_RBTREE_UNIQ(lp_tunnels, struct lp_tunnel, item, lp_tunnel_cmp);

extern struct lp_tunnels_head lp_tunnels;

static inline bool lp_tunnel_is_policy(const struct lp_tunnel *tunnel)
{
	return !tunnel->gateway.family;
}

const char *lp_tunnel_kind(const struct lp_tunnel *tunnel);

/* The first one with that prefix and at least that color, or NULL. */
struct lp_tunnel *lp_tunnel_from(const struct prefix *prefix, uint32_t color);

/* Adds the tunnel's hops. Returns its cost. */
uint32_t lp_tunnel_resolve(const struct lp_tunnel *tunnel, struct lp_hops *hops);

/* Makes the configured tunnels those of the darr. */
void lp_tunnels_configure(const struct lp_tunnel *wanted);

void lp_policies_clear(void);
void lp_tunnel_hooks_init(void);

#endif
