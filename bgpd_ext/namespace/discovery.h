/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The discovery routes of a namespace: its context next hop with its context label. */
#ifndef LP_NAMESPACE_DISCOVERY_H
#define LP_NAMESPACE_DISCOVERY_H

#include "bgpd_ext/namespace/namespace.h"

void lp_discovery_update(struct lp_namespace *namespace);
/* Whether it is ours, in labeled unicast. */
bool lp_is_discovery(const struct bgp_path_info *path);
/* For an address that has become a context next hop: the routes over it are resolved as such. */
void lp_discovery_adopt(struct prefix *address);

void lp_discovery_init(void);

#endif
