/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The first repair after a link fails. A thread of its own closes the link's gate in
 * the maps, without a lock and without asking the kernel, so nothing else that zebra is
 * doing delays it. The adjacencies follow from the dataplane thread.
 */
#ifndef LP_CARRIER_H
#define LP_CARRIER_H

/* Before zebra drops its privileges: has it keep the right to give the thread priority. */
void lp_carrier_init(void);
/* Returns 0 or a negative errno. */
int lp_carrier_start(void);
void lp_carrier_finish(void);

#endif
