/* SPDX-License-Identifier: GPL-2.0-or-later */
/* "show mpls dataplane" and its kin. */
#ifndef LP_SHOW_H
#define LP_SHOW_H

void lp_show_init(void);

#endif
