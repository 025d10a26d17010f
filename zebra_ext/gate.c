// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/gate.h"

#include <bpf/bpf.h>

#include "lib/darr.h"
#include "lib/libfrr.h"
#include "zebra/zebra_router.h"

#include "zebra_ext/bgpd.h"
#include "zebra_ext/entry.h"
#include "zebra_ext/grace.h"
#include "zebra_ext/retire.h"
#include "zebra_ext/rib.h"

DEFINE_MTYPE_STATIC(LABELPLANE, GATE, "Labelplane gate");

/* For a zebra whose queues never empty. */
#define MAX_LINGER_SECONDS 300

PREDECL_RBTREE_UNIQ(gates);

/* A detour has one too, which the gates that lead into it hold. */
struct gate {
	struct gates_item item;
	uint32_t id;
	unsigned int references;
	/* Not 0 once it is closed. */
	uint32_t detour;
};

static int gate_cmp(const struct gate *a, const struct gate *b)
{
	return numcmp(a->id, b->id);
}

DECLARE_RBTREE_UNIQ(gates, struct gate, item, gate_cmp);

static struct gates_head gates = INIT_RBTREE_UNIQ(gates);
static size_t detours;

/* A darr of closed gates, oldest first. Entries that zebra has queued may yet name them. */
static struct lingering {
	struct gate *gate;
	time_t since;
} * lingering;
static struct event *linger_timer;

static struct gate *find(uint32_t id)
{
	return gates_find(&gates, &(struct gate){ .id = id });
}

void lp_gate_hold(uint32_t id)
{
	struct gate *gate = find(id);

	if (!id)
		return;

	if (!gate) {
		gate = XCALLOC(MTYPE_GATE, sizeof(*gate));
		gate->id = id;
		gates_add(&gates, gate);
	}
	gate->references++;
}

static struct lp_entry_key key_of(uint32_t detour)
{
	return (struct lp_entry_key){ LP_SPACE_DETOUR, detour };
}

static void set_detour(uint32_t id, const struct lp_sent_hop *hops, uint32_t count)
{
	struct lp_plan plan;

	lp_plan_hops(&plan, hops, count);
	detours -= !!lp_entry_find(key_of(id));
	if (lp_entry_set(key_of(id), &plan))
		lp_entry_delete(key_of(id));
	else
		detours++;
}

void lp_gate_release(uint32_t id)
{
	struct gate *gate;

	while ((gate = find(id)) && !--gate->references) {
		if (gate->detour)
			lp_closed_gates_delete(id);
		else
			set_detour(id, NULL, 0);
		id = gate->detour;
		gates_del(&gates, gate);
		XFREE(MTYPE_GATE, gate);
	}
}

bool lp_gate_is_closed(uint32_t id)
{
	const struct gate *gate = find(id);

	return gate && gate->detour;
}

bool lp_gate_has_detour(uint32_t id)
{
	return lp_gate_is_closed(id) && lp_entry_find(key_of(find(id)->detour));
}

size_t lp_detour_count(void)
{
	return detours;
}

static void release(void *thing)
{
	lp_gate_release(((const struct gate *)thing)->id);
}

static void end_lingering(time_t since_at_most)
{
	unsigned int count = 0;

	frr_with_mutex (&lp_dataplane.lock)
		for (; count < darr_len(lingering) && lingering[count].since <= since_at_most;
		     count++)
			lp_retire(release, lingering[count].gate);
	if (count == darr_len(lingering))
		darr_free(lingering);
	else if (count)
		darr_remove_n(lingering, 0, count);
}

static void linger(struct event *event)
{
	/* The last zebra's entries hold no gate. */
	if (!lp_in_grace())
		end_lingering(monotime(NULL) - (lp_rib_is_busy() ? MAX_LINGER_SECONDS : 0));
	if (lingering)
		event_add_timer(zrouter.master, linger, NULL, 1, &linger_timer);
}

static void close_gate(const struct lp_gate_closed *message, const struct lp_sent_hop *hops)
{
	struct lp_gate_value value = { message->detour, message->outer };
	struct gate *gate;

	lp_gate_hold(message->gate);
	gate = find(message->gate);
	*darr_append(lingering) = (struct lingering){ gate, monotime(NULL) };
	event_add_timer(zrouter.master, linger, NULL, 1, &linger_timer);

	lp_gate_hold(value.detour);
	set_detour(value.detour, hops, message->count);
	/* The last zebra may have closed it already. */
	if (!gate->detour &&
	    (!lp_closed_gates_add(gate->id, &value) ||
	     !bpf_map_update_elem(lp_dataplane.map.closed_gates, &gate->id, &value, BPF_EXIST)))
		gate->detour = value.detour;
	else
		lp_gate_release(value.detour);
}

/* In the main thread, so that it overtakes what is queued for the data plane. */
static int on_message(uint32_t type, struct stream *s)
{
	struct lp_sent_hop hops[LP_MAX_HOPS];
	struct lp_gate_closed message;

	if (type != LP_MESSAGE_GATE_CLOSED)
		return 0;

	if (lp_dataplane_loaded() && lp_read_gate_closed(s, &message, hops) && message.gate &&
	    message.detour)
		lp_with_dataplane ()
			close_gate(&message, hops);
	return 1;
}

static int on_exit_soon(void)
{
	event_cancel(&linger_timer);
	end_lingering(monotime(NULL));
	return 0;
}

void lp_gates_init(void)
{
	hook_register(frr_early_fini, on_exit_soon);
	hook_register(lp_bgpd_message, on_message);
}
