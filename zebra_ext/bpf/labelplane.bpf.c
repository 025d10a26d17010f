// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The data plane's programs.
 *
 * lp_switch runs on each interface with "mpls enable" and takes every labeled
 * frame. A labeled IP route leads into the imposition device, a veth pair:
 * lp_tag, on its near end, writes the route's id into the frame, and lp_impose,
 * on its far end, pushes the labels.
 *
 * XDP copies a frame only by broadcast. So one that is to be replicated is given a
 * number and sent into both ends of the device. On the far end it takes the leg with
 * that number. On the near end, lp_copy counts down and sends it into both again.
 */
#include "zebra_ext/bpf/common.h"
#include "zebra_ext/bpf/flow.h"
#include "zebra_ext/bpf/rewrite.h"

#include <linux/pkt_cls.h>

struct {
	__uint(type, BPF_MAP_TYPE_DEVMAP);
	__uint(max_entries, 2);
	__type(key, __u32);
	__type(value, __u32);
} device_ends SEC(".maps");

static __always_inline void count(const struct lp_entry_value *entry, const struct walk *walk)
{
	__u32 chunk_index = entry->counter / LP_COUNTER_CHUNK;
	__u32 index = entry->counter % LP_COUNTER_CHUNK;
	void *chunk = bpf_map_lookup_elem(&counters, &chunk_index);
	struct lp_counter *counter = chunk ? bpf_map_lookup_elem(chunk, &index) : NULL;

	if (counter) {
		counter->packets++;
		counter->bytes += walk->size;
	}
}

/* The packet's leg. NULL for a copy that the entry has no leg for any more. */
static __always_inline const struct lp_leg_value *
use_entry(struct xdp_md *ctx, const struct lp_entry_value *entry, const struct walk *walk)
{
	if (!walk->copy)
		count(entry, walk);
	else if (walk->copy <= entry->copies)
		return leg_at(entry, entry->legs + walk->copy - 1);
	else if (!entry->legs)
		return NULL;
	return entry->legs > 1 ? leg_at(entry, choose_leg(ctx, entry)) : &entry->first;
}

/* The last copy is for the leg that is chosen, if there are any to choose from. */
static __always_inline int fan_out(struct xdp_md *ctx, const struct lp_entry_value *entry,
				   const struct walk *walk)
{
	struct lp_impose_mac *mac = frame_at(ctx, 0, sizeof(*mac));

	if (!mac)
		return XDP_ABORTED;

	*mac = (struct lp_impose_mac){ LP_IMPOSE_COPY, entry->copies + !!entry->legs,
				       bpf_htonl(walk->id) };
	return bpf_redirect_map(&device_ends, 0, BPF_F_BROADCAST);
}

#define POPPED (-1)

/* Acts on one label. Returns POPPED if what is under it decides, and else the verdict. */
__noinline int switch_label(struct xdp_md *ctx, __u32 space, __u32 label, struct walk *walk)
{
	struct lp_entry_key key = { space, label };
	const struct lp_entry_value *entry;
	const struct lp_leg_value *leg;

	if (!walk)
		return XDP_ABORTED;
	if (label == MPLS_LABEL_IPV4NULL || label == MPLS_LABEL_IPV6NULL)
		return POPPED;
	if (label < MPLS_LABEL_FIRST_UNRESERVED)
		return drop(LP_DROP_RESERVED_LABEL);

	entry = bpf_map_lookup_elem(&entries, &key);
	leg = entry ? use_entry(ctx, entry, walk) : NULL;
	if (!leg)
		return drop(LP_DROP_UNKNOWN_LABEL);
	if (leg->action == LP_ACTION_LOOKUP)
		return POPPED;

	if (walk->ttl <= 1)
		return drop(LP_DROP_TTL_EXPIRED);
	if (entry->copies && !walk->copy)
		return fan_out(ctx, entry, walk);

	walk->ttl--;
	return forward(ctx, leg, walk);
}

static __always_inline int switch_stack(struct xdp_md *ctx, __u32 space, __u8 copy)
{
	struct walk walk = { .id = space,
			     .size = bpf_xdp_get_buff_len(ctx) - ETH_HLEN,
			     .copy = copy };
	bool entropy_next = false;

	for (int i = 0; i < LP_MAX_LABELS; i++) {
		const __be32 *field = frame_at(ctx, ETH_HLEN + i * LSE_SIZE, LSE_SIZE);
		int verdict = POPPED;
		__u32 lse, label;

		if (!field)
			return drop(LP_DROP_MALFORMED);

		lse = bpf_ntohl(*field);
		label = lse >> MPLS_LS_LABEL_SHIFT;
		walk.popped = i + 1;
		walk.bottom = lse & MPLS_LS_S_MASK;
		if (i == 0) {
			walk.ttl = lse & MPLS_LS_TTL_MASK;
			walk.traffic_class = (lse & MPLS_LS_TC_MASK) >> MPLS_LS_TC_SHIFT;
			if (!walk.ttl)
				return drop(LP_DROP_TTL_EXPIRED);
		}

		if (entropy_next)
			entropy_next = false;
		else if (label == MPLS_LABEL_ENTROPY)
			entropy_next = true;
		else
			verdict = switch_label(ctx, space, label, &walk);

		if (verdict != POPPED)
			return verdict;
		if (walk.bottom)
			return entropy_next ? drop(LP_DROP_MALFORMED) : deliver(ctx, &walk);
	}
	return drop(LP_DROP_TOO_DEEP);
}

static __always_inline bool same_mac(const __u8 *a, const __u8 *b)
{
	return *(const __u32 *)a == *(const __u32 *)b &&
	       *(const __u16 *)(a + 4) == *(const __u16 *)(b + 4);
}

SEC("xdp.frags")
int lp_switch(struct xdp_md *ctx)
{
	const struct ethhdr *eth = frame_at(ctx, 0, sizeof(*eth));
	__u32 ifindex = ctx->ingress_ifindex;
	const struct lp_port_value *port;

	if (!eth)
		return XDP_PASS;
	if (eth->h_proto == bpf_htons(ETH_P_MPLS_MC))
		return drop(LP_DROP_NOT_FOR_US);
	if (eth->h_proto != bpf_htons(ETH_P_MPLS_UC))
		return XDP_PASS;

	/* XDP also sees what a switch floods. */
	port = bpf_map_lookup_elem(&ports, &ifindex);
	if (!port || !same_mac(eth->h_dest, port->mac))
		return drop(LP_DROP_NOT_FOR_US);

	return switch_stack(ctx, port->space, 0);
}

static __always_inline int impose(struct xdp_md *ctx, __u32 id, __u8 copy, __u32 ttl_offset)
{
	struct walk walk = {
		.id = id, .size = bpf_xdp_get_buff_len(ctx) - ETH_HLEN, .bottom = true, .copy = copy
	};
	const __u8 *ttl = frame_at(ctx, ETH_HLEN + ttl_offset, sizeof(*ttl));
	struct lp_entry_key key = { LP_SPACE_IMPOSE, id };
	const struct lp_entry_value *entry;
	const struct lp_leg_value *leg;

	if (!ttl)
		return drop(LP_DROP_NOT_IP);

	/* The kernel has already counted this hop. */
	walk.ttl = *ttl;
	entry = bpf_map_lookup_elem(&entries, &key);
	leg = entry ? use_entry(ctx, entry, &walk) : NULL;
	if (!leg)
		return drop(LP_DROP_NO_ROUTE);
	return entry->copies && !copy ? fan_out(ctx, entry, &walk) : forward(ctx, leg, &walk);
}

SEC("xdp.frags")
int lp_impose(struct xdp_md *ctx)
{
	const struct ethhdr *eth = frame_at(ctx, 0, sizeof(*eth));
	const struct lp_impose_mac *mac = (const void *)eth;
	__u32 id;
	__u8 copy;

	if (!eth)
		return XDP_DROP;

	/* Not a routed packet: the kernel's own multicast reports, say. */
	copy = mac->kind == LP_IMPOSE_COPY ? mac->number : 0;
	if (!copy && (mac->kind != LP_IMPOSE_PLAIN || mac->number != LP_IMPOSE_MAGIC))
		return XDP_DROP;

	id = bpf_ntohl(mac->id);
	if (eth->h_proto == bpf_htons(ETH_P_IP))
		return impose(ctx, id, copy, __builtin_offsetof(struct iphdr, ttl));
	if (eth->h_proto == bpf_htons(ETH_P_IPV6))
		return impose(ctx, id, copy, __builtin_offsetof(struct ipv6hdr, hop_limit));
	if (eth->h_proto == bpf_htons(ETH_P_MPLS_UC))
		return switch_stack(ctx, id, copy);
	return drop(LP_DROP_NOT_IP);
}

SEC("xdp.frags")
int lp_copy(struct xdp_md *ctx)
{
	struct lp_impose_mac *mac = frame_at(ctx, 0, sizeof(*mac));

	if (!mac || mac->kind != LP_IMPOSE_COPY || mac->number <= 1)
		return XDP_DROP;

	mac->number--;
	return bpf_redirect_map(&device_ends, 0, BPF_F_BROADCAST);
}

/* 0, which no imposition has, if the route is gone. */
static __always_inline __u32 id_for_tag(const struct __sk_buff *skb, __u32 tag)
{
	struct lp_route_key key = { .tag = tag };
	const __u32 *id;

	bpf_skb_load_bytes(skb, ETH_HLEN + __builtin_offsetof(struct iphdr, daddr), &key.network,
			   sizeof(key.network));
	key.network &= bpf_htonl(~(0xffffffffULL >> (tag & 0xff)));
	id = bpf_map_lookup_elem(&routes, &key);
	return id ? *id : 0;
}

/* XDP cannot see a route's tunnel metadata, so this copies the id into the frame. */
SEC("tc")
int lp_tag(struct __sk_buff *skb)
{
	struct lp_impose_mac mac = { .kind = LP_IMPOSE_PLAIN, .number = LP_IMPOSE_MAGIC };
	struct bpf_tunnel_key key;

	if (bpf_skb_get_tunnel_key(skb, &key, sizeof(key), 0))
		return TC_ACT_OK;

	mac.id = key.tunnel_id & LP_TAG ? id_for_tag(skb, key.tunnel_id) : key.tunnel_id;
	mac.id = bpf_htonl(mac.id);
	return bpf_skb_store_bytes(skb, 0, &mac, sizeof(mac), 0) ? TC_ACT_SHOT : TC_ACT_OK;
}

char LICENSE[] SEC("license") = "GPL";
