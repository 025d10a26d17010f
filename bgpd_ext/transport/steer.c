// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/steer.h"

#include "bgpd/bgp_nht.h"

#include "bgpd_ext/labels.h"
#include "bgpd_ext/multi/attribute.h"
#include "bgpd_ext/namespace/namespace.h"
#include "bgpd_ext/transport/color.h"
#include "bgpd_ext/transport/transport.h"

static uint8_t own_depth(const struct bgp_path_info *path)
{
	struct lp_stack stack = lp_path_stack(path);
	uint8_t depth = 0;

	for (unsigned int i = 0; i < stack.depth; i++)
		depth += stack.label[i] != LP_LABEL_IMPLICIT_NULL;
	return depth;
}

bool lp_steering_key(struct bgp_path_info *path, const struct prefix *next_hop,
		     struct lp_endpoint_key *key)
{
	safi_t safi = bgp_dest_table(path->net)->safi;
	struct lp_color color = {};

	*key = (struct lp_endpoint_key){ *next_hop, .kind = LP_ENDPOINT_TRANSPORT };
	/* On an LCU route the community overrides the NLRI; on a CT route it has no say. */
	if (safi != SAFI_TRANSPORT)
		color = lp_color_community(path->attr);

	if (!lp_is_transport(safi)) {
		if (!lp_path_is_learned(path))
			return false;
		if (!color.present) {
			key->kind = LP_ENDPOINT_CONTEXT;
			return SAFI_IS_PRIVATE(safi) || lp_namespace_at(LP_BY_NEXT_HOP, next_hop);
		}
		key->kind = LP_ENDPOINT_SERVICE;
		key->depth = own_depth(path);
	} else if (!color.present) {
		color = lp_route_color(path->net, path->attr);
	}

	key->color = color.value;
	key->color_only = color.color_only;
	return true;
}

static int choose(struct bgp *bgp, struct bgp_path_info *path, const struct prefix *next_hop,
		  bool connected, struct bgp_nexthop_cache **cache)
{
	/* A context next hop is on no link, whoever sends it. */
	bool to_context = SAFI_IS_PRIVATE(bgp_dest_table(path->net)->safi) ||
			  lp_namespace_at(LP_BY_NEXT_HOP, next_hop);
	struct lp_endpoint_key key;

	/* On a link there is nothing to resolve, but the imposition limit still holds. */
	if (!lp_steering_key(path, next_hop, &key) || lp_path_multi(path) ||
	    (connected && !key.depth && !to_context) || bgp != lp_transport_instance() ||
	    (next_hop->family == AF_INET6 && IN6_IS_ADDR_LINKLOCAL(&next_hop->u.prefix6)))
		return 0;

	key.on_link = connected && !to_context;
	*cache = lp_endpoint_get(&key);
	return 1;
}

void lp_steering_init(void)
{
	hook_register(bgp_nexthop_choose, choose);
}
