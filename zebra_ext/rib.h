/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the module does to zebra's tables, in the main thread. */
#ifndef LP_RIB_H
#define LP_RIB_H

#include <stdbool.h>

/* Have zebra send them all again, since the answer may now differ. For any thread. */
void lp_rib_reinstall_lsps(void);
void lp_rib_reinstall_routes(void);

/* Whether it has routes or labels that have not reached the module yet. */
bool lp_rib_is_busy(void);

/* For BGP routes that came ahead of what they resolve over. */
void lp_rib_resolve_again(void);

/* The second removes those that bgpd has not sent again since the first. */
void lp_rib_mark_bgp_routes(void);
void lp_rib_sweep_bgp_routes(void);

#endif
