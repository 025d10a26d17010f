// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/namespace/discovery.h"

#include "bgpd/bgp_aspath.h"
#include "bgpd/bgp_nht.h"
#include "bgpd/bgp_updgrp.h"

#include "bgpd_ext/attr.h"
#include "bgpd_ext/origin.h"
#include "bgpd_ext/transport/color.h"
#include "bgpd_ext/transport/endpoint.h"
#include "bgpd_ext/transport/transport.h"

static void originate(struct bgp *bgp, struct lp_namespace *namespace, safi_t safi)
{
	const struct lp_namespace_config *config = &namespace->config;
	afi_t afi = family2afi(config->next_hop.family);
	bool classful = safi == SAFI_TRANSPORT;
	struct aspath *empty_path;
	struct attr attr;

	bgp_attr_default_set(&attr, bgp, BGP_ORIGIN_IGP);
	empty_path = attr.aspath;
	if (classful || afi == AFI_IP)
		attr.mp_nexthop_len = BGP_ATTR_NHLEN_IPV4;
	/* Without a class, each router on the way gives each RD a label of its own. */
	if (classful && config->color)
		lp_set_class_target(&attr,
				    (struct lp_color){ .present = true, .value = config->color });
	lp_attr_set(&attr, &(struct lp_attr){ .stack = { 1, { namespace->context[0].label } } });

	lp_originate(&namespace->discovery[classful], bgp->rib[afi][safi],
		     classful ? &config->rd : NULL, &config->next_hop, &attr);
	aspath_unintern(&empty_path);
}

void lp_discovery_update(struct lp_namespace *namespace)
{
	struct bgp *bgp = lp_transport_instance();
	bool wanted = bgp && namespace->config.next_hop.family &&
		      namespace->context[0].label != MPLS_LABEL_NONE;

	if (wanted)
		originate(bgp, namespace, SAFI_UNICAST);
	else
		lp_retract(&namespace->discovery[0]);

	if (wanted && namespace->config.has_rd)
		originate(bgp, namespace, SAFI_TRANSPORT);
	else
		lp_retract(&namespace->discovery[1]);
}

bool lp_is_discovery(const struct bgp_path_info *path)
{
	const struct lp_namespace *namespace;

	if (path->sub_type != BGP_ROUTE_REDISTRIBUTE || !path->net)
		return false;

	namespace = lp_namespace_at(LP_BY_NEXT_HOP, bgp_dest_get_prefix(path->net));
	return namespace && namespace->discovery[0] == path;
}

void lp_discovery_adopt(struct prefix *address)
{
	struct bgp *bgp = lp_transport_instance();
	struct bgp_nexthop_cache *context;
	struct bgp_path_info *path, *next;

	if (!bgp)
		return;

	context =
		lp_endpoint_get(&(struct lp_endpoint_key){ *address, .kind = LP_ENDPOINT_CONTEXT });
	context->holds++;
	LIST_FOREACH_SAFE (path, &lp_endpoint_of(context)->plain->paths, nh_thread, next) {
		const struct bgp_table *table = bgp_dest_table(path->net);

		bgp_find_or_add_nexthop(table->bgp, bgp, table->afi, table->safi, path, NULL, false,
					NULL);
	}
	context->change_flags = BGP_NEXTHOP_CHANGED;
	evaluate_paths(context);
	bgp_nexthop_release(context);
}

/* bgpd is to give the prefix no label of its own. */
static int on_best_path(struct bgp_dest *dest, struct bgp_path_info *best)
{
	return best && lp_is_discovery(best);
}

/* Without its label it would only draw IP packets. */
static int on_unlabeled_route(struct update_subgroup *subgroup, struct bgp_path_info *path,
			      struct attr *attr)
{
	return lp_is_discovery(path);
}

void lp_discovery_init(void)
{
	hook_register(bgp_label_bind, on_best_path);
	hook_register(bgp_attr_advertise, on_unlabeled_route);
}
