// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The data plane's programs.
 *
 * lp_switch runs on each interface with "mpls enable" and takes every labeled
 * frame. A labeled IP route leads into the imposition device, a veth pair:
 * lp_tag, on its near end, writes the route's id into the frame, and lp_impose,
 * on its far end, pushes the labels.
 *
 * An interface in a namespace has lp_confined in place of lp_switch, and keeps
 * lp_closed while no zebra runs.
 *
 * XDP copies a frame only by broadcast. So one that is to be replicated is given a
 * number and sent into both ends of the device. On the far end it takes the leg with
 * that number. On the near end, lp_copy counts down and sends it into both again.
 */
#include "zebra_ext/bpf/common.h"
#include "zebra_ext/bpf/drops.h"
#include "zebra_ext/bpf/flow.h"
#include "zebra_ext/bpf/rewrite.h"

#include <linux/pkt_cls.h>

struct {
	__uint(type, BPF_MAP_TYPE_DEVMAP);
	__uint(max_entries, 2);
	__type(key, __u32);
	__type(value, __u32);
} device_ends SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct lp_layout);
} layout SEC(".maps");

HASH_MAP(space_names, __u32, char[LP_SPACE_NAME_SIZE], LP_MAX_SPACES);

static __always_inline void count(__u32 id, const struct walk *walk)
{
	__u32 chunk_index = id / LP_COUNTER_CHUNK;
	__u32 index = bpf_get_smp_processor_id() * LP_COUNTER_CHUNK + id % LP_COUNTER_CHUNK;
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
		count(entry->counter, walk);
	else if (walk->copy <= entry->copies)
		return leg_at(entry, entry->legs + walk->copy - 1);
	else if (!entry->legs)
		return NULL;
	return choose_leg(ctx, entry);
}

/* The last copy is for the leg that is chosen, if there are any to choose from. */
static __always_inline int replicate(struct xdp_md *ctx, const struct lp_entry_value *entry,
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

/* What the search for a leg has come by. Each may be NULL. */
struct found {
	const struct lp_entry_value *entry;
	const struct lp_adjacency_value *adjacency;
};

static __always_inline const struct lp_leg_value *
take_shortcut(struct xdp_md *ctx, struct lp_entry_key key, struct walk *walk, struct found *found)
{
	__u32 place = lp_shortcut_index(key), same = place;
	const volatile __u64 *word = bpf_map_lookup_elem(&shortcuts, &(__u32){ place });
	union lp_shortcut shortcut = { .word = word ? *word : 0 };
	const struct lp_pattern_value *pattern =
		bpf_map_lookup_elem(&patterns, &(__u32){ shortcut.pattern });

	if (!shortcut.pattern || !pattern || pattern->space != key.space)
		return NULL;
	if (pattern->slots) {
		pattern = choose_pattern(ctx, pattern);
		if (!pattern || closed_gate(pattern->leg.gate))
			return NULL;
		found->adjacency = adjacency_of(&pattern->leg);
		if (!adjacency_alive(found->adjacency))
			return NULL;
	}

	/* It must stay a branch, so the compiler may not know that the two are equal. */
	asm volatile("" : "+r"(same));
	if (shortcut.counter == same)
		count(place, walk);
	else
		count(shortcut.counter, walk);
	walk->last_label = bpf_htonl((__u32)shortcut.label << LP_LABEL_SHIFT);
	return &pattern->leg;
}

static __always_inline const struct lp_leg_value *find_leg(struct xdp_md *ctx, __u32 space,
							   struct walk *walk, struct found *found)
{
	struct lp_entry_key key = { space, walk->label };
	const struct lp_leg_value *leg;

	*found = (struct found){};
	leg = walk->copy ? NULL : take_shortcut(ctx, key, walk, found);
	if (leg)
		return leg;

	walk->last_label = 0;
	*found = (struct found){ .entry = bpf_map_lookup_elem(&entries, &key) };
	return found->entry ? use_entry(ctx, found->entry, walk) : NULL;
}

/* Acts on the walk's label. Returns POPPED if what is under it decides, and else the verdict. */
__noinline int switch_label(struct xdp_md *ctx, struct walk *walk)
{
	const struct lp_leg_value *leg;
	struct found found;

	if (!walk)
		return XDP_ABORTED;
	/* In a namespace, an explicit null needs an entry as any label does. */
	if (walk->may_deliver &&
	    (walk->label == MPLS_LABEL_IPV4NULL || walk->label == MPLS_LABEL_IPV6NULL))
		return POPPED;

	leg = find_leg(ctx, walk->space, walk, &found);
	if (leg && leg->action == LP_ACTION_ALIAS) {
		walk->space = leg->space == LP_SPACE_GLOBAL ? walk->space : leg->space;
		leg = find_leg(ctx, leg->space, walk, &found);
	} else if (leg && leg->action == LP_ACTION_GUARD && walk->bottom) {
		leg = find_leg(ctx, LP_SPACE_GLOBAL, walk, &found);
		/* A context label that stands for a null one. */
		if (leg && leg->action == LP_ACTION_ENTER) {
			walk->may_deliver = true;
			return POPPED;
		}
	}
	if (!leg)
		return drop(walk->label < MPLS_LABEL_FIRST_UNRESERVED ? LP_DROP_RESERVED_LABEL
								      : LP_DROP_UNKNOWN_LABEL);

	if (leg->action == LP_ACTION_ALIAS)
		return drop(LP_DROP_TOO_DEEP);
	if (leg->action >= LP_ACTION_LOOKUP) {
		if (leg->action != LP_ACTION_LOOKUP)
			walk->space = leg->space;
		walk->may_deliver =
			leg->action == LP_ACTION_LOOKUP || leg->space == LP_SPACE_GLOBAL;
		return POPPED;
	}

	if (walk->ttl <= 1)
		return punt(ctx, walk->id, 0);
	if (found.entry && found.entry->copies && !walk->copy)
		return replicate(ctx, found.entry, walk);

	walk->ttl--;
	return found.adjacency ? forward(ctx, leg, found.adjacency, walk) : send(ctx, leg, walk);
}

static __always_inline int walk_stack(struct xdp_md *ctx, struct walk *walk)
{
	bool entropy_next = false;

	for (int i = 0; i < LP_MAX_LABELS; i++) {
		const __be32 *field = frame_at(ctx, ETH_HLEN + i * LSE_SIZE, LSE_SIZE);
		int verdict = POPPED;
		__u32 lse;

		if (!field)
			return drop(LP_DROP_MALFORMED);

		lse = bpf_ntohl(*field);
		walk->label = lse >> MPLS_LS_LABEL_SHIFT;
		walk->popped = i + 1;
		walk->bottom = lse & MPLS_LS_S_MASK;
		if (i == 0) {
			walk->ttl = lse & MPLS_LS_TTL_MASK;
			walk->traffic_class = (lse & MPLS_LS_TC_MASK) >> MPLS_LS_TC_SHIFT;
			if (!walk->ttl)
				return drop(LP_DROP_TTL_EXPIRED);
		}

		if (entropy_next)
			entropy_next = false;
		else if (walk->label == MPLS_LABEL_ENTROPY)
			entropy_next = true;
		else
			verdict = switch_label(ctx, walk);

		if (verdict != POPPED)
			return verdict;
		if (walk->bottom && entropy_next)
			return drop(LP_DROP_MALFORMED);
		if (walk->bottom)
			return walk->may_deliver ? deliver(ctx, walk)
						 : drop(LP_DROP_NO_PRIVATE_LABEL);
	}
	return drop(LP_DROP_TOO_DEEP);
}

static __always_inline int switch_stack(struct xdp_md *ctx, struct walk *walk, __u32 space,
					__u8 copy)
{
	int verdict;

	*walk = (struct walk){ .id = space,
			       .space = space,
			       .size = bpf_xdp_get_buff_len(ctx) - ETH_HLEN,
			       .copy = copy,
			       .may_deliver = space == LP_SPACE_GLOBAL };
	verdict = walk_stack(ctx, walk);
	return conclude(ctx, verdict, walk->space, walk->label);
}

static __always_inline bool same_mac(const __u8 *a, const __u8 *b)
{
	return *(const __u32 *)a == *(const __u32 *)b &&
	       *(const __u16 *)(a + 4) == *(const __u16 *)(b + 4);
}

static __always_inline bool is_mpls(__be16 type)
{
	return type == bpf_htons(ETH_P_MPLS_UC) || type == bpf_htons(ETH_P_MPLS_MC);
}

#define VLAN_TAG_SIZE 4
#define MAX_VLAN_TAGS 8

/* The offset of the frame's first label, or 0. Endless tags count as if they hid one. */
static __always_inline __u32 first_label(const struct xdp_md *ctx)
{
	__u32 offset = ETH_HLEN;

	for (int i = 0; i <= MAX_VLAN_TAGS; i++, offset += VLAN_TAG_SIZE) {
		const __be16 *type = frame_at(ctx, offset - sizeof(*type), sizeof(*type));

		if (!type || (*type != bpf_htons(ETH_P_8021Q) && *type != bpf_htons(ETH_P_8021AD)))
			return type && is_mpls(*type) ? offset : 0;
	}
	return offset;
}

static __always_inline int refuse(struct xdp_md *ctx, enum lp_drop reason,
				  const struct lp_port_value *port, __u32 offset)
{
	__be32 lse = 0;

	bpf_xdp_load_bytes(ctx, offset, &lse, sizeof(lse));
	return conclude(ctx, drop(reason), port ? port->space : LP_SPACE_GLOBAL,
			bpf_ntohl(lse) >> MPLS_LS_LABEL_SHIFT);
}

static __always_inline int receive(struct xdp_md *ctx, bool confined)
{
	const struct ethhdr *eth = frame_at(ctx, 0, sizeof(*eth));
	__u32 ifindex = ctx->ingress_ifindex;
	const struct lp_port_value *port;
	struct walk walk;
	__u32 offset;

	if (!eth)
		return XDP_PASS;

	offset = confined ? first_label(ctx) : is_mpls(eth->h_proto) * ETH_HLEN;
	if (!offset)
		return XDP_PASS;

	port = bpf_map_lookup_elem(&ports, &ifindex);
	if (confined && (!port || port->closed))
		return refuse(ctx, LP_DROP_CLOSED, port, offset);
	if (offset != ETH_HLEN)
		return refuse(ctx, LP_DROP_TAGGED, port, offset);
	/* XDP also sees what a switch floods. */
	if (!port || eth->h_proto != bpf_htons(ETH_P_MPLS_UC) || !same_mac(eth->h_dest, port->mac))
		return refuse(ctx, LP_DROP_NOT_FOR_US, port, offset);

	return switch_stack(ctx, &walk, port->space, 0);
}

SEC("xdp.frags")
int lp_switch(struct xdp_md *ctx)
{
	return receive(ctx, false);
}

SEC("xdp.frags")
int lp_confined(struct xdp_md *ctx)
{
	return receive(ctx, true);
}

/* It has no maps, so that it keeps none alive. */
SEC("xdp.frags")
int lp_closed(struct xdp_md *ctx)
{
	return first_label(ctx) ? XDP_DROP : XDP_PASS;
}

static __always_inline int impose(struct xdp_md *ctx, struct walk *walk, __u32 id, __u8 copy,
				  __u32 ttl_offset)
{
	const __u8 *ttl = frame_at(ctx, ETH_HLEN + ttl_offset, sizeof(*ttl));
	struct lp_entry_key key = { LP_SPACE_IMPOSE, id };
	const struct lp_entry_value *entry;
	const struct lp_leg_value *leg;

	if (!ttl)
		return drop(LP_DROP_NOT_IP);

	*walk = (struct walk){
		.id = id, .size = bpf_xdp_get_buff_len(ctx) - ETH_HLEN, .bottom = true, .copy = copy
	};
	/* The kernel has already counted this hop. */
	walk->ttl = *ttl;
	entry = bpf_map_lookup_elem(&entries, &key);
	leg = entry ? use_entry(ctx, entry, walk) : NULL;
	if (!leg)
		return drop(LP_DROP_NO_ROUTE);
	return entry->copies && !copy ? replicate(ctx, entry, walk) : send(ctx, leg, walk);
}

SEC("xdp.frags")
int lp_impose(struct xdp_md *ctx)
{
	const struct ethhdr *eth = frame_at(ctx, 0, sizeof(*eth));
	const struct lp_impose_mac *mac = (const void *)eth;
	int verdict = drop(LP_DROP_NOT_IP);
	struct walk walk;
	__u32 id;
	__u8 copy;

	if (!eth)
		return XDP_DROP;

	/* Not a routed packet: the kernel's own multicast reports, say. */
	copy = mac->kind == LP_IMPOSE_COPY ? mac->number : 0;
	if (!copy && (mac->kind != LP_IMPOSE_PLAIN || mac->number != LP_IMPOSE_MAGIC))
		return XDP_DROP;

	id = bpf_ntohl(mac->id);
	if (eth->h_proto == bpf_htons(ETH_P_MPLS_UC))
		return switch_stack(ctx, &walk, id, copy);

	if (eth->h_proto == bpf_htons(ETH_P_IP))
		verdict = impose(ctx, &walk, id, copy, __builtin_offsetof(struct iphdr, ttl));
	else if (eth->h_proto == bpf_htons(ETH_P_IPV6))
		verdict =
			impose(ctx, &walk, id, copy, __builtin_offsetof(struct ipv6hdr, hop_limit));
	return conclude(ctx, verdict, LP_SPACE_GLOBAL, 0);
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

/*
 * Generic XDP copies each frame that lacks its headroom. Segments get the headroom of
 * their packet, so to make it once here spares a copy of each. Returns 0 or an error.
 */
static __always_inline long make_headroom(struct __sk_buff *skb)
{
	const __u64 flags = BPF_F_ADJ_ROOM_FIXED_GSO | BPF_F_ADJ_ROOM_NO_CSUM_RESET;
	const int size = XDP_PACKET_HEADROOM + LP_MAX_LABELS * LSE_SIZE;

	if (!skb->gso_size || bpf_skb_adjust_room(skb, size, BPF_ADJ_ROOM_MAC, flags))
		return 0;
	return bpf_skb_adjust_room(skb, -size, BPF_ADJ_ROOM_MAC, flags);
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
	if (make_headroom(skb) || bpf_skb_store_bytes(skb, 0, &mac, sizeof(mac), 0))
		return TC_ACT_SHOT;
	return TC_ACT_OK;
}

char LICENSE[] SEC("license") = "GPL";
