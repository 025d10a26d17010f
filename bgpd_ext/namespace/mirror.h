/* SPDX-License-Identifier: GPL-2.0-or-later */
/* "mirror": the labels of a PE's VPN routes, as labels of a namespace. Routes may share one. */
#ifndef LP_NAMESPACE_MIRROR_H
#define LP_NAMESPACE_MIRROR_H

#include "bgpd_ext/namespace/namespace.h"

/* Follows the way to the address that it mirrors now. */
void lp_mirror_track(struct lp_namespace *namespace);
/* After a change to any such address. */
void lp_mirrors_refresh(void);
void lp_mirrors_init(void);

#endif
