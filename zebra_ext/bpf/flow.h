/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The choice of a leg: by the hash of a packet's flow, among the legs that are alive. */
#ifndef LP_BPF_FLOW_H
#define LP_BPF_FLOW_H

#include "zebra_ext/bpf/common.h"

#define IP_FRAGMENT_BITS 0x3fff
#define FLOW_LABEL_BITS	 0xfffff
#define NO_TIER		 0xff

/* Differs between routers, so that the next one does not repeat this one's split. */
const volatile __u32 hash_seed = 0;

/* One multiplication for each word. Only digest() makes all bits depend on all of them. */
static __always_inline __u64 mix(__u64 hash, __u32 word)
{
	return (hash ^ word) * 0x9e3779b97f4a7c15;
}

static __always_inline __u32 digest(__u64 hash)
{
	return mix(hash, hash >> 32) >> 32;
}

static __always_inline __u64 mix_ports(const struct xdp_md *ctx, __u32 offset, __u8 protocol,
				       __u64 hash)
{
	const __u32 *pair;

	hash = mix(hash, protocol);
	if (protocol != IPPROTO_TCP && protocol != IPPROTO_UDP && protocol != IPPROTO_SCTP)
		return hash;

	pair = frame_at(ctx, offset, sizeof(*pair));
	return pair ? mix(hash, *pair) : hash;
}

static __always_inline __u64 mix_ip(const struct xdp_md *ctx, __u32 offset, __u64 hash)
{
	const struct iphdr *ip4 = frame_at(ctx, offset, sizeof(*ip4));
	const struct ipv6hdr *ip6;

	if (!ip4)
		return hash;

	if (ip4->version == 4) {
		hash = mix(mix(hash, ip4->saddr), ip4->daddr);
		/* Only the first fragment has ports, and all must take one leg. */
		if (ip4->frag_off & bpf_htons(IP_FRAGMENT_BITS))
			return hash;
		return mix_ports(ctx, offset + ip4->ihl * 4, ip4->protocol, hash);
	}

	ip6 = frame_at(ctx, offset, sizeof(*ip6));
	if (!ip6 || ip6->version != 6)
		return hash;

	for (int i = 0; i < 4; i++)
		hash = mix(mix(hash, ip6->saddr.in6_u.u6_addr32[i]), ip6->daddr.in6_u.u6_addr32[i]);
	hash = mix(hash, bpf_ntohl(*(const __be32 *)ip6) & FLOW_LABEL_BITS);
	return mix_ports(ctx, offset + sizeof(*ip6), ip6->nexthdr, hash);
}

/*
 * An entropy label stands for the whole flow (RFC 6790). Without one, the flow
 * is the labels that are not reserved, and the IP addresses, protocol and ports.
 */
static __always_inline __u64 mix_flow(const struct xdp_md *ctx)
{
	const struct ethhdr *eth = frame_at(ctx, 0, sizeof(*eth));
	__u32 offset = sizeof(*eth);
	__u64 hash = hash_seed;
	bool entropy_next = false;

	if (!eth)
		return hash;
	if (eth->h_proto != bpf_htons(ETH_P_MPLS_UC))
		return mix_ip(ctx, offset, hash);

	for (int i = 0; i < 2 * LP_MAX_LABELS; i++) {
		const __be32 *lse = frame_at(ctx, offset, LSE_SIZE);
		__u32 label;

		if (!lse)
			break;

		label = bpf_ntohl(*lse) >> MPLS_LS_LABEL_SHIFT;
		if (entropy_next)
			return mix(hash_seed, label);
		entropy_next = label == MPLS_LABEL_ENTROPY;
		if (label >= MPLS_LABEL_FIRST_UNRESERVED)
			hash = mix(hash, label);

		offset += LSE_SIZE;
		if (*lse & bpf_htonl(MPLS_LS_S_MASK))
			return mix_ip(ctx, offset, hash);
	}
	return hash;
}

__noinline __u32 flow_hash(struct xdp_md *ctx)
{
	return digest(mix_flow(ctx));
}

static __always_inline const struct lp_leg_value *leg_at(const struct lp_entry_value *entry,
							 __u32 index)
{
	struct lp_leg_key key = { entry->group, index };

	return index ? bpf_map_lookup_elem(&legs, &key) : &entry->first;
}

/* Nearly all gates are open, and this spares them the lookup. */
__u32 gate_tallies[LP_GATE_TALLIES];

/* NULL while it is open. */
static __always_inline const struct lp_gate_value *closed_gate(__u32 id)
{
	return id && gate_tallies[id % LP_GATE_TALLIES] ? bpf_map_lookup_elem(&closed_gates, &id)
							: NULL;
}

static __always_inline const struct lp_entry_value *detour_of(const struct lp_gate_value *gate)
{
	return bpf_map_lookup_elem(&entries,
				   &(struct lp_entry_key){ LP_SPACE_DETOUR, gate->detour });
}

static __always_inline const struct lp_adjacency_value *adjacency_of(const struct lp_leg_value *leg)
{
	/* Linux 6.1 takes a key only from the stack or a map. */
	return bpf_map_lookup_elem(&adjacencies, &(__u32){ leg->adjacency });
}

static __always_inline bool adjacency_alive(const struct lp_adjacency_value *adjacency)
{
	return adjacency && adjacency->state == LP_ADJACENCY_UP &&
	       !closed_gate(LP_LINK_GATE | adjacency->ifindex);
}

static __always_inline bool leg_alive(const struct lp_leg_value *leg)
{
	const struct lp_gate_value *gate;

	if (leg->action >= LP_ACTION_LOOKUP)
		return true;

	gate = closed_gate(leg->gate);
	return gate ? detour_of(gate) != NULL : adjacency_alive(adjacency_of(leg));
}

struct draw {
	const struct lp_entry_value *entry;
	__u32 hash;
	__u32 tier;
	__u32 total;
	__u32 chosen;
};

/* One step of a weighted draw among the live legs of the best tier that has any. */
static long draw_step(__u32 index, struct draw *draw)
{
	const struct lp_leg_value *leg = leg_at(draw->entry, index);

	if (!leg || leg->tier > draw->tier)
		return 1;
	if (!leg_alive(leg))
		return 0;

	draw->tier = leg->tier;
	draw->total += leg->weight;
	if (digest(mix(mix(index, 1), draw->hash)) % draw->total < leg->weight)
		draw->chosen = index;
	return 0;
}

/* Returns the index of a live leg, or else dead. */
__noinline __u32 draw_again(const struct lp_entry_value *entry, __u32 hash, __u32 dead)
{
	struct draw draw = { .entry = entry, .hash = hash, .tier = NO_TIER, .chosen = dead };

	if (entry)
		bpf_loop(entry->legs, draw_step, &draw, 0);
	return draw.chosen;
}

/*
 * The packet's leg; a dead one if all are dead. Only the flows of a dead leg
 * draw again, so the others stay where they are.
 */
static __always_inline const struct lp_leg_value *choose_leg(struct xdp_md *ctx,
							     const struct lp_entry_value *entry)
{
	const struct lp_leg_value *leg;
	__u32 hash, index;

	if (entry->legs <= 1)
		return &entry->first;

	hash = flow_hash(ctx);
	index = (hash >> 16) * entry->primaries >> 16;
	leg = leg_at(entry, index);
	if (leg && (hash & 0xffff) >= leg->keep) {
		index = leg->alias;
		leg = leg_at(entry, index);
	}
	return leg && leg_alive(leg) ? leg : leg_at(entry, draw_again(entry, hash, index));
}

/* The pattern of the leg that choose_leg() would try first. */
static __always_inline const struct lp_pattern_value *
choose_pattern(struct xdp_md *ctx, const struct lp_pattern_value *fan)
{
	__u32 hash = fan->slots > 1 ? flow_hash(ctx) : 0;
	const struct lp_slot *slot = &fan->slot[((hash >> 16) * fan->slots >> 16) % LP_FAN_SLOTS];
	__u32 kept = (hash & 0xffff) - slot->keep;

	/* A branch here would be mispredicted as often as flows take turns. */
	asm volatile("" : "+r"(kept));
	return bpf_map_lookup_elem(&patterns, &(__u32){ slot->pattern[kept >> 31] });
}

#endif
