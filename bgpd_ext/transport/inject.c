// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/inject.h"

#include "lib/darr.h"
#include "bgpd/bgp_nht.h"

#include "bgpd_ext/origin.h"
#include "bgpd_ext/table.h"
#include "bgpd_ext/transport/config.h"
#include "bgpd_ext/transport/index.h"
#include "bgpd_ext/transport/transport.h"
#include "bgpd_ext/transport/tunnel.h"
#include "bgpd_ext/transport/wish.h"
#include "include/seed.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_INJECTED, "Labelplane injected prefix");

PREDECL_HASH(injected);
PREDECL_DLIST(queue);

struct injected {
	struct injected_item item;
	struct queue_item queue_item;
	struct prefix prefix;
	/* A darr of our paths for it. */
	struct bgp_path_info **paths;
};

static int injected_cmp(const struct injected *a, const struct injected *b)
{
	return prefix_cmp(&a->prefix, &b->prefix);
}

static uint32_t injected_hash(const struct injected *entry)
{
	return lp_prefix_hash(&entry->prefix);
}

DECLARE_HASH(injected, struct injected, item, injected_cmp, injected_hash);
/* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it forgets queue_anywhere(). */
DECLARE_DLIST(queue, struct injected, queue_item);

static struct injected_head injected = INIT_HASH(injected);
static struct queue_head queue = INIT_DLIST(queue);
static struct event *worker, *refresher;

/* Takes it out of the darr. NULL if there is none. */
static struct bgp_path_info *take_path(struct bgp_path_info **paths, const struct bgp_dest *dest)
{
	for (unsigned int i = 0; i < darr_len(paths); i++) {
		struct bgp_path_info *path = paths[i];

		if (path->net == dest) {
			darr_remove(paths, i);
			return path;
		}
	}
	return NULL;
}

/* From here on bgpd keeps the path's validity and metric in step with the next hop. */
static void link_path(struct bgp_path_info *path, struct bgp_nexthop_cache *cache)
{
	cache->holds++;
	bgp_unlink_nexthop(path);
	path_nh_map(path, cache, true);
	bgp_nexthop_release(cache);

	path->extra->igpmetric = cache->metric;
	if (CHECK_FLAG(cache->flags, BGP_NEXTHOP_VALID))
		bgp_path_info_set_flag(path->net, path, BGP_PATH_VALID);
	else
		bgp_path_info_unset_flag(path->net, path, BGP_PATH_VALID);
}

static struct bgp_path_info *grant(struct bgp *bgp, struct injected *entry, struct lp_wish *wish)
{
	afi_t afi = family2afi(entry->prefix.family);
	struct bgp_dest *dest = bgp_afi_node_get(bgp->rib[afi][wish->safi], afi, wish->safi,
						 &entry->prefix, &wish->key);
	struct bgp_nexthop_cache *cache =
		wish->like ? wish->like->nexthop : lp_endpoint_get(&wish->endpoint);
	struct bgp_labels *labels = wish->like ? wish->like->extra->labels : NULL;
	struct bgp_path_info *path = take_path(entry->paths, dest);

	if (!path) {
		path = info_make(ZEBRA_ROUTE_BGP, BGP_ROUTE_REDISTRIBUTE, 0, bgp->peer_self,
				 bgp_attr_intern(wish->attr), dest);
		bgp_path_info_extra_get(path);
		bgp_path_info_add(dest, path);
	}

	if (path->attr != wish->attr || path->nexthop != cache || path->extra->labels != labels) {
		bgp_attr_unintern(&path->attr);
		path->attr = bgp_attr_intern(wish->attr);
		bgp_labels_unintern(&path->extra->labels);
		path->extra->labels = bgp_labels_intern(labels);
		path->uptime = monotime(NULL);
		link_path(path, cache);
		bgp_path_info_set_flag(dest, path, BGP_PATH_ATTR_CHANGED);
		lp_process(dest, path);
	}

	bgp_attr_unintern(&wish->attr);
	bgp_dest_unlock_node(dest);
	return path;
}

static void entry_free(struct injected *entry)
{
	injected_del(&injected, entry);
	darr_free(entry->paths);
	XFREE(MTYPE_LP_INJECTED, entry);
}

static void work_out(struct bgp *bgp, struct injected *entry)
{
	struct lp_wish *wishes = lp_wishes(bgp, &entry->prefix), *wish;
	struct bgp_path_info **granted = NULL, **unwanted;

	darr_foreach_p (wishes, wish)
		*darr_append(granted) = grant(bgp, entry, wish);
	darr_free(wishes);

	darr_foreach_p (entry->paths, unwanted)
		lp_retract(unwanted);
	darr_free(entry->paths);

	entry->paths = granted;
	if (!granted)
		entry_free(entry);
}

static void work(struct event *event)
{
	struct injected *entry;

	while (!event_should_yield(event) && (entry = queue_pop(&queue)))
		work_out(lp_transport_instance(), entry);
	if (queue_count(&queue))
		event_add_event(bm->master, work, NULL, 0, &worker);
}

static void enqueue(const struct prefix *prefix)
{
	struct injected *entry = injected_find(&injected, &(struct injected){ .prefix = *prefix });

	if (!entry) {
		entry = XCALLOC(MTYPE_LP_INJECTED, sizeof(*entry));
		entry->prefix = *prefix;
		injected_add(&injected, entry);
	}
	if (!queue_anywhere(entry))
		queue_add_tail(&queue, entry);
	event_add_event(bm->master, work, NULL, 0, &worker);
}

static bool is_source(afi_t afi, enum lp_source source)
{
	return lp_transport_instance() && CHECK_FLAG(lp_config.sources[afi], 1 << source);
}

void lp_inject_source_changed(safi_t safi, const struct prefix *prefix)
{
	enum lp_source source = safi == SAFI_UNICAST ? LP_FROM_UNICAST : LP_FROM_OTHER_FAMILY;

	if (is_source(family2afi(prefix->family), safi == SAFI_UNSPEC ? LP_FROM_TUNNELS : source))
		enqueue(prefix);
}

static void enqueue_indexed(struct lp_class_routes routes, void *unused)
{
	lp_inject_source_changed(SAFI_TRANSPORT, bgp_dest_get_prefix(routes.begin->dest));
}

static void enqueue_family(struct bgp *bgp, afi_t afi)
{
	const struct lp_injection *rule;

	for (safi_t safi = SAFI_MODULE_FIRST; safi < SAFI_MAX; safi++)
		darr_foreach_p (lp_config.family[afi][safi].injections, rule)
			if (rule->source == LP_FROM_NETWORK)
				enqueue(&rule->prefix);

	if (is_source(afi, LP_FROM_UNICAST))
		for (struct bgp_dest *dest = bgp_table_top(bgp->rib[afi][SAFI_UNICAST]); dest;
		     dest = bgp_route_next(dest))
			if (bgp_dest_has_bgp_path_info_data(dest))
				enqueue(bgp_dest_get_prefix(dest));
}

static void refresh(struct event *event)
{
	const struct lp_tunnel *tunnel;
	struct injected *entry;

	frr_each (injected, &injected, entry)
		enqueue(&entry->prefix);
	frr_each (lp_tunnels_const, &lp_tunnels, tunnel)
		lp_inject_source_changed(SAFI_UNSPEC, &tunnel->prefix);
	if (is_source(AFI_IP, LP_FROM_OTHER_FAMILY) || is_source(AFI_IP6, LP_FROM_OTHER_FAMILY))
		lp_index_walk(enqueue_indexed, NULL);
	enqueue_family(lp_transport_instance(), AFI_IP);
	enqueue_family(lp_transport_instance(), AFI_IP6);
}

void lp_injections_refresh(void)
{
	if (lp_transport_instance())
		event_add_event(bm->master, refresh, NULL, 0, &refresher);
}

static int on_route_map(struct bgp *bgp, const char *name)
{
	if (bgp == lp_transport_instance() && lp_config_uses_route_map(name))
		lp_injections_refresh();
	return 0;
}

/* The default RD is made from it. */
static int on_router_id(struct bgp *bgp, bool withdraw)
{
	if (bgp == lp_transport_instance() && !withdraw)
		lp_injections_refresh();
	return 0;
}

void lp_injections_init(void)
{
	hook_register(bgp_route_map_updated, on_route_map);
	hook_register(bgp_routerid_update, on_router_id);
}

void lp_injections_finish(void)
{
	struct injected *entry;

	event_cancel(&worker);
	event_cancel(&refresher);
	while (queue_pop(&queue))
		;
	frr_each_safe (injected, &injected, entry)
		entry_free(entry);
}
