// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/origin.h"

#include "bgpd_ext/table.h"

void lp_retract(struct bgp_path_info **path)
{
	if (!*path)
		return;

	bgp_path_info_delete((*path)->net, *path);
	lp_process((*path)->net, *path);
	*path = NULL;
}

void lp_originate(struct bgp_path_info **path, struct bgp_table *table, const struct prefix_rd *key,
		  const struct prefix *prefix, struct attr *attr)
{
	struct bgp_dest *dest =
		bgp_afi_node_get(table, table->afi, table->safi, prefix, (struct prefix_rd *)key);
	struct attr *interned = bgp_attr_intern(attr);

	if (*path && (*path)->net != dest)
		lp_retract(path);

	if (!*path) {
		*path = info_make(ZEBRA_ROUTE_BGP, BGP_ROUTE_REDISTRIBUTE, 0, table->bgp->peer_self,
				  interned, dest);
		SET_FLAG((*path)->flags, BGP_PATH_VALID);
		bgp_path_info_add(dest, *path);
		lp_process((*path)->net, *path);
	} else if ((*path)->attr != interned) {
		bgp_attr_unintern(&(*path)->attr);
		(*path)->attr = interned;
		(*path)->uptime = monotime(NULL);
		bgp_path_info_set_flag(dest, *path, BGP_PATH_ATTR_CHANGED);
		lp_process((*path)->net, *path);
	} else {
		bgp_attr_unintern(&interned);
	}
	bgp_dest_unlock_node(dest);
}
