/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef LP_FORWARDING_ROUTE_H
#define LP_FORWARDING_ROUTE_H

void lp_routes_init(void);

#endif
