// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/gate.h"

#include "lib/network.h"
#include "bgpd/bgp_nexthop.h"
#include "bgpd/bgp_nht.h"

#include "bgpd_ext/debug.h"
#include "bgpd_ext/forwarding/status.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_GATE, "Labelplane gate");

#define LAST_GATE ((1 << LP_GATE_BITS) - 1)

PREDECL_RBTREE_UNIQ(gates);

struct gate {
	struct gates_item item;
	const struct bgp_nexthop_cache *endpoint;
	const struct peer *owner;
	uint8_t outer;
	uint32_t id, detour;
};

static int gate_cmp(const struct gate *a, const struct gate *b)
{
	int order = numcmp((uintptr_t)a->endpoint, (uintptr_t)b->endpoint);

	order = order ?: numcmp((uintptr_t)a->owner, (uintptr_t)b->owner);
	return order ?: numcmp(a->outer, b->outer);
}

DECLARE_RBTREE_UNIQ(gates, struct gate, item, gate_cmp);

static struct gates_head gates = INIT_RBTREE_UNIQ(gates);
static uint32_t last_id;

static uint32_t new_id(void)
{
	return last_id = last_id % LAST_GATE + 1;
}

uint32_t lp_gate_of(const struct lp_leg *leg, uint8_t outer)
{
	struct gate wanted = { .endpoint = leg->endpoint, .owner = leg->owner, .outer = outer };
	struct gate *gate = gates_find(&gates, &wanted);

	if (!gate) {
		gate = XMALLOC(MTYPE_LP_GATE, sizeof(*gate));
		*gate = wanted;
		gate->id = new_id();
		gate->detour = new_id();
		gates_add(&gates, gate);
	}
	return gate->id;
}

static void tell_zebra(const struct gate *gate, const struct lp_hops *way)
{
	struct lp_gate_closed head = { gate->id, gate->detour, gate->outer, way->count };
	uint8_t message[sizeof(head) + LP_MAX_HOPS * sizeof(struct lp_sent_hop)];

	lp_debug(LP_DEBUG_REROUTE, "The way to %pFXh is closed, with a detour of %u hops",
		 &gate->endpoint->prefix, way->count);
	memcpy(message, &head, sizeof(head));
	lp_tell_zebra(LP_MESSAGE_GATE_CLOSED, message,
		      sizeof(head) + lp_hops_write(way, message + sizeof(head)));
}

static void close_gate(struct gate *gate)
{
	static const struct lp_hops no_way;

	tell_zebra(gate, &no_way);
	gates_del(&gates, gate);
	XFREE(MTYPE_LP_GATE, gate);
}

/* NULL if it has none. */
static struct gate *first_gate_of(const struct bgp_nexthop_cache *endpoint)
{
	struct gate *gate = gates_find_gteq(&gates, &(struct gate){ .endpoint = endpoint });

	return gate && gate->endpoint == endpoint ? gate : NULL;
}

static int on_endpoint_gone(struct bgp_nexthop_cache *endpoint)
{
	struct gate *gate;

	while ((gate = first_gate_of(endpoint)))
		close_gate(gate);
	return 0;
}

static bool only_carries(const struct lp_hop *hop)
{
	union lp_cookie flags = hop->cookie;

	flags.gate = flags.tier = flags.weight = 0;
	return !flags.value && !IS_IPADDR_NONE(&hop->gateway);
}

/* False if the way is gone, or does more than to put its labels on top. */
static bool find_detour(const struct bgp_nexthop_cache *endpoint, struct lp_hops *way)
{
	/* As for a leg with labels, but without pushing any. */
	struct lp_leg leg = { { 1, { LP_LABEL_IMPLICIT_NULL } }, endpoint, .weight = 1 };

	lp_hops_init(way);
	way->use = LP_FOR_LABEL;
	lp_leg_resolve(&leg, way);
	lp_hops_finish(way);
	for (unsigned int i = 0; i < way->count; i++)
		if (!only_carries(&way->hop[i]))
			return false;
	return way->count;
}

static int on_endpoint_changed(struct bgp_nexthop_cache *endpoint)
{
	struct gate *gate = first_gate_of(endpoint);
	struct lp_hops way;

	if (!CHECK_FLAG(endpoint->flags, BGP_NEXTHOP_VALID))
		return on_endpoint_gone(endpoint);
	/* A link-local address has no way but its link. */
	if (!gate || !CHECK_FLAG(endpoint->change_flags, BGP_NEXTHOP_CHANGED) ||
	    (endpoint->prefix.family == AF_INET6 &&
	     IN6_IS_ADDR_LINKLOCAL(&endpoint->prefix.u.prefix6)))
		return 0;
	if (!find_detour(endpoint, &way))
		return on_endpoint_gone(endpoint);

	for (; gate && gate->endpoint == endpoint; gate = gates_next(&gates, gate)) {
		tell_zebra(gate, &way);
		gate->id = new_id();
	}
	return 0;
}

static int on_owner_gone(struct peer *peer)
{
	struct gate *gate;

	frr_each_safe (gates, &gates, gate)
		if (gate->owner == peer)
			close_gate(gate);
	return 0;
}

/* A neighbor that restarts gracefully goes on forwarding. */
static int on_session_lost(struct peer *peer)
{
	return CHECK_FLAG(peer->sflags, PEER_STATUS_NSF_WAIT) ? 0 : on_owner_gone(peer);
}

void lp_gates_init(void)
{
	/* zebra may still have the gates of the bgpd before this one. */
	last_id = frr_weak_random();

	hook_register(bgp_nexthop_changed, on_endpoint_changed);
	hook_register(bgp_nexthop_freed, on_endpoint_gone);
	hook_register(peer_session_lost, on_session_lost);
	hook_register(peer_freed, on_owner_gone);
}
