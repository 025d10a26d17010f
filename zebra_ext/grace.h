/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The time of "zebra -K", in which zebra's tables fill again while the inherited maps
 * forward. bgpd hears no bad news until it is over, since the news may just be early.
 */
#ifndef LP_GRACE_H
#define LP_GRACE_H

#include <stdbool.h>

/* For the main thread. */
bool lp_in_grace(void);
void lp_grace_init(void);

#endif
