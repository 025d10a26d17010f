// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/endpoint.h"

#include "lib/darr.h"
#include "lib/nexthop_group.h"
#include "bgpd/bgp_nht.h"

#include "bgpd_ext/transport/config.h"
#include "bgpd_ext/transport/resolve.h"
#include "bgpd_ext/transport/transport.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_ENDPOINT, "Labelplane endpoint");

DECLARE_DLIST(lp_marked, struct lp_endpoint, marked_item);
DECLARE_DLIST(lp_color_only, struct lp_endpoint, color_only_item);

struct lp_endpoints_head lp_endpoints = INIT_RBTREE_UNIQ(lp_endpoints);
static struct lp_marked_head marked = INIT_DLIST(marked);
/* Those that a tunnel to another address may serve. */
static struct lp_color_only_head color_only = INIT_DLIST(color_only);
static struct event *resolver;

int lp_endpoint_cmp(const struct lp_endpoint *a, const struct lp_endpoint *b)
{
	const struct lp_endpoint_key *x = &a->key, *y = &b->key;

	if (x->prefix.family != y->prefix.family)
		return numcmp(x->prefix.family, y->prefix.family);

	const int order[] = {
		memcmp(&x->prefix.u, &y->prefix.u, prefix_blen(&x->prefix)),
		numcmp(x->prefix.prefixlen, y->prefix.prefixlen),
		numcmp(x->color, y->color),
		numcmp(x->kind, y->kind),
		numcmp(x->color_only, y->color_only),
		numcmp(x->depth, y->depth),
		numcmp(x->on_link, y->on_link),
	};

	for (size_t i = 0; i < array_size(order); i++)
		if (order[i])
			return order[i];
	return 0;
}

static void release_all(struct bgp_nexthop_cache **held)
{
	struct bgp_nexthop_cache **each;

	darr_foreach_p (held, each)
		bgp_nexthop_release(*each);
	darr_free(held);
}

static bool same_nexthops(const struct nexthop *a, const struct nexthop *b)
{
	for (; a && b; a = a->next, b = b->next)
		if (!nexthop_same(a, b))
			return false;
	return !a && !b;
}

static bool same_way(const struct lp_endpoint *endpoint, const struct lp_way *way)
{
	const struct lp_resolution *old = &endpoint->resolution;

	return old->by_class == way->resolution.by_class &&
	       old->binding_sid == way->resolution.binding_sid &&
	       darr_len(endpoint->via) == darr_len(way->via) &&
	       (!way->via ||
		!memcmp(endpoint->via, way->via, darr_len(way->via) * sizeof(void *))) &&
	       same_nexthops(endpoint->cache->nexthop, way->nexthops);
}

/* Returns what bgpd calls the change flags. */
static uint8_t resolve(struct lp_endpoint *endpoint)
{
	struct bgp_nexthop_cache *cache = endpoint->cache, **old_via = endpoint->via, **each;
	struct lp_way way = lp_find_way(endpoint);
	uint8_t changes = (same_way(endpoint, &way) ? 0 : BGP_NEXTHOP_CHANGED) |
			  (cache->metric == way.cost ? 0 : BGP_NEXTHOP_METRIC_CHANGED);
	bool labeled = false;

	bnc_nexthop_free(cache);
	cache->nexthop = way.nexthops;
	cache->nexthop_num = 0;
	for (const struct nexthop *nexthop = way.nexthops; nexthop; nexthop = nexthop->next) {
		cache->nexthop_num++;
		labeled |= nexthop->nh_label != NULL;
	}
	COND_FLAG(cache->flags, BGP_NEXTHOP_VALID, way.nexthops);
	COND_FLAG(cache->flags, BGP_NEXTHOP_LABELED_VALID, labeled);
	cache->metric = way.cost;
	cache->resolved_prefix = way.over;
	cache->last_update = monotime(NULL);
	endpoint->resolution = way.resolution;
	endpoint->resolutions++;

	endpoint->via = way.via;
	darr_foreach_p (way.via, each)
		(*each)->holds++;
	release_all(old_via);
	return changes;
}

static void resolve_marked(struct event *event)
{
	struct lp_endpoint *endpoint;

	while ((endpoint = lp_marked_pop(&marked))) {
		endpoint->cache->change_flags = resolve(endpoint);
		if (endpoint->cache->change_flags)
			evaluate_paths(endpoint->cache);
	}
}

static void mark(struct lp_endpoint *endpoint)
{
	if (lp_marked_anywhere(endpoint))
		return;

	lp_marked_add_tail(&marked, endpoint);
	event_add_event(bm->master, resolve_marked, NULL, 0, &resolver);
}

struct bgp_nexthop_cache *lp_endpoint_get(const struct lp_endpoint_key *key)
{
	struct lp_endpoint *endpoint =
		lp_endpoints_find(&lp_endpoints, &(struct lp_endpoint){ .key = *key });

	if (endpoint)
		return endpoint->cache;

	endpoint = XCALLOC(MTYPE_LP_ENDPOINT, sizeof(*endpoint));
	endpoint->key = *key;
	bgp_nexthop_cache_init(&endpoint->tree);
	endpoint->cache = bnc_new(&endpoint->tree, &endpoint->key.prefix, key->color, 0);
	endpoint->cache->afi = family2afi(key->prefix.family);
	endpoint->cache->bgp = lp_transport_instance();
	endpoint->cache->ext = &endpoint->resolution;
	endpoint->plain = bgp_nexthop_hold(endpoint->cache->bgp, &endpoint->key.prefix);

	lp_endpoints_add(&lp_endpoints, endpoint);
	if (key->color_only)
		lp_color_only_add_tail(&color_only, endpoint);
	resolve(endpoint);
	return endpoint->cache;
}

static void detach(struct lp_endpoint *endpoint)
{
	struct bgp_nexthop_cache **via = endpoint->via;

	lp_endpoints_del(&lp_endpoints, endpoint);
	if (lp_marked_anywhere(endpoint))
		lp_marked_del(&marked, endpoint);
	if (endpoint->key.color_only)
		lp_color_only_del(&color_only, endpoint);

	bgp_nexthop_release(endpoint->plain);
	endpoint->plain = NULL;
	endpoint->via = NULL;
	release_all(via);
}

static int on_freed(struct bgp_nexthop_cache *cache)
{
	struct lp_endpoint *endpoint = lp_endpoint_of(cache);

	if (endpoint && endpoint->plain)
		detach(endpoint);
	XFREE(MTYPE_LP_ENDPOINT, endpoint);
	return 0;
}

static struct lp_endpoint *first_under(const struct prefix *prefix)
{
	struct lp_endpoint start = { .key.prefix = *prefix };

	return lp_endpoints_find_gteq(&lp_endpoints, &start);
}

static bool is_under(const struct lp_endpoint *endpoint, const struct prefix *prefix)
{
	return endpoint && endpoint->key.prefix.family == prefix->family &&
	       prefix_match(prefix, &endpoint->key.prefix);
}

static bool looks_in(const struct lp_endpoint *endpoint, uint32_t color)
{
	struct lp_scheme scheme = lp_scheme_of(&endpoint->key);

	for (unsigned int i = 0; i < scheme.count; i++)
		if (scheme.color[i] == color)
			return true;
	return false;
}

/* An IPv4-mapped host route also serves the IPv4 address. */
static bool unmap(const struct prefix *prefix, struct prefix *ipv4)
{
	if (prefix->prefixlen != IPV6_MAX_BITLEN || !IS_MAPPED_IPV6(&prefix->u.prefix6))
		return false;

	*ipv4 = (struct prefix){ .family = AF_INET, .prefixlen = IPV4_MAX_BITLEN };
	ipv4_mapped_ipv6_to_ipv4(&prefix->u.prefix6, &ipv4->u.prefix4);
	return true;
}

bool lp_endpoints_exist_under(const struct prefix *prefix)
{
	struct prefix ipv4;

	return is_under(first_under(prefix), prefix) ||
	       (unmap(prefix, &ipv4) && lp_endpoints_exist_under(&ipv4));
}

void lp_endpoints_mark_covered(uint32_t color, const struct prefix *prefix)
{
	struct prefix ipv4;

	if (unmap(prefix, &ipv4))
		lp_endpoints_mark_covered(color, &ipv4);
	for (struct lp_endpoint *each = first_under(prefix); is_under(each, prefix);
	     each = lp_endpoints_next(&lp_endpoints, each))
		if (looks_in(each, color))
			mark(each);
}

void lp_endpoints_mark_tunnel(uint32_t color, const struct prefix *prefix)
{
	struct lp_endpoint *endpoint;

	lp_endpoints_mark_covered(color, prefix);
	frr_each (lp_color_only, &color_only, endpoint)
		if (endpoint->key.color == color)
			mark(endpoint);
}

void lp_endpoints_mark_all(void)
{
	struct lp_endpoint *endpoint;

	frr_each (lp_endpoints, &lp_endpoints, endpoint)
		mark(endpoint);
}

static int on_plain_changed(struct bgp_nexthop_cache *plain)
{
	if (!plain->holds || plain->ext)
		return 0;

	for (struct lp_endpoint *each = first_under(&plain->prefix); each && each->plain == plain;
	     each = lp_endpoints_next(&lp_endpoints, each))
		mark(each);
	return 0;
}

void lp_resolver_init(void)
{
	hook_register(bgp_nexthop_freed, on_freed);
	hook_register(bgp_nexthop_changed, on_plain_changed);
}

/* Each is freed when bgpd lets go of its paths. */
void lp_resolver_finish(void)
{
	while (lp_endpoints_count(&lp_endpoints))
		detach(lp_endpoints_first(&lp_endpoints));
	event_cancel(&resolver);
}
