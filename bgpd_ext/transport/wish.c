// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/wish.h"

#include "lib/darr.h"
#include "lib/routemap.h"
#include "bgpd/bgp_aspath.h"

#include "bgpd_ext/table.h"
#include "bgpd_ext/transport/color.h"
#include "bgpd_ext/transport/config.h"
#include "bgpd_ext/transport/index.h"
#include "bgpd_ext/transport/transport.h"
#include "bgpd_ext/transport/tunnel.h"

struct asking {
	struct bgp *bgp;
	const struct prefix *prefix;
	safi_t safi;
	const struct lp_injection *rule;
	struct lp_wish *wishes;
};

/* Returns whether the rule's route-map permits it. The map sees its color as in CT. */
static bool apply_route_map(const struct asking *asking, const struct bgp_path_info *source,
			    struct attr *attr)
{
	struct bgp_path_info_extra extra = { .labels = source && source->extra
							       ? source->extra->labels
							       : NULL };
	struct bgp_path_info path = { .peer = source ? source->peer : asking->bgp->peer_self,
				      .attr = attr,
				      .extra = &extra };
	route_map_result_t result;

	if (!asking->rule->route_map)
		return true;

	SET_FLAG(path.peer->rmap_type, PEER_RMAP_TYPE_REDISTRIBUTE);
	result = route_map_apply(route_map_lookup_by_name(asking->rule->route_map), asking->prefix,
				 &path);
	path.peer->rmap_type = 0;
	return result == RMAP_PERMITMATCH;
}

static bool is_wished(const struct asking *asking, const struct prefix_rd *key)
{
	const struct lp_wish *each;

	darr_foreach_p (asking->wishes, each)
		if (each->safi == asking->safi &&
		    !memcmp(each->key.val, key->val, sizeof(key->val)))
			return true;
	return false;
}

/* The route starts from the attributes of source, if there is one, so its AS path stays whole. */
static void wish_for(struct asking *asking, struct lp_wish wish, uint32_t color,
		     const struct bgp_path_info *source)
{
	struct aspath *empty_path = NULL;
	struct lp_color final;
	struct attr attr;
	bool wanted;

	if (source) {
		attr = *source->attr;
		attr.rmap_change_flags = 0;
		/* In LCU it would take the place of the route's own color. */
		lp_set_color_community(&attr, LP_BEST_EFFORT);
		/* The index is that of the prefix without a color. */
		if (!wish.like) {
			UNSET_FLAG(attr.flag, ATTR_FLAG_BIT(BGP_ATTR_PREFIX_SID));
			attr.label_index = BGP_INVALID_LABEL_INDEX;
		}
	} else {
		bgp_attr_default_set(&attr, asking->bgp, BGP_ORIGIN_IGP);
		attr.mp_nexthop_len = BGP_ATTR_NHLEN_IPV4;
		empty_path = attr.aspath;
	}

	lp_set_class_target(&attr, (struct lp_color){ .present = true, .value = color });
	wanted = apply_route_map(asking, source, &attr);
	final = lp_class_target(&attr);

	wish.safi = asking->safi;
	wish.key = lp_config_rd(asking->bgp, final.value);
	if (wish.safi == SAFI_LABELED_COLORED) {
		wish.key = lp_color_key(final.value);
		lp_set_class_target(&attr, (struct lp_color){});
		wanted &= final.value != LP_BEST_EFFORT;
	}

	if (wanted && !is_wished(asking, &wish.key)) {
		wish.attr = bgp_attr_intern(&attr);
		*darr_append(asking->wishes) = wish;
	} else {
		bgp_attr_flush(&attr);
	}
	if (empty_path)
		aspath_unintern(&empty_path);
}

static bool takes_color(const struct lp_injection *rule, uint32_t color)
{
	return !rule->color || rule->color == color;
}

static void from_tunnels(struct asking *asking)
{
	struct lp_wish wish = { .endpoint = { *asking->prefix, .kind = LP_ENDPOINT_TUNNEL } };

	for (const struct lp_tunnel *each = lp_tunnel_from(asking->prefix, 0);
	     each && prefix_same(&each->prefix, asking->prefix);
	     each = lp_tunnels_const_next(&lp_tunnels, each)) {
		wish.endpoint.color = each->color;
		if (takes_color(asking->rule, each->color))
			wish_for(asking, wish, each->color, NULL);
	}
}

static void from_ip_route(struct asking *asking, const struct bgp_path_info *source)
{
	struct lp_wish wish = { .endpoint = { *asking->prefix, .kind = LP_ENDPOINT_IP_ROUTE } };

	wish_for(asking, wish, asking->rule->color, source);
}

static void from_unicast(struct asking *asking)
{
	for (struct bgp_path_info *path = lp_unicast_paths(asking->bgp, asking->prefix); path;
	     path = path->next)
		if (CHECK_FLAG(path->flags, BGP_PATH_SELECTED) && !BGP_PATH_HOLDDOWN(path))
			from_ip_route(asking, path);
}

static bool is_translatable(const struct asking *asking, const struct lp_class_route *route)
{
	return bgp_dest_table(route->dest)->safi != asking->safi &&
	       lp_class_route_beats(route, NULL) && route->best->sub_type == BGP_ROUTE_NORMAL &&
	       takes_color(asking->rule, route->color);
}

/* Of the CT routes of a color, only the best becomes an LCU route. */
static void from_other_family(struct asking *asking)
{
	struct lp_class_routes routes = lp_index_find(asking->prefix);
	const struct lp_class_route *route, *rival;

	lp_each_class_route (routes, route) {
		bool best = is_translatable(asking, route);

		lp_each_class_route (routes, rival)
			best = best && (rival == route || rival->color != route->color ||
					!is_translatable(asking, rival) ||
					lp_class_route_beats(route, rival->best) ||
					!lp_class_route_beats(rival, route->best));
		if (best)
			wish_for(asking, (struct lp_wish){ .like = route->best }, route->color,
				 route->best);
	}
}

static void ask(struct asking *asking)
{
	switch (asking->rule->source) {
	case LP_FROM_NETWORK:
		if (prefix_same(&asking->rule->prefix, asking->prefix))
			from_ip_route(asking, NULL);
		break;
	case LP_FROM_TUNNELS:
		from_tunnels(asking);
		break;
	case LP_FROM_UNICAST:
		from_unicast(asking);
		break;
	case LP_FROM_OTHER_FAMILY:
		from_other_family(asking);
		break;
	}
}

struct lp_wish *lp_wishes(struct bgp *bgp, const struct prefix *prefix)
{
	struct asking asking = { bgp, prefix };

	for (asking.safi = SAFI_MODULE_FIRST; asking.safi < SAFI_MAX; asking.safi++)
		darr_foreach_p (
			lp_config.family[family2afi(prefix->family)][asking.safi].injections,
			asking.rule)
			ask(&asking);
	return asking.wishes;
}
