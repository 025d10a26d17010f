/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells bgpd about segment routing: pathd's SR policies, and the SRGB. */
#ifndef LP_POLICY_H
#define LP_POLICY_H

void lp_policies_report(void);
void lp_policies_init(void);

#endif
