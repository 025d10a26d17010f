// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/tunnel.h"

#include "lib/darr.h"
#include "bgpd/bgp_nexthop.h"
#include "bgpd/bgp_nht.h"
#include "bgpd/bgp_zebra.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/transport/endpoint.h"
#include "bgpd_ext/transport/inject.h"
#include "bgpd_ext/transport/transport.h"
#include "include/messages.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_TUNNEL, "Labelplane colored tunnel");

struct lp_tunnels_head lp_tunnels = INIT_RBTREE_UNIQ(lp_tunnels);

int lp_tunnel_cmp(const struct lp_tunnel *a, const struct lp_tunnel *b)
{
	int order = prefix_cmp(&a->prefix, &b->prefix) ?: numcmp(a->color, b->color);

	return order ?: prefix_cmp(&a->gateway, &b->gateway);
}

const char *lp_tunnel_kind(const struct lp_tunnel *tunnel)
{
	return lp_tunnel_is_policy(tunnel) ? "sr-policy" : "static-tunnel";
}

struct lp_tunnel *lp_tunnel_from(const struct prefix *prefix, uint32_t color)
{
	struct lp_tunnel *tunnel = lp_tunnels_find_gteq(
		&lp_tunnels, &(struct lp_tunnel){ .prefix = *prefix, .color = color });

	return tunnel && prefix_same(&tunnel->prefix, prefix) ? tunnel : NULL;
}

uint32_t lp_tunnel_resolve(const struct lp_tunnel *tunnel, struct lp_hops *hops)
{
	const struct lp_hop *hop;

	if (lp_tunnel_is_policy(tunnel)) {
		darr_foreach_p (tunnel->hops, hop)
			lp_hops_add(hops, hop);
		return 0;
	}

	/* What lies under it may be this very tunnel. */
	if (!lp_endpoint_of(lp_virtual_under(tunnel->tracked)))
		lp_leg_resolve(&(struct lp_leg){ tunnel->stack, tunnel->tracked, .weight = 1 },
			       hops);
	return lp_add_cost(tunnel->metric, tunnel->tracked->metric);
}

static void changed(const struct lp_tunnel *tunnel)
{
	lp_endpoints_mark_tunnel(tunnel->color, &tunnel->prefix);
	lp_inject_source_changed(SAFI_UNSPEC, &tunnel->prefix);
}

static struct lp_tunnel *get(const struct lp_tunnel *key)
{
	struct lp_tunnel *tunnel = lp_tunnels_find(&lp_tunnels, key);

	if (!tunnel) {
		tunnel = XMALLOC(MTYPE_LP_TUNNEL, sizeof(*tunnel));
		*tunnel = (struct lp_tunnel){ .prefix = key->prefix,
					      .color = key->color,
					      .gateway = key->gateway,
					      .binding_sid = MPLS_LABEL_NONE };
		lp_tunnels_add(&lp_tunnels, tunnel);
	}
	return tunnel;
}

static void remove_tunnel(struct lp_tunnel *tunnel)
{
	changed(tunnel);
	lp_tunnels_del(&lp_tunnels, tunnel);
	if (tunnel->tracked)
		bgp_nexthop_release(tunnel->tracked);
	darr_free(tunnel->hops);
	XFREE(MTYPE_LP_TUNNEL, tunnel);
}

static void configure(const struct lp_tunnel *wanted)
{
	struct lp_tunnel *tunnel = get(wanted);

	tunnel->obsolete = false;
	if (tunnel->tracked && tunnel->metric == wanted->metric &&
	    !lp_stack_compare(&tunnel->stack, &wanted->stack))
		return;

	tunnel->stack = wanted->stack;
	tunnel->metric = wanted->metric;
	if (!tunnel->tracked)
		tunnel->tracked = bgp_nexthop_hold(lp_transport_instance(), &tunnel->gateway);
	changed(tunnel);
}

void lp_tunnels_configure(const struct lp_tunnel *wanted)
{
	const struct lp_tunnel *each;
	struct lp_tunnel *tunnel;

	frr_each (lp_tunnels, &lp_tunnels, tunnel)
		tunnel->obsolete = !lp_tunnel_is_policy(tunnel);
	darr_foreach_p (wanted, each)
		configure(each);
	frr_each_safe (lp_tunnels, &lp_tunnels, tunnel)
		if (tunnel->obsolete)
			remove_tunnel(tunnel);
}

static int on_nexthop_changed(struct bgp_nexthop_cache *tracked)
{
	const struct lp_tunnel *tunnel;

	if (tracked->holds && !tracked->ext)
		frr_each (lp_tunnels_const, &lp_tunnels, tunnel)
			if (tunnel->tracked == tracked)
				changed(tunnel);
	return 0;
}

static void on_policy(const struct lp_policy *policy)
{
	struct lp_tunnel key = { .color = policy->color }, *tunnel;

	key.prefix.family = ipaddr_family(&policy->endpoint);
	key.prefix.prefixlen = IPADDRSZ(&policy->endpoint) * 8;
	memcpy(&key.prefix.u, &policy->endpoint.ip, IPADDRSZ(&policy->endpoint));

	tunnel = get(&key);
	tunnel->unconfirmed = false;
	tunnel->binding_sid = policy->binding_sid;
	darr_reset(tunnel->hops);
	for (uint32_t i = 0; i < policy->count; i++)
		*darr_append(tunnel->hops) = lp_hop_from_zebra(&policy->hops[i]);

	if (policy->count)
		changed(tunnel);
	else
		remove_tunnel(tunnel);
}

static int on_message(uint32_t type, struct stream *s)
{
	struct lp_policy policy;

	if (type == LP_MESSAGE_POLICY && lp_read_policy(s, &policy) && policy.color &&
	    (IS_IPADDR_V4(&policy.endpoint) || IS_IPADDR_V6(&policy.endpoint)))
		on_policy(&policy);
	return 0;
}

void lp_policies_clear(void)
{
	struct lp_tunnel *tunnel;

	frr_each_safe (lp_tunnels, &lp_tunnels, tunnel)
		if (lp_tunnel_is_policy(tunnel))
			remove_tunnel(tunnel);
}

static int on_zebra_reconnected(void)
{
	struct lp_tunnel *tunnel;

	frr_each (lp_tunnels, &lp_tunnels, tunnel)
		tunnel->unconfirmed = lp_tunnel_is_policy(tunnel);
	return 0;
}

static int on_zebra_settled(void)
{
	struct lp_tunnel *tunnel;

	frr_each_safe (lp_tunnels, &lp_tunnels, tunnel)
		if (tunnel->unconfirmed)
			remove_tunnel(tunnel);
	return 0;
}

void lp_tunnel_hooks_init(void)
{
	hook_register(bgp_nexthop_changed, on_nexthop_changed);
	hook_register(bgp_zebra_opaque, on_message);
	hook_register(lp_zebra_settled, on_zebra_settled);
	hook_register(bgp_zebra_reconnected, on_zebra_reconnected);
}
