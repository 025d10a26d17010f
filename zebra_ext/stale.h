/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * While bgpd restarts gracefully, zebra keeps its routes. This keeps the rest: its LSPs,
 * label chunks, nexthop groups and namespaces. What the next bgpd has not sent again goes
 * when that says so, or after bgpd's "rib-stale-time".
 */
#ifndef LP_STALE_H
#define LP_STALE_H

void lp_stale_init(void);

#endif
