/* SPDX-License-Identifier: GPL-2.0-or-later */
/* "show mpls dataplane verify": zebra's tables against what the BPF maps really hold. */
#ifndef LP_VERIFY_H
#define LP_VERIFY_H

void lp_verify_init(void);

#endif
