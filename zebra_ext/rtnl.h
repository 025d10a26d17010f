/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The module's own rtnetlink sockets. They are read in the dataplane thread, so
 * a link failure reaches the maps however busy zebra's main thread is.
 */
#ifndef LP_RTNL_H
#define LP_RTNL_H

#include "zebra_ext/dataplane.h"

#include "zebra/zebra_ns.h"
#include "zebra/zebra_dplane.h"
#include "zebra/kernel_netlink.h"

struct lp_request {
	struct nlmsghdr header;
	union {
		struct ifinfomsg link;
		struct ndmsg neighbor;
		struct rtmsg route;
		uint8_t room[256];
	};
};

/* The first arguments of zebra's nl_attr_put() and its kin. */
#define LP_INTO(request) &(request).header, sizeof(request)

struct lp_request lp_link_request(uint16_t type, uint16_t flags, ifindex_t ifindex);
struct lp_request lp_neighbor_request(uint16_t type, uint16_t flags, ifindex_t ifindex);

/* Returns 0 or a negative errno. */
int lp_rtnl_change(struct lp_request *request);

/* Returns the answer, which lasts until the next request, or NULL with errno set. */
struct nlmsghdr *lp_rtnl_get(struct lp_request *request);

bool lp_kernel_has_seg6(void);

/* Fills table with the attributes of a link or neighbor message. */
void lp_rtnl_attributes(struct nlmsghdr *message, struct rtattr **table, int max);

/*
 * handler gets each notification about a link or a neighbor, and NULL if some
 * were lost. Returns 0 or a negative errno.
 */
int lp_rtnl_open(void (*handler)(struct nlmsghdr *message));
void lp_rtnl_close(void);

#endif
