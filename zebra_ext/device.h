/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The imposition device, a veth pair. Labeled routes lead into its near end, and
 * XDP on its far end pushes the labels.
 */
#ifndef LP_DEVICE_H
#define LP_DEVICE_H

#include "zebra_ext/link.h"

#include "lib/nexthop_group.h"

#define LP_DEVICE_NEAR "labelplane0"
#define LP_DEVICE_FAR  "labelplane1"
#define LP_DEVICE_MTU  65535

ifindex_t lp_device_ifindex(void);

/* One gateway for all routes keeps the kernel from making a neighbor of each destination. */
union g_addr lp_device_gateway(int family);

/* Replaces one that an earlier zebra left. Returns 0 or a negative errno. */
int lp_device_create(void);
/* Keeps that one with its routes, and replaces its programs. */
int lp_device_take_over(void);

/* Whether a next hop leads into it. Only what the last zebra left in the kernel does. */
bool lp_device_is_in(const struct nexthop_group *group);

/* Makes it again if someone has removed it or taken it down, which flushes its routes. */
void lp_device_refresh(ifindex_t changed);
void lp_device_tick(void);

void lp_device_delete(void);

#endif
