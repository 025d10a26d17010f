// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/endpoint.h"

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

int lp_endpoint_key_cmp(const struct lp_endpoint_key *a, const struct lp_endpoint_key *b)
{
	if (a->prefix.family != b->prefix.family)
		return numcmp(a->prefix.family, b->prefix.family);

	const int order[] = {
		memcmp(&a->prefix.u, &b->prefix.u, prefix_blen(&a->prefix)),
		numcmp(a->prefix.prefixlen, b->prefix.prefixlen),
		numcmp(a->color, b->color),
		numcmp(a->kind, b->kind),
		numcmp(a->color_only, b->color_only),
		numcmp(a->depth, b->depth),
		numcmp(a->on_link, b->on_link),
		numcmp(a->has_rd, b->has_rd),
		memcmp(a->rd, b->rd, sizeof(a->rd)),
	};

	for (size_t i = 0; i < array_size(order); i++)
		if (order[i])
			return order[i];
	return 0;
}

lp_identity lp_endpoint_key_identity(const struct lp_endpoint_key *key)
{
	const uint32_t fields[] = { key->color, key->kind, key->color_only, key->depth,
				    key->on_link };

	return lp_identify(lp_identify(0, fields, sizeof(fields)), key->rd, sizeof(key->rd));
}

static void resolve_marked(struct event *event)
{
	struct lp_endpoint *endpoint;

	while ((endpoint = lp_marked_pop(&marked)))
		lp_virtual_update(&endpoint->base, lp_find_way(endpoint));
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
		return endpoint->base.cache;

	endpoint = XCALLOC(MTYPE_LP_ENDPOINT, sizeof(*endpoint));
	endpoint->key = *key;
	lp_virtual_init(&endpoint->base, LP_VIRTUAL_ENDPOINT, lp_transport_instance(), &key->prefix,
			key->color);
	endpoint->base.resolution.identity = lp_endpoint_key_identity(key);
	endpoint->plain = bgp_nexthop_hold(endpoint->base.cache->bgp, &endpoint->key.prefix);

	lp_endpoints_add(&lp_endpoints, endpoint);
	if (key->color_only)
		lp_color_only_add_tail(&color_only, endpoint);
	lp_virtual_take(&endpoint->base, lp_find_way(endpoint));
	return endpoint->base.cache;
}

static void detach(struct lp_endpoint *endpoint)
{
	lp_endpoints_del(&lp_endpoints, endpoint);
	if (lp_marked_anywhere(endpoint))
		lp_marked_del(&marked, endpoint);
	if (endpoint->key.color_only)
		lp_color_only_del(&color_only, endpoint);

	bgp_nexthop_release(endpoint->plain);
	endpoint->plain = NULL;
	lp_virtual_detach(&endpoint->base);
}

static int on_freed(struct bgp_nexthop_cache *cache)
{
	struct lp_endpoint *endpoint = lp_endpoint_of(cache);

	if (!endpoint)
		return 0;

	if (endpoint->plain)
		detach(endpoint);
	lp_virtual_finish(&endpoint->base);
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
	return endpoint->key.kind == LP_ENDPOINT_CONTEXT;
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
