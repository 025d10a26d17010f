// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/gate.h"

#include <bpf/bpf.h>

#include "zebra_ext/bgpd.h"

DEFINE_MTYPE_STATIC(LABELPLANE, GATE, "Labelplane gate");

PREDECL_RBTREE_UNIQ(gates);

struct gate {
	struct gates_item item;
	uint32_t id;
	unsigned int references;
	bool closed;
};

static int gate_cmp(const struct gate *a, const struct gate *b)
{
	return numcmp(a->id, b->id);
}

DECLARE_RBTREE_UNIQ(gates, struct gate, item, gate_cmp);

static struct gates_head gates = INIT_RBTREE_UNIQ(gates);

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

void lp_gate_release(uint32_t id)
{
	struct gate *gate = find(id);

	if (!gate || --gate->references)
		return;

	if (gate->closed)
		bpf_map_delete_elem(lp_dataplane.map.closed_gates, &id);
	gates_del(&gates, gate);
	XFREE(MTYPE_GATE, gate);
}

bool lp_gate_is_closed(uint32_t id)
{
	const struct gate *gate = find(id);

	return gate && gate->closed;
}

static void close_gate(uint32_t id)
{
	struct gate *gate = find(id);

	if (gate)
		gate->closed = !bpf_map_update_elem(lp_dataplane.map.closed_gates, &id,
						    &(uint8_t){ 1 }, BPF_ANY);
}

/* In the main thread, so that it overtakes what is queued for the data plane. */
static int on_message(uint32_t type, struct stream *s)
{
	struct lp_gate_closed message;

	if (type != LP_MESSAGE_GATE_CLOSED || !lp_read_payload(s, &message, sizeof(message)))
		return 0;

	lp_with_dataplane ()
		close_gate(message.gate);
	return 1;
}

void lp_gates_init(void)
{
	hook_register(lp_bgpd_message, on_message);
}
