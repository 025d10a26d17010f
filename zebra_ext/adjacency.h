/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An adjacency is a neighbor on an interface. All legs toward it share it, so a
 * link failure or a new MAC address is one write to the maps.
 *
 * XDP bypasses the kernel's neighbor table, which therefore sees no traffic. The
 * module asks the kernel to resolve each neighbor, and again when it goes stale.
 */
#ifndef LP_ADJACENCY_H
#define LP_ADJACENCY_H

#include "zebra_ext/link.h"

#include "lib/ipaddr.h"

struct nlmsghdr;

PREDECL_RBTREE_UNIQ(lp_adjacencies);

struct lp_adjacency {
	struct lp_adjacencies_item item;
	ifindex_t ifindex;
	/* None on a VRF device, where the frame goes to the device itself. */
	struct ipaddr gateway;

	uint32_t id;
	/* Without any, it goes at the next tick. */
	unsigned int references;
	/* As in the map. */
	struct lp_adjacency_value value;
};

/* Finds or makes one, and takes no reference. NULL if the table is full. */
struct lp_adjacency *lp_adjacency_get(ifindex_t ifindex, const struct ipaddr *gateway);

/* NULL if there is none. It searches them all. */
const struct lp_adjacency *lp_adjacency_of_id(uint32_t id);

/* After a change to this link, or with IFINDEX_INTERNAL to any. */
void lp_adjacencies_refresh(ifindex_t ifindex);
void lp_adjacencies_neighbor_event(struct nlmsghdr *message);
void lp_adjacencies_tick(void);

#endif
