// SPDX-License-Identifier: GPL-2.0-or-later
/* The messages between the modules that have a length of their own. */
#include <zebra.h>

#include "tests/fuzz/fuzz.h"

#include "include/messages.h"

/* Written out again, they are the octets that they were read from. */
static void check_labels(struct stream *s)
{
	struct lp_private_hop hops[MULTIPATH_NUM];
	const uint8_t *place = STREAM_DATA(s);
	struct lp_private_label label;

	while (lp_read_private_label(s, &label, hops)) {
		require(!memcmp(place, &label, sizeof(label)) && label.label <= MPLS_LABEL_MAX);
		place += sizeof(label);
		for (uint32_t i = 0; i < label.count; i++) {
			size_t size = offsetof(struct lp_private_hop, labels) +
				      hops[i].depth * sizeof(uint32_t);

			require(size <= sizeof(hops[i]) &&
				!memcmp(place, (const void *)&hops[i], size));
			place += size;
		}
		require(place == stream_pnt(s));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct stream *s = stream_new(size + 1);
	struct lp_namespace_facts facts;
	struct lp_policy policy;

	stream_put(s, data, size);
	check_labels(s);

	stream_set_getp(s, 0);
	if (lp_read_policy(s, &policy))
		require(policy.count <= array_size(policy.hops) &&
			!memcmp(data, (const void *)&policy, lp_policy_size(policy.count)));

	stream_set_getp(s, 0);
	require(lp_read_payload(s, &facts, sizeof(facts)) == (size == sizeof(facts)));
	stream_free(s);
	return 0;
}
