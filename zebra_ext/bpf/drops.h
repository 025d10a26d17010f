/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The counting of dropped packets. */
#ifndef LP_BPF_DROPS_H
#define LP_BPF_DROPS_H

#include "zebra_ext/bpf/common.h"

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, LP_DROP_COUNT);
	__type(key, __u32);
	__type(value, __u64);
} drops SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, LP_MAX_SPACES);
	__type(key, __u32);
	__type(value, struct lp_space_drops);
} space_drops SEC(".maps");

__noinline int count_drop(struct xdp_md *ctx, __u64 reason, __u32 space, __u32 label)
{
	struct lp_space_drops *of_space = bpf_map_lookup_elem(&space_drops, &space);
	__u64 *count = bpf_map_lookup_elem(&drops, &(__u32){ reason });
	struct lp_offender *offender;

	if (count)
		++*count;
	if (!of_space || reason >= LP_DROP_COUNT)
		return XDP_DROP;

	of_space->count[reason]++;
	offender = &of_space->offenders[of_space->latest % LP_OFFENDERS];
	if (offender->label != label || offender->reason != reason)
		offender = &of_space->offenders[++of_space->latest % LP_OFFENDERS];
	*offender = (struct lp_offender){ bpf_ktime_get_ns(), label, ctx->ingress_ifindex, reason };
	return XDP_DROP;
}

/* Turns a verdict of ours into XDP's. */
static __always_inline int conclude(struct xdp_md *ctx, int verdict, __u32 space, __u32 label)
{
	return verdict < DROPPED ? verdict : count_drop(ctx, verdict - DROPPED, space, label);
}

#endif
