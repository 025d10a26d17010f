/* SPDX-License-Identifier: GPL-2.0-or-later */
/* "mirror": the labels of a PE's VPN routes, as labels of a namespace. Routes may share one. */
#ifndef LP_NAMESPACE_MIRROR_H
#define LP_NAMESPACE_MIRROR_H

#include "bgpd_ext/forwarding/users.h"
#include "bgpd_ext/namespace/label.h"

/* Follows the way to the address that it mirrors now. */
void lp_mirror_track(struct lp_namespace *namespace);
/* After a change to any such address. */
void lp_mirrors_refresh(void);
/* Adds each route that has the label. */
void lp_mirrors_list(const struct lp_private *priv, struct lp_users *users);

void lp_mirrors_init(void);

#endif
