// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/entry.h"

#include <bpf/bpf.h>

#include "lib/jhash.h"
#include "zebra/rt.h"
#include "zebra/zebra_dplane.h"

#include "include/seed.h"
#include "zebra_ext/device.h"
#include "zebra_ext/retire.h"
#include "zebra_ext/route.h"

DEFINE_MTYPE_STATIC(LABELPLANE, IMPOSITION, "Labelplane imposition");
DEFINE_MTYPE_STATIC(LABELPLANE, ROUTE, "Labelplane route");

PREDECL_HASH(impositions);
PREDECL_HASH(routes);

struct imposition {
	struct impositions_item item;
	/* Those of its entry. */
	const struct lp_leg *legs;
	unsigned int count;

	uint32_t id;
	unsigned int references;
};

struct route {
	struct routes_item item;
	struct route_key {
		uint32_t table;
		uint8_t family, bits, source_bits, unused;
		struct in6_addr address, source;
	} key;
	struct imposition *imposition;
};

static int imposition_cmp(const struct imposition *a, const struct imposition *b)
{
	return numcmp(a->count, b->count) ?: memcmp(a->legs, b->legs, a->count * sizeof(*a->legs));
}

static uint32_t imposition_hash(const struct imposition *imposition)
{
	return jhash(imposition->legs, imposition->count * sizeof(*imposition->legs),
		     lp_hash_seed());
}

static int route_cmp(const struct route *a, const struct route *b)
{
	return memcmp(&a->key, &b->key, sizeof(a->key));
}

static uint32_t route_hash(const struct route *route)
{
	return jhash(&route->key, sizeof(route->key), lp_hash_seed());
}

DECLARE_HASH(impositions, struct imposition, item, imposition_cmp, imposition_hash);
DECLARE_HASH(routes, struct route, item, route_cmp, route_hash);

static struct impositions_head impositions = INIT_HASH(impositions);
static struct routes_head routes = INIT_HASH(routes);

/* Takes a reference. On failure returns NULL and sets *error. */
static struct imposition *imposition_get(const struct lp_plan *plan, const char **error)
{
	struct imposition wanted = { .legs = plan->legs, .count = plan->count };
	struct imposition *imposition = impositions_find(&impositions, &wanted);
	struct lp_entry_key key = { LP_SPACE_IMPOSE, lp_dataplane.last_id.imposition };

	if (imposition) {
		imposition->references++;
		return imposition;
	}

	do
		key.label = key.label % (LP_TAG - 1) + 1;
	while (lp_entry_find(key));
	lp_dataplane.last_id.imposition = key.label;

	*error = lp_entry_set(key, plan);
	if (*error)
		return NULL;

	imposition = XMALLOC(MTYPE_IMPOSITION, sizeof(*imposition));
	*imposition = wanted;
	imposition->legs = lp_entry_find(key)->group->legs;
	imposition->id = key.label;
	imposition->references = 1;
	impositions_add(&impositions, imposition);
	return imposition;
}

static void imposition_put(void *thing)
{
	struct imposition *imposition = thing;

	if (--imposition->references)
		return;

	impositions_del(&impositions, imposition);
	lp_entry_delete((struct lp_entry_key){ LP_SPACE_IMPOSE, imposition->id });
	XFREE(MTYPE_IMPOSITION, imposition);
}

/* The kernel's route changes after ours, so the last reference lingers. */
static void imposition_release(struct imposition *imposition)
{
	if (imposition->references > 1)
		imposition_put(imposition);
	else
		lp_retire(imposition_put, imposition);
}

static struct route route_in(uint32_t table, const struct prefix *prefix,
			     const struct prefix *source)
{
	struct route route = { .key = { table, prefix->family, prefix->prefixlen } };

	memcpy(&route.key.address, &prefix->u.val, prefix_blen(prefix));
	if (source) {
		route.key.source_bits = source->prefixlen;
		route.key.source = source->u.prefix6;
	}
	return route;
}

static struct route route_of(const struct zebra_dplane_ctx *ctx)
{
	return route_in(dplane_ctx_get_table(ctx), dplane_ctx_get_dest(ctx),
			dplane_ctx_get_src(ctx));
}

/* backups may be NULL. */
static void plan_route(struct lp_plan *plan, const struct prefix *prefix,
		       const struct nexthop_group *primaries, const struct nexthop_group *backups)
{
	struct nexthop *nexthop;

	lp_plan_init(plan);
	for (ALL_NEXTHOPS_PTR(primaries, nexthop))
		lp_plan_add(plan, nexthop, LP_TIER_PRIMARY, prefix);
	for (nexthop = backups ? backups->nexthop : NULL; nexthop; nexthop = nexthop_next(nexthop))
		lp_plan_add(plan, nexthop, LP_TIER_BACKUP, prefix);
}

/* What fits on every leg, so that the kernel fragments, or sends ICMP, ahead of the push. */
static uint32_t route_mtu(const struct lp_plan *plan, const struct zebra_dplane_ctx *ctx)
{
	uint32_t mtu = MIN(dplane_ctx_get_mtu(ctx) ?: LP_DEVICE_MTU,
			   dplane_ctx_get_nh_mtu(ctx) ?: LP_DEVICE_MTU);

	for (const struct lp_leg *leg = plan->legs; leg < plan->legs + plan->count; leg++)
		mtu = MIN(mtu, leg->adjacency->value.mtu - leg->depth * sizeof(mpls_lse_t));
	return mtu;
}

/* False for a route that cannot have a tag. */
static bool tag_of(const struct route *route, struct lp_route_key *key)
{
	*key = (struct lp_route_key){ LP_TAG | route->key.table << 8 | route->key.bits,
				      route->key.address.s6_addr32[0] };
	return route->key.family == AF_INET && route->key.table < LP_TAG >> 8;
}

/* What the kernel's route is to carry. While the map is full, that is the id itself. */
static uint32_t publish(const struct route *route)
{
	struct lp_route_key key;

	if (tag_of(route, &key) &&
	    !bpf_map_update_elem(lp_dataplane.map.routes, &key, &route->imposition->id, BPF_ANY))
		return key.tag;
	return route->imposition->id;
}

/* Once the kernel's route has gone too. */
static void route_free(void *thing)
{
	struct route *route = thing;
	struct lp_route_key key;

	if (tag_of(route, &key) && !routes_find(&routes, route))
		bpf_map_delete_elem(lp_dataplane.map.routes, &key);
	XFREE(MTYPE_ROUTE, route);
}

static const char *divert(struct zebra_dplane_ctx *ctx)
{
	struct route wanted = route_of(ctx), *route;
	struct dplane_route_divert target;
	const char *error = NULL;
	struct lp_plan plan;

	if (!lp_dataplane_loaded())
		return lp_dataplane.error;

	plan_route(&plan, dplane_ctx_get_dest(ctx), dplane_ctx_get_ng(ctx),
		   dplane_ctx_get_backup_ng(ctx));
	wanted.imposition = imposition_get(&plan, &error);
	if (!wanted.imposition)
		return error;

	route = routes_find(&routes, &wanted);
	if (route) {
		imposition_release(route->imposition);
		route->imposition = wanted.imposition;
	} else {
		route = XMALLOC(MTYPE_ROUTE, sizeof(*route));
		*route = wanted;
		routes_add(&routes, route);
	}

	target = (struct dplane_route_divert){
		.ifindex = lp_device_ifindex(),
		.gate = lp_device_gateway(wanted.key.family),
		.id = publish(route),
		.mtu = route_mtu(&plan, ctx),
	};
	dplane_ctx_set_route_divert(ctx, &target);
	return NULL;
}

const char *lp_route_install(struct zebra_dplane_ctx *ctx)
{
	bool labeled = !RSYSTEM_ROUTE(dplane_ctx_get_type(ctx)) &&
		       lp_nexthops_labeled(dplane_ctx_get_ng(ctx));
	const char *error = labeled ? divert(ctx) : NULL;

	if (!labeled || error)
		lp_route_delete(ctx);
	return error;
}

void lp_route_delete(const struct zebra_dplane_ctx *ctx)
{
	struct route key = route_of(ctx), *route = routes_find(&routes, &key);

	if (!route)
		return;

	imposition_release(route->imposition);
	routes_del(&routes, route);
	lp_retire(route_free, route);
}

const char *lp_route_difference(const struct route_node *node, const struct route_entry *zebras)
{
	const struct prefix *prefix, *source;
	struct lp_route_key key;
	struct route wanted, *route;
	struct lp_plan plan;
	uint32_t id;

	srcdest_rnode_prefixes(node, &prefix, &source);
	wanted = route_in(zebras->table, prefix, source);
	route = routes_find(&routes, &wanted);
	if (!route)
		return "has no imposition";

	plan_route(&plan, prefix, &zebras->nhe->nhg, zebra_nhg_get_backup_nhg(zebras->nhe));
	if (!lp_entry_has_plan(
		    lp_entry_find((struct lp_entry_key){ LP_SPACE_IMPOSE, route->imposition->id }),
		    &plan))
		return "has other legs than zebra's";
	if (tag_of(route, &key) && routes_count(&routes) < lp_dataplane.max_entries &&
	    (bpf_map_lookup_elem(lp_dataplane.map.routes, &key, &id) ||
	     id != route->imposition->id))
		return "has another imposition in the map";
	return NULL;
}

bool lp_route_has_key(struct lp_route_key key)
{
	struct route route = { .key = { (key.tag & ~LP_TAG) >> 8, AF_INET, key.tag & UINT8_MAX } };

	route.key.address.s6_addr32[0] = key.network;
	return routes_find(&routes, &route);
}

bool lp_route_imposition(uint32_t table, const struct prefix *prefix, uint32_t *id)
{
	struct route wanted = route_in(table, prefix, NULL), *route = routes_find(&routes, &wanted);
	struct lp_route_key key;

	if (route &&
	    (!tag_of(route, &key) || bpf_map_lookup_elem(lp_dataplane.map.routes, &key, id)))
		*id = route->imposition->id;
	return route;
}

size_t lp_route_count(void)
{
	return routes_count(&routes);
}

size_t lp_imposition_count(void)
{
	return impositions_count(&impositions);
}

void lp_routes_finish(void)
{
	struct route *route;

	while ((route = routes_pop(&routes))) {
		imposition_put(route->imposition);
		XFREE(MTYPE_ROUTE, route);
	}
}
