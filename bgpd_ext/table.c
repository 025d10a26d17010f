// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/table.h"

struct bgp_path_info *lp_unicast_paths(const struct bgp *bgp, const struct prefix *prefix)
{
	struct bgp_dest *dest =
		bgp_node_lookup(bgp->rib[family2afi(prefix->family)][SAFI_UNICAST], prefix);
	struct bgp_path_info *first = dest ? bgp_dest_get_bgp_path_info(dest) : NULL;

	if (dest)
		bgp_dest_unlock_node(dest);
	return first;
}

static void each_in(const struct bgp_table *table,
		    void (*visit)(struct bgp_dest *dest, void *context), void *context)
{
	for (struct bgp_dest *dest = table ? bgp_table_top(table) : NULL; dest;
	     dest = bgp_route_next(dest))
		visit(dest, context);
}

void lp_each_route(const struct bgp *bgp, afi_t afi, safi_t safi,
		   void (*visit)(struct bgp_dest *dest, void *context), void *context)
{
	if (bgp && safi == SAFI_LABELED_UNICAST)
		each_in(bgp->rib[afi][SAFI_UNICAST], visit, context);
	else if (bgp)
		for (struct bgp_dest *key = bgp_table_top(bgp->rib[afi][safi]); key;
		     key = bgp_route_next(key))
			each_in(bgp_dest_get_bgp_table_info(key), visit, context);
}

struct bgp_path_info *lp_path_origin(const struct bgp_path_info *path)
{
	return bgp_get_imported_bpi_ultimate((struct bgp_path_info *)path);
}

void lp_process(struct bgp_dest *dest, struct bgp_path_info *changed)
{
	const struct bgp_table *table = bgp_dest_table(dest);

	bgp_process(table->bgp, dest, changed, table->afi, table->safi);
}

void lp_advertise_again(struct bgp_dest *dest)
{
	SET_FLAG(dest->flags, BGP_NODE_LABEL_CHANGED);
	lp_process(dest, NULL);
}
