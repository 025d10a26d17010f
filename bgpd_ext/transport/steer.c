// SPDX-License-Identifier: GPL-2.0-or-later
/* Which paths resolve in a transport class. */
#include "bgpd_ext/transport/transport.h"

#include "bgpd/bgp_evpn.h"
#include "bgpd/bgp_nht.h"

#include "bgpd_ext/labels.h"
#include "bgpd_ext/transport/color.h"
#include "bgpd_ext/transport/endpoint.h"

/* A route with "set sr-te color", an SRv6 SID or a VNI is left to bgpd. */
static bool is_service(struct bgp_path_info *path, safi_t safi)
{
	const struct bgp_path_info *origin = bgp_get_imported_bpi_ultimate(path);
	const struct attr *attr = path->attr;

	return (safi == SAFI_UNICAST || safi == SAFI_MPLS_VPN) &&
	       origin->sub_type == BGP_ROUTE_NORMAL && !attr->srte_color && !attr->srv6_l3vpn &&
	       !attr->srv6_vpn && !is_route_parent_evpn(path) &&
	       (safi == SAFI_UNICAST || origin == path);
}

static uint8_t own_depth(const struct bgp_path_info *path)
{
	struct lp_stack stack = lp_path_stack(path);
	uint8_t depth = 0;

	for (unsigned int i = 0; i < stack.depth; i++)
		depth += stack.label[i] != LP_LABEL_IMPLICIT_NULL;
	return depth;
}

static int choose(struct bgp *bgp, struct bgp_path_info *path, const struct prefix *next_hop,
		  bool connected, struct bgp_nexthop_cache **cache)
{
	safi_t safi = bgp_dest_table(path->net)->safi;
	struct lp_endpoint_key key = { .kind = LP_ENDPOINT_TRANSPORT };
	struct lp_color color = {};

	/* On an LCU route the community overrides the NLRI; on a CT route it has no say. */
	if (safi != SAFI_TRANSPORT)
		color = lp_color_community(path->attr);

	if (!SAFI_IS_MODULE(safi)) {
		if (!color.present || !is_service(path, safi))
			return 0;
		key.kind = LP_ENDPOINT_SERVICE;
		key.depth = own_depth(path);
	} else if (!color.present) {
		color = lp_route_color(path->net, path->attr);
	}

	/* On a link there is nothing to resolve, but the imposition limit still holds. */
	key.on_link = connected;
	if ((connected && !key.depth) || bgp != lp_transport_instance() ||
	    (next_hop->family == AF_INET6 && IN6_IS_ADDR_LINKLOCAL(&next_hop->u.prefix6)))
		return 0;

	key.prefix = *next_hop;
	key.color = color.value;
	key.color_only = color.color_only;
	*cache = lp_endpoint_get(&key);
	return 1;
}

void lp_steering_init(void)
{
	hook_register(bgp_nexthop_choose, choose);
}
