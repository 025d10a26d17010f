/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * bgpd as the restarting speaker (RFC 4724 section 4.1), for all families at once.
 *
 * bgpd by itself defers each family alone, and only some. But a service route needs its
 * transport route, and a label's legs need all paths. So after a kill, bgpd selects
 * as ever but tells nobody, until the neighbors have sent their routes. Then it tells
 * zebra, and then the neighbors. Last, the sweep removes what has not come back.
 */
#ifndef LP_RESTART_HOLD_H
#define LP_RESTART_HOLD_H

void lp_restart_init(void);

#endif
