/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells bgpd which of its labels and labeled routes the data plane really holds. */
#ifndef LP_STATUS_H
#define LP_STATUS_H

void lp_status_init(void);

#endif
