// SPDX-License-Identifier: GPL-2.0-or-later
/* The messages between the modules that have a length of their own. */
#include <zebra.h>

#include "tests/fuzz/fuzz.h"

#include "include/messages.h"

/* Written out again, they are the octets that they were read from. */
static void check_hops(const struct stream *s, size_t start, const struct lp_sent_hop *hops,
		       uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		size_t size =
			offsetof(struct lp_sent_hop, labels) + hops[i].depth * sizeof(uint32_t);

		require(size <= sizeof(hops[i]) &&
			!memcmp(STREAM_DATA(s) + start, (const void *)&hops[i], size));
		start += size;
	}
	require(start == stream_get_getp(s));
}

static void check_labels(struct stream *s)
{
	struct lp_sent_hop hops[LP_MAX_HOPS];
	struct lp_private_label label;

	for (size_t start = 0; lp_read_private_label(s, &label, hops); start = stream_get_getp(s)) {
		require(!memcmp(STREAM_DATA(s) + start, &label, sizeof(label)) &&
			label.label <= MPLS_LABEL_MAX);
		check_hops(s, start + sizeof(label), hops, label.count);
	}
}

static void check_gate(struct stream *s)
{
	struct lp_sent_hop hops[LP_MAX_HOPS];
	struct lp_gate_closed gate;

	if (!lp_read_gate_closed(s, &gate, hops))
		return;

	require(!memcmp(STREAM_DATA(s), &gate, sizeof(gate)) && gate.outer <= MPLS_MAX_LABELS);
	check_hops(s, sizeof(gate), hops, gate.count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct stream *s = stream_new(size + 1);
	struct lp_namespace_facts facts;
	struct lp_policy policy;

	stream_put(s, data, size);
	check_labels(s);

	stream_set_getp(s, 0);
	check_gate(s);

	stream_set_getp(s, 0);
	if (lp_read_policy(s, &policy))
		require(policy.count <= array_size(policy.hops) &&
			!memcmp(data, (const void *)&policy, lp_policy_size(policy.count)));

	stream_set_getp(s, 0);
	require(lp_read_payload(s, &facts, sizeof(facts)) == (size == sizeof(facts)));
	stream_free(s);
	return 0;
}
