/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The layout of the BPF maps, for the programs and for zebra.
 *
 *   ports        ifindex -> the label space that the interface leads into
 *   entries      (space, label) -> a counter and the legs; the first leg is inline
 *   legs         (group, index) -> the other legs
 *   adjacencies  id -> interface, MAC addresses and state, shared by all legs
 *   closed_gates the BGP next hops and the links that have failed, or have a detour
 *   space_drops  space -> per-CPU counts by reason, and the latest offenders
 *   routes       (tag, IPv4 network) -> the id of its imposition
 *   shortcuts, patterns  a quicker way to most entries; see shortcut.h
 *   counters     chunk -> array of packets and bytes, LP_COUNTER_CHUNK for each CPU
 *   drops        reason -> per-CPU count
 *   device_ends  the two ends of the imposition device
 *   space_names  space -> its name; only for the next zebra
 *   layout       how to read the others; only for the next zebra
 *
 * The first seven are hash maps without preallocation. They take memory as they
 * fill, and an update swaps in a whole new value, so no packet sees half of one.
 */
#ifndef LP_BPF_MAPS_H
#define LP_BPF_MAPS_H

#include <linux/types.h>

#define LP_MAX_LABELS	   16
#define LP_MAX_LEGS	   128
#define LP_MAX_PORTS	   4096
#define LP_MAX_ADJACENCIES 65536
#define LP_MAX_GATES	   65536
#define LP_MAX_SPACES	   16384
#define LP_COUNTER_CHUNK   4096
#define LP_MAC_SIZE	   6

/* Change it with the meaning of any key or value. */
#define LP_LAYOUT_VERSION 1

struct lp_layout {
	__u32 version;
	__u32 hash_seed;
};

#define LP_SPACE_NAME_SIZE 64

#define LP_SPACE_GLOBAL 0
/* Entries for IP routes. Their "label" is the id that the kernel route carries. */
#define LP_SPACE_IMPOSE 0xffffffff
/* Entries for the new ways of closed gates. */
#define LP_SPACE_DETOUR 0xfffffffe

struct lp_port_value {
	__u32 space;
	__u8 mac[LP_MAC_SIZE];
	/* It is confined to a namespace, and lacks "mpls enable". */
	__u8 closed;
};

struct lp_entry_key {
	__u32 space;
	__u32 label;
};

/*
 * A kernel route carries the id of its imposition. But IPv4 routes that differ only in that
 * share a chain of the kernel's hash table, and adding them takes quadratic time. So
 * they carry a tag: LP_TAG, the number of their table, and 8 bits of prefix length.
 */
#define LP_TAG 0x80000000

struct lp_route_key {
	__u32 tag;
	__be32 network;
};

enum lp_action {
	/* Replace the label with the leg's labels, if any, and send to the adjacency. */
	LP_ACTION_FORWARD,
	/* The same toward a VRF device, which takes nothing but IP. */
	LP_ACTION_TO_VRF,
	/* Pop the label, and look up the IP header, or the next label in the same space. */
	LP_ACTION_LOOKUP,
	/* Pop the label, and look up the next one in the leg's space. */
	LP_ACTION_ENTER,
	/* Look up the same label in the leg's space, and stay there unless it is the global one. */
	LP_ACTION_ALIAS,
	/* Enter if there is a next label. Else look up the same one in the global space. */
	LP_ACTION_GUARD,
};

/* With an ifindex, the gate of a link. */
#define LP_LINK_GATE 0x80000000

/* For each remainder of a gate's id, how many such gates may be closed. */
#define LP_GATE_TALLIES 1024

/* If the detour has an entry, one of its legs takes the place of the outer labels. */
struct lp_gate_value {
	__u32 detour;
	__u32 outer;
};

#define LP_KEEP_ALWAYS 0x10000
#define LP_DSCP_SET    0x80

struct lp_leg_value {
	union {
		__u32 adjacency;
		__u32 space;
	};
	/* While it is closed without a detour, other legs come first. 0 for none. */
	__u32 gate;
	/*
	 * Weights by the alias method: a flow that hashes to this primary leg
	 * stays if 16 more bits of its hash are below keep, and else takes alias.
	 */
	__u32 keep;
	__u8 alias;
	__u8 action;
	/* Legs of the lowest tier that has a live one forward. Primaries are the first. */
	__u8 tier;
	__u8 depth;
	__u32 weight;
	/* A bit for each label that is to be the flow's entropy label. */
	__u16 entropy;
	/* LP_DSCP_SET and a code point for the outermost header, or 0. */
	__u8 dscp;
	/* No value has padding, so that they can be compared as bytes. */
	__u8 unused;
	/* Stack entries with only the label set, top first. */
	__be32 labels[LP_MAX_LABELS];
};

struct lp_entry_value {
	__u32 counter;
	/* A new one with each update, so that old and new legs never mix. */
	__u32 group;
	/* Legs are in order of tier. */
	__u8 primaries;
	__u8 legs;
	/* After those, the legs that each get a copy. */
	__u8 copies;
	__u8 unused;
	struct lp_leg_value first;
};

struct lp_leg_key {
	__u32 group;
	__u32 index;
};

enum lp_adjacency_state {
	LP_ADJACENCY_UP,
	LP_ADJACENCY_LINK_DOWN,
	LP_ADJACENCY_UNRESOLVED,
};

struct lp_adjacency_value {
	__u8 destination[LP_MAC_SIZE];
	__u8 source[LP_MAC_SIZE];
	__u32 ifindex;
	__u32 mtu;
	__u32 state;
};

struct lp_counter {
	__u64 packets;
	__u64 bytes;
};

/* Name, JSON key, description */
#define LP_DROP_REASONS(X)                                                 \
	X(UNKNOWN_LABEL, "unknownLabel", "Unknown label")                  \
	X(RESERVED_LABEL, "reservedLabel", "Reserved label")               \
	X(MALFORMED, "malformed", "Malformed or truncated stack")          \
	X(TOO_DEEP, "tooManyLookups", "Too many lookups")                  \
	X(TTL_EXPIRED, "ttlExpired", "TTL expired")                        \
	X(TOO_BIG, "tooBig", "Too big for the outgoing link")              \
	X(NOT_IP, "notIp", "Payload is not IP")                            \
	X(LINK_DOWN, "linkDown", "Outgoing link down")                     \
	X(UNRESOLVED, "neighborUnresolved", "Neighbor not resolved")       \
	X(NOT_FOR_US, "notForUs", "Multicast, or another station's frame") \
	X(NO_ROUTE, "unknownRoute", "IP route without an entry")           \
	X(NO_HEADROOM, "noHeadroom", "No room to push labels")             \
	X(TAGGED, "vlanTagged", "VLAN tag on a confined interface")        \
	X(CLOSED, "interfaceClosed", "Confined interface without MPLS")    \
	X(NO_PRIVATE_LABEL, "noPrivateLabel", "Stack ends on entering a namespace")

enum lp_drop {
#define LP_DROP_ENUM(name, key, text) LP_DROP_##name,
	LP_DROP_REASONS(LP_DROP_ENUM) LP_DROP_COUNT
};

#define LP_OFFENDERS 8

struct lp_offender {
	/* Nanoseconds of CLOCK_MONOTONIC. 0 for an empty place. */
	__u64 time;
	__u32 label;
	__u32 ifindex;
	__u32 reason;
};

struct lp_space_drops {
	__u64 count[LP_DROP_COUNT];
	/* A ring. The same offense twice in a row takes one place. */
	struct lp_offender offenders[LP_OFFENDERS];
	__u32 latest;
};

/*
 * The destination MAC address of a frame on the imposition device. The id is an
 * entry of LP_SPACE_IMPOSE for an IP packet, and a space for a labeled one.
 */
struct lp_impose_mac {
	__u8 kind;
	__u8 number;
	__be32 id;
} __attribute__((packed));

/* Each is the first octet of a local unicast address. */
enum lp_impose_kind {
	/* Its number is LP_IMPOSE_MAGIC. */
	LP_IMPOSE_PLAIN = 0x02,
	/* It is the copy with that number, from 1. */
	LP_IMPOSE_COPY = 0x06,
};

#define LP_IMPOSE_MAGIC 0x4c

/* The start of a frame that was too big or whose TTL has expired, for zebra to answer with ICMP. */
#define LP_PUNT_BYTES 512

struct lp_punt {
	__u32 ifindex;
	/* As in struct lp_impose_mac: how to send a packet the way that this one took. */
	__u32 id;
	/* What would have fitted, counting the labels that the frame came with. 0 for the TTL. */
	__u32 room;
	/* How much of the frame follows. */
	__u32 size;
	__u8 frame[LP_PUNT_BYTES];
};

#endif
