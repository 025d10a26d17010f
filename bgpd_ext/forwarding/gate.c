// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/gate.h"

#include "lib/network.h"
#include "bgpd/bgp_nexthop.h"
#include "bgpd/bgp_nht.h"

#include "bgpd_ext/forwarding/status.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_GATE, "Labelplane gate");

#define LAST_GATE ((1 << LP_GATE_BITS) - 1)

PREDECL_RBTREE_UNIQ(gates);

struct gate {
	struct gates_item item;
	const struct bgp_nexthop_cache *endpoint;
	const struct peer *owner;
	uint32_t id;
};

static int gate_cmp(const struct gate *a, const struct gate *b)
{
	return numcmp((uintptr_t)a->endpoint, (uintptr_t)b->endpoint)
		       ?: numcmp((uintptr_t)a->owner, (uintptr_t)b->owner);
}

DECLARE_RBTREE_UNIQ(gates, struct gate, item, gate_cmp);

static struct gates_head gates = INIT_RBTREE_UNIQ(gates);
static uint32_t last_id;

uint32_t lp_gate_of(const struct lp_leg *leg)
{
	struct gate wanted = { .endpoint = leg->endpoint, .owner = leg->owner };
	struct gate *gate = gates_find(&gates, &wanted);

	if (!gate) {
		gate = XMALLOC(MTYPE_LP_GATE, sizeof(*gate));
		*gate = wanted;
		gate->id = last_id = last_id % LAST_GATE + 1;
		gates_add(&gates, gate);
	}
	return gate->id;
}

static void close_gate(struct gate *gate)
{
	struct lp_gate_closed message = { gate->id };

	lp_tell_zebra(LP_MESSAGE_GATE_CLOSED, &message, sizeof(message));
	gates_del(&gates, gate);
	XFREE(MTYPE_LP_GATE, gate);
}

static int on_endpoint_gone(struct bgp_nexthop_cache *endpoint)
{
	struct gate *gate;

	while ((gate = gates_find_gteq(&gates, &(struct gate){ .endpoint = endpoint })) &&
	       gate->endpoint == endpoint)
		close_gate(gate);
	return 0;
}

static int on_endpoint_changed(struct bgp_nexthop_cache *endpoint)
{
	return CHECK_FLAG(endpoint->flags, BGP_NEXTHOP_VALID) ? 0 : on_endpoint_gone(endpoint);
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
