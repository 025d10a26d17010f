/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The maps, and what all parts of the programs use. */
#ifndef LP_BPF_COMMON_H
#define LP_BPF_COMMON_H

#include <stdbool.h>
#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/mpls.h>
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "zebra_ext/bpf/maps.h"
#include "zebra_ext/bpf/shortcut.h"

#define LSE_SIZE 4

#define HASH_MAP(name, key_type, value_type, size)    \
	struct {                                      \
		__uint(type, BPF_MAP_TYPE_HASH);      \
		__uint(map_flags, BPF_F_NO_PREALLOC); \
		__uint(max_entries, size);            \
		__type(key, key_type);                \
		__type(value, value_type);            \
	} name SEC(".maps")

HASH_MAP(ports, __u32, struct lp_port_value, LP_MAX_PORTS);
HASH_MAP(adjacencies, __u32, struct lp_adjacency_value, LP_MAX_ADJACENCIES);
HASH_MAP(closed_gates, __u32, struct lp_gate_value, LP_MAX_GATES);
/* zebra sizes these three, and counters with its chunks, before it loads the programs. */
HASH_MAP(entries, struct lp_entry_key, struct lp_entry_value, LP_COUNTER_CHUNK);
HASH_MAP(legs, struct lp_leg_key, struct lp_leg_value, LP_COUNTER_CHUNK);
HASH_MAP(routes, struct lp_route_key, __u32, LP_COUNTER_CHUNK);

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__uint(max_entries, LP_SHORTCUTS);
	__type(key, __u32);
	__type(value, __u64);
} shortcuts SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, LP_MAX_PATTERNS);
	__type(key, __u32);
	__type(value, struct lp_pattern_value);
} patterns SEC(".maps");

/* A per-CPU array would cost one more load from memory, for the pointer to each element. */
struct counter_chunk {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__uint(max_entries, LP_COUNTER_CHUNK);
	__uint(key_size, sizeof(__u32));
	__uint(value_size, sizeof(struct lp_counter));
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
	__uint(max_entries, 1);
	__type(key, __u32);
	__array(values, struct counter_chunk);
} counters SEC(".maps");

/* A verdict of our own, until conclude() has counted it. */
#define DROPPED 0x100

static __always_inline int drop(enum lp_drop reason)
{
	return DROPPED + reason;
}

/* size octets of the frame from offset, or NULL if it ends sooner. */
static __always_inline void *frame_at(const struct xdp_md *ctx, __u32 offset, __u32 size)
{
	void *start = (void *)(long)ctx->data + offset;

	return start + size <= (void *)(long)ctx->data_end ? start : NULL;
}

#endif
