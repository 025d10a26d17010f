/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The dataplane provider. It runs ahead of the kernel's and takes all MPLS work from it. */
#ifndef LP_PROVIDER_H
#define LP_PROVIDER_H

void lp_provider_init(void);

#endif
