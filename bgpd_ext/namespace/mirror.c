// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/namespace/mirror.h"

#include "lib/jhash.h"
#include "bgpd/bgp_nexthop.h"
#include "bgpd/bgp_nht.h"

#include "bgpd_ext/labels.h"
#include "bgpd_ext/namespace/import.h"
#include "bgpd_ext/table.h"
#include "bgpd_ext/transport/transport.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_MIRROR, "Labelplane mirrored path");

PREDECL_HASH(mirrors);

struct mirror {
	struct mirrors_item item;
	const struct bgp_path_info *path;
	struct lp_private *priv;
};

static int mirror_cmp(const struct mirror *a, const struct mirror *b)
{
	return numcmp((uintptr_t)a->path, (uintptr_t)b->path);
}

static uint32_t mirror_hash(const struct mirror *mirror)
{
	return jhash(&mirror->path, sizeof(void *), 0);
}

DECLARE_HASH(mirrors, struct mirror, item, mirror_cmp, mirror_hash);

static struct mirrors_head mirrors = INIT_HASH(mirrors);

static struct mirror *find(const struct bgp_path_info *path)
{
	return mirrors_count(&mirrors) ? mirrors_find(&mirrors, &(struct mirror){ .path = path })
				       : NULL;
}

static void mirror_free(struct mirror *mirror)
{
	if (!mirror)
		return;

	if (!--mirror->priv->mirrors)
		lp_private_mark(mirror->priv);
	mirrors_del(&mirrors, mirror);
	XFREE(MTYPE_LP_MIRROR, mirror);
}

/* That of a route of our own, if it has none, is the router id. */
static struct prefix next_hop_of(const struct bgp_path_info *path)
{
	const struct attr *attr = path->attr;
	struct prefix address = { AF_INET, IPV4_MAX_BITLEN,
				  .u.prefix4 = attr->mp_nexthop_global_in };

	if (attr->mp_nexthop_len >= IPV6_MAX_BYTELEN && IS_MAPPED_IPV6(&attr->mp_nexthop_global))
		ipv4_mapped_ipv6_to_ipv4(&attr->mp_nexthop_global, &address.u.prefix4);
	else if (attr->mp_nexthop_len >= IPV6_MAX_BYTELEN &&
		 !IN6_IS_ADDR_UNSPECIFIED(&attr->mp_nexthop_global))
		address = (struct prefix){ AF_INET6, IPV6_MAX_BITLEN,
					   .u.prefix6 = attr->mp_nexthop_global };
	else if (path->sub_type != BGP_ROUTE_NORMAL && !address.u.prefix4.s_addr)
		address.u.prefix4 = bgp_dest_table(path->net)->bgp->router_id;
	return address;
}

static struct lp_private *wanted_for(const struct bgp_path_info *path)
{
	struct prefix address = next_hop_of(path);
	struct lp_namespace *namespace = lp_namespace_at(LP_BY_MIRROR, &address);
	struct lp_stack stack = namespace ? lp_path_stack(path) : (struct lp_stack){};

	/* The label field of an SRv6 route holds part of a SID. */
	if (!stack.depth || stack.label[0] < LP_LABEL_UNRESERVED || BGP_PATH_HOLDDOWN(path) ||
	    path->attr->srv6_l3vpn || path->attr->srv6_vpn)
		return NULL;
	return lp_private_get(namespace, stack.label[0]);
}

static void follow(struct bgp_dest *dest, void *unused)
{
	for (struct bgp_path_info *path = bgp_dest_get_bgp_path_info(dest); path;
	     path = path->next) {
		struct lp_private *priv = wanted_for(path);
		struct mirror *mirror = find(path);

		if (mirror && mirror->priv == priv)
			continue;

		mirror_free(mirror);
		if (!priv)
			continue;

		mirror = XMALLOC(MTYPE_LP_MIRROR, sizeof(*mirror));
		*mirror = (struct mirror){ .path = path, .priv = priv };
		mirrors_add(&mirrors, mirror);
		if (!priv->mirrors++)
			lp_private_mark(priv);
	}
}

void lp_mirrors_refresh(void)
{
	lp_each_route(lp_transport_instance(), AFI_IP, SAFI_MPLS_VPN, follow, NULL);
	lp_each_route(lp_transport_instance(), AFI_IP6, SAFI_MPLS_VPN, follow, NULL);
}

void lp_mirrors_list(const struct lp_private *priv, struct lp_users *users)
{
	const struct mirror *mirror;

	frr_each (mirrors_const, &mirrors, mirror)
		if (mirror->priv == priv)
			lp_users_add_route(users, mirror->path->net, mirror->path, ", mirrored");
}

static void untrack(struct lp_namespace *namespace)
{
	if (namespace->mirrored)
		bgp_nexthop_release(namespace->mirrored);
	namespace->mirrored = NULL;
}

void lp_mirror_track(struct lp_namespace *namespace)
{
	struct bgp *bgp = lp_transport_instance();
	struct bgp_nexthop_cache *wanted =
		bgp && namespace->config.mirror.family
			? bgp_nexthop_hold(bgp, &namespace->config.mirror)
			: NULL;

	untrack(namespace);
	namespace->mirrored = wanted;
}

static int on_best_path(struct bgp_dest *dest, struct bgp_path_info *best)
{
	const struct bgp_table *table = bgp_dest_table(dest);

	if (table->safi == SAFI_MPLS_VPN && lp_namespaces_count(&lp_namespaces) &&
	    table->bgp == lp_transport_instance())
		follow(dest, NULL);
	return 0;
}

static int on_path_reaped(struct bgp_dest *dest, struct bgp_path_info *path)
{
	mirror_free(find(path));
	return 0;
}

static int on_next_hop_changed(struct bgp_nexthop_cache *cache)
{
	struct lp_namespace *namespace = lp_namespace_at(LP_BY_MIRROR, &cache->prefix);

	if (namespace && namespace->mirrored == cache)
		lp_privates_mark_all(namespace);
	return 0;
}

static int on_instance_deleted(struct bgp *bgp)
{
	struct lp_namespace *namespace;
	struct mirror *mirror;

	if (bgp != bgp_get_default())
		return 0;

	frr_each_safe (mirrors, &mirrors, mirror)
		mirror_free(mirror);
	frr_each (lp_namespaces, &lp_namespaces, namespace)
		untrack(namespace);
	return 0;
}

void lp_mirrors_init(void)
{
	hook_register(bgp_label_bind, on_best_path);
	hook_register(bgp_path_reaped, on_path_reaped);
	hook_register(bgp_nexthop_changed, on_next_hop_changed);
	hook_register(bgp_inst_delete, on_instance_deleted);
}
