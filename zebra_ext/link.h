/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the kernel says about the interfaces that the data plane uses. */
#ifndef LP_LINK_H
#define LP_LINK_H

#include "zebra_ext/dataplane.h"

#include "lib/if.h"
#include "lib/typesafe.h"

enum lp_link_kind {
	LP_LINK_ETHERNET,
	LP_LINK_LOOPBACK,
	LP_LINK_VRF,
	LP_LINK_OTHER,
};

PREDECL_RBTREE_UNIQ(lp_links);

struct lp_link {
	struct lp_links_item item;
	ifindex_t ifindex;

	char name[IFNAMSIZ];
	enum lp_link_kind kind;
	uint8_t mac[LP_MAC_SIZE];
	uint32_t mtu;
	/* The interface that a VLAN or the like is on, or 0. */
	ifindex_t lower;
	bool has_carrier;
	/* With carrier, and not held back by the likes of 802.1X. */
	bool up;
	/* The ids of its XDP programs, or 0. */
	uint32_t generic_program, native_program;
};

/* Asks the kernel. False if there is no such interface. */
bool lp_link_fetch(ifindex_t ifindex, struct lp_link *link);

/* The cached state, fetched at first use. NULL if there is no such interface. */
const struct lp_link *lp_link_get(ifindex_t ifindex);

/* Brings a cached link up to date. Returns whether its MTU changed. */
bool lp_link_refresh(ifindex_t ifindex);
/* The same for all. */
bool lp_links_refresh(void);

void lp_links_finish(void);

#endif
