/* SPDX-License-Identifier: GPL-2.0-or-later */
/* bgpd's tables, and the routes in them. */
#ifndef LP_TABLE_H
#define LP_TABLE_H

#include "bgpd_ext/core.h"

/* The first path of that unicast prefix, or NULL. */
struct bgp_path_info *lp_unicast_paths(const struct bgp *bgp, const struct prefix *prefix);

/* For a labeled family, with one level of tables or two. bgp may be NULL. */
void lp_each_route(const struct bgp *bgp, afi_t afi, safi_t safi,
		   void (*visit)(struct bgp_dest *dest, void *context), void *context);

/* The path that it was imported from, or else itself. */
struct bgp_path_info *lp_path_origin(const struct bgp_path_info *path);

/* These have bgpd select the best path again, soon. The second is for a label that has changed. */
void lp_process(struct bgp_dest *dest, struct bgp_path_info *changed);
void lp_advertise_again(struct bgp_dest *dest);

#endif
