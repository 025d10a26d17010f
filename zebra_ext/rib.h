/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the module does to zebra's tables, in the main thread. */
#ifndef LP_RIB_H
#define LP_RIB_H

/* Have zebra send them all again, since the answer may now differ. For any thread. */
void lp_rib_reinstall_lsps(void);
void lp_rib_reinstall_routes(void);

/* Has it resolve again the routes that it has resolved over the last zebra's. */
void lp_rib_resolve_past_device(void);
/* zebra takes a route for stale only if it is from an earlier second than bgpd's end. */
void lp_rib_age_bgp_routes(void);

#endif
