/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What happens to a packet once its leg is known. TTL follows the uniform model
 * of RFC 3443, except that a pop never raises the TTL underneath.
 */
#ifndef LP_BPF_REWRITE_H
#define LP_BPF_REWRITE_H

#include "zebra_ext/bpf/flow.h"

/* For each CPU and each of the two causes: one punt a millisecond, in bursts of 32 at most. */
#define PUNT_INTERVAL_NS 1000000ULL
#define PUNT_BURST	 32

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 1 << 16);
} punts SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 2);
	__type(key, __u32);
	__type(value, __u64);
} punt_clock SEC(".maps");

/* On the stack it would exceed the 512 octets that Linux 6.1 allows for all calls together. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct lp_leg_value);
} joined_leg SEC(".maps");

/* A packet's way through the lookups. */
struct walk {
	/* Where it began, for struct lp_punt. */
	__u32 id;
	/* The latest label, and where it is looked up. */
	__u32 label, space;
	/* Without the Ethernet header. */
	__u32 size;
	/* If the leg is a pattern, the label that it lacks. */
	__be32 last_label;
	/* Labels used up. */
	__u8 popped;
	/* Nothing but the payload is under those. */
	bool bottom;
	__u8 ttl;
	__u8 traffic_class;
	/* Its number, if it is a copy. */
	__u8 copy;
	/* The space is the global one, or an entry of it has said to pop and look up. */
	bool may_deliver;
};

static __always_inline bool punt_allowed(__u32 cause)
{
	__u64 now = bpf_ktime_get_ns();
	__u64 *due = bpf_map_lookup_elem(&punt_clock, &cause);

	if (!due || *due > now + PUNT_BURST * PUNT_INTERVAL_NS)
		return false;

	*due = (*due > now ? *due : now) + PUNT_INTERVAL_NS;
	return true;
}

/* Drops the frame, and has zebra answer it. room is as in struct lp_punt. */
__noinline int punt(struct xdp_md *ctx, __u32 id, __u32 room)
{
	int verdict = drop(room ? LP_DROP_TOO_BIG : LP_DROP_TTL_EXPIRED);
	__u64 size = bpf_xdp_get_buff_len(ctx);
	struct lp_punt *start;

	if (size > LP_PUNT_BYTES)
		size = LP_PUNT_BYTES;
	if (size < ETH_HLEN || !punt_allowed(!room))
		return verdict;

	start = bpf_ringbuf_reserve(&punts, sizeof(*start), 0);
	if (!start)
		return verdict;

	start->ifindex = ctx->ingress_ifindex;
	start->id = id;
	start->room = room;
	start->size = bpf_xdp_load_bytes(ctx, 0, start->frame, size) ? 0 : size;
	bpf_ringbuf_submit(start, 0);
	return verdict;
}

/* Lowers the TTL of the IP header after the Ethernet one. Returns its EtherType, or 0. */
static __always_inline __be16 expose_ip(struct xdp_md *ctx, __u8 ttl)
{
	struct iphdr *ip4 = frame_at(ctx, ETH_HLEN, sizeof(*ip4));
	struct ipv6hdr *ip6;

	if (ip4 && ip4->version == 4) {
		if (ttl < ip4->ttl) {
			__u32 sum = bpf_ntohs(ip4->check) + ((ip4->ttl - ttl) << 8);

			ip4->check = bpf_htons(sum + (sum >= 0xffff));
			ip4->ttl = ttl;
		}
		return bpf_htons(ETH_P_IP);
	}

	ip6 = frame_at(ctx, ETH_HLEN, sizeof(*ip6));
	if (!ip6 || ip6->version != 6)
		return 0;

	if (ttl < ip6->hop_limit)
		ip6->hop_limit = ttl;
	return bpf_htons(ETH_P_IPV6);
}

/* The same for a label. */
static __always_inline __be16 expose_label(struct xdp_md *ctx, __u8 ttl)
{
	__u8 *lse = frame_at(ctx, ETH_HLEN, LSE_SIZE);

	if (!lse)
		return 0;

	if (ttl < lse[3])
		lse[3] = ttl;
	return bpf_htons(ETH_P_MPLS_UC);
}

/* Of the header after the Ethernet one. A label has room for the class selector only. */
static __always_inline void mark(struct xdp_md *ctx, __be16 type, __u8 dscp)
{
	struct iphdr *ip4 = frame_at(ctx, ETH_HLEN, sizeof(*ip4));
	__be32 *word = frame_at(ctx, ETH_HLEN, sizeof(*word));

	if (type == bpf_htons(ETH_P_IP) && ip4) {
		__u8 tos = dscp << 2 | (ip4->tos & 3);
		/* RFC 1624. */
		__u32 sum = (__u16)~bpf_ntohs(ip4->check) + (__u16)~ip4->tos + tos;

		sum = (sum & 0xffff) + (sum >> 16);
		ip4->check = bpf_htons(~(sum + (sum >> 16)));
		ip4->tos = tos;
	} else if (type == bpf_htons(ETH_P_IPV6) && word) {
		*word = (*word & ~bpf_htonl(0x3f << 22)) | bpf_htonl(dscp << 22);
	} else if (word) {
		*word = (*word & ~bpf_htonl(MPLS_LS_TC_MASK)) |
			bpf_htonl(dscp >> 3 << MPLS_LS_TC_SHIFT);
	}
}

/* RFC 6790 section 4.2: it is no reserved label, and has a TTL of 0. */
static __always_inline __be32 entropy_label(struct xdp_md *ctx)
{
	const __u32 values = (1 << 20) - MPLS_LABEL_FIRST_UNRESERVED;

	return bpf_htonl((MPLS_LABEL_FIRST_UNRESERVED + digest(mix(0, flow_hash(ctx))) % values)
			 << MPLS_LS_LABEL_SHIFT);
}

/* Writes the leg's labels after the Ethernet header. Returns the EtherType, or 0. */
static __always_inline __be16 write_labels(struct xdp_md *ctx, const struct lp_leg_value *leg,
					   const struct walk *walk, __be32 entropy)
{
	__u32 class = leg->dscp ? (leg->dscp & ~LP_DSCP_SET) >> 3 : walk->traffic_class;
	__be32 rest = bpf_htonl(class << MPLS_LS_TC_SHIFT | walk->ttl);
	__be32 bottom = walk->bottom ? bpf_htonl(MPLS_LS_S_MASK) : 0;

	for (int i = 0; i < LP_MAX_LABELS; i++) {
		__be32 *lse = frame_at(ctx, ETH_HLEN + i * LSE_SIZE, LSE_SIZE);

		if (!lse)
			break;

		*lse = leg->entropy >> i & 1 ? entropy : leg->labels[i] | rest;
		if (i + 1 == leg->depth) {
			*lse |= walk->last_label | bottom;
			return bpf_htons(ETH_P_MPLS_UC);
		}
	}
	return 0;
}

/* Replaces the labels that were used up with the leg's, and sends the packet. */
__noinline int forward(struct xdp_md *ctx, const struct lp_leg_value *leg,
		       const struct lp_adjacency_value *adjacency, const struct walk *walk)
{
	struct ethhdr *eth;
	__be32 entropy;
	__be16 type;
	int shrink;

	if (!leg || !walk)
		return XDP_ABORTED;

	if (leg->action == LP_ACTION_TO_VRF && !walk->bottom)
		return drop(LP_DROP_NOT_IP);

	if (!adjacency || adjacency->state == LP_ADJACENCY_UNRESOLVED)
		return drop(LP_DROP_UNRESOLVED);
	if (adjacency->state != LP_ADJACENCY_UP)
		return drop(LP_DROP_LINK_DOWN);

	entropy = leg->entropy ? entropy_label(ctx) : 0;
	shrink = (walk->popped - leg->depth) * LSE_SIZE;
	if (walk->size > adjacency->mtu + shrink)
		return punt(ctx, walk->id, adjacency->mtu + shrink);
	if (shrink && bpf_xdp_adjust_head(ctx, shrink))
		return drop(shrink < 0 ? LP_DROP_NO_HEADROOM : LP_DROP_MALFORMED);

	if (leg->depth)
		type = write_labels(ctx, leg, walk, entropy);
	else if (walk->bottom)
		type = expose_ip(ctx, walk->ttl);
	else
		type = expose_label(ctx, walk->ttl);
	if (leg->dscp && !leg->depth)
		mark(ctx, type, leg->dscp & ~LP_DSCP_SET);

	eth = frame_at(ctx, 0, sizeof(*eth));
	if (!eth || !type)
		return drop(walk->bottom ? LP_DROP_NOT_IP : LP_DROP_MALFORMED);

	__builtin_memcpy(eth, adjacency, 2 * LP_MAC_SIZE);
	eth->h_proto = type;
	return bpf_redirect(adjacency->ifindex, 0);
}

/* Sends the leg's inner labels over the new way to its next hop, if there is one. */
__noinline int take_detour(struct xdp_md *ctx, const struct lp_leg_value *leg,
			   const struct lp_gate_value *gate, struct walk *walk)
{
	const struct lp_entry_value *detour = gate ? detour_of(gate) : NULL;
	const struct lp_leg_value *way = NULL;
	struct lp_leg_value *joined = bpf_map_lookup_elem(&joined_leg, &(__u32){ 0 });
	__u32 inner;

	if (!leg || !gate || !walk || !joined)
		return XDP_ABORTED;

	inner = leg->depth - gate->outer;
	if (detour && gate->outer <= leg->depth)
		way = choose_leg(ctx, detour);
	if (!way || way->depth + inner > LP_MAX_LABELS)
		return forward(ctx, leg, adjacency_of(leg), walk);

	if (!inner)
		walk->last_label = 0;
	*joined = *way;
	joined->depth += inner;
	joined->dscp = leg->dscp;
	joined->entropy = leg->entropy >> gate->outer << way->depth;
	for (__u32 i = 0; i < LP_MAX_LABELS; i++)
		if (i >= way->depth)
			joined->labels[i] =
				leg->labels[(i - way->depth + gate->outer) % LP_MAX_LABELS];
	return forward(ctx, joined, adjacency_of(joined), walk);
}

static __always_inline int send(struct xdp_md *ctx, const struct lp_leg_value *leg,
				struct walk *walk)
{
	const struct lp_gate_value *gate = closed_gate(leg->gate);

	return gate ? take_detour(ctx, leg, gate, walk)
		    : forward(ctx, leg, adjacency_of(leg), walk);
}

/* Removes the whole stack and gives the packet to the kernel's IP routing. */
__noinline int deliver(struct xdp_md *ctx, const struct walk *walk)
{
	struct ethhdr header, *eth = frame_at(ctx, 0, sizeof(*eth));

	if (!eth || !walk)
		return XDP_ABORTED;

	header = *eth;
	if (bpf_xdp_adjust_head(ctx, walk->popped * LSE_SIZE))
		return drop(LP_DROP_MALFORMED);

	header.h_proto = expose_ip(ctx, walk->ttl);
	eth = frame_at(ctx, 0, sizeof(*eth));
	if (!eth || !header.h_proto)
		return drop(LP_DROP_NOT_IP);

	*eth = header;
	return XDP_PASS;
}

#endif
