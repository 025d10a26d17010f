/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What an update replaces stays in the maps for one to two seconds, because
 * packets that have begun their lookups, or wait in a queue, still refer to it.
 */
#ifndef LP_RETIRE_H
#define LP_RETIRE_H

#include <stdbool.h>

void lp_retire(void (*release)(void *thing), void *thing);

/* Ends the time of what was retired before the last tick. */
void lp_retire_tick(void);
/* Releases a part of what has had its time. Returns whether more is left. */
bool lp_retire_some(void);
void lp_retire_finish(void);

#endif
