/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The labels and the forwarding of a path, in its detail. */
#ifndef LP_FORWARDING_SHOW_H
#define LP_FORWARDING_SHOW_H

void lp_forwarding_show_init(void);

#endif
