/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Our routes for a private label. As a VRF does, a namespace exports to "mpls vpn" what is
 * its own or comes from its tied neighbors, and offers those all the rest in "mpls unicast".
 */
#ifndef LP_NAMESPACE_EXPORT_H
#define LP_NAMESPACE_EXPORT_H

#include "bgpd_ext/namespace/label.h"

void lp_export_update(struct lp_private *priv, bool usable);

/* The namespace that has exported the path to "mpls vpn", or NULL. */
struct lp_namespace *lp_exporter_of(const struct bgp_path_info *path);

#endif
