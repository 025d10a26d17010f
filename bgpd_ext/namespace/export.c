// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/namespace/export.h"

#include "bgpd/bgp_aspath.h"
#include "bgpd/bgp_ecommunity.h"

#include "bgpd_ext/attr.h"
#include "bgpd_ext/labels.h"
#include "bgpd_ext/namespace/import.h"
#include "bgpd_ext/origin.h"
#include "bgpd_ext/transport/transport.h"

struct lp_namespace *lp_exporter_of(const struct bgp_path_info *path)
{
	struct lp_namespace **found;

	if (path->sub_type == BGP_ROUTE_NORMAL ||
	    bgp_dest_table(path->net)->safi != SAFI_PRIVATE_VPN)
		return NULL;

	found = lp_namespaces_with(LP_BY_RD, bgp_dest_get_prefix(path->net->pdest)->u.val);
	return found ? found[0] : NULL;
}

static void replace_targets(struct attr *attr, struct ecommunity *targets)
{
	struct ecommunity *old = bgp_attr_get_ecommunity(attr);
	struct ecommunity *new = old ? ecommunity_dup(old) : ecommunity_new();

	ecommunity_strip_rts(new);
	if (targets)
		new = ecommunity_merge(new, targets);
	if (!new->size)
		ecommunity_free(&new);
	bgp_attr_set_ecommunity(attr, new);
}

/* The route is the PE's: it has its address and its label. */
static void speak_for_mirror(struct attr *attr, const struct lp_private *priv)
{
	struct ipaddr address = lp_ipaddr_of(&priv->namespace->config.mirror);

	lp_put_next_hop(attr, address);
	attr->rmap_change_flags = IS_IPADDR_V4(&address) ? BATTR_RMAP_IPV4_NHOP_CHANGED
							 : BATTR_RMAP_IPV6_GLOBAL_NHOP_CHANGED;
	lp_attr_set(attr, &(struct lp_attr){ .stack = { 1, { priv->label } } });
}

static void originate(struct bgp *bgp, struct lp_private *priv, safi_t safi)
{
	struct lp_namespace *namespace = priv->namespace;
	struct prefix prefix = lp_private_prefix(priv->label);
	bool vpn = safi == SAFI_PRIVATE_VPN;
	struct prefix_rd key = vpn ? namespace->config.rd : lp_unicast_key(namespace->number);
	struct aspath *empty_path;
	struct attr attr;

	bgp_attr_default_set(&attr, bgp, BGP_ORIGIN_IGP);
	empty_path = attr.aspath;
	if (priv->chosen) {
		attr = *priv->chosen->attr;
		attr.weight = BGP_ATTR_DEFAULT_WEIGHT;
		lp_attr_set(&attr, &(struct lp_attr){});
	}
	lp_put_next_hop(&attr, (struct ipaddr){ IPADDR_V4 });
	attr.rmap_change_flags = 0;
	if (vpn && priv->mirrors && !priv->configured)
		speak_for_mirror(&attr, priv);
	replace_targets(&attr, vpn ? namespace->config.export : NULL);

	lp_originate(vpn ? &priv->exported : &priv->offered, bgp->rib[AFI_IP][safi], &key, &prefix,
		     &attr);
	aspath_unintern(&empty_path);
}

void lp_export_update(struct lp_private *priv, bool usable)
{
	const struct lp_namespace *namespace = priv->namespace;
	struct bgp *bgp = lp_transport_instance();
	bool own = usable && priv->source == LP_CONFIGURED;
	bool mirrored = priv->mirrors && !priv->configured && namespace->config.mirror.family;
	bool tied = priv->chosen &&
		    bgp_dest_table(priv->chosen->net)->safi == SAFI_PRIVATE_UNICAST &&
		    lp_unicast_number(priv->chosen->net);

	if (bgp && namespace->config.has_rd && (own || mirrored || tied))
		originate(bgp, priv, SAFI_PRIVATE_VPN);
	else
		lp_retract(&priv->exported);

	if (bgp && namespace->has_unicast_neighbor && usable && !tied &&
	    priv->source != LP_ADVERTISED)
		originate(bgp, priv, SAFI_PRIVATE_UNICAST);
	else
		lp_retract(&priv->offered);
}
