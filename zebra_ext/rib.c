// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/leg.h"

#include "lib/workqueue.h"
#include "zebra/rib.h"
#include "zebra/rt.h"
#include "zebra/zebra_dplane.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"

#include "zebra_ext/bgpd.h"
#include "zebra_ext/device.h"
#include "zebra_ext/rib.h"

/* Lets the changes to several interfaces share one walk. */
#define GATHER_MSEC 50

static void reinstall_lsp(struct hash_bucket *bucket, void *unused)
{
	struct zebra_lsp *lsp = bucket->data;

	/* zebra takes the flag to mean "in flight" too, and deletes only what has it. */
	if (lsp->best_nhlfe && dplane_lsp_update(lsp) == ZEBRA_DPLANE_REQUEST_QUEUED)
		SET_FLAG(lsp->flags, LSP_FLAG_INSTALLED);
}

static void reinstall_route(struct route_node *node)
{
	const rib_dest_t *dest = rib_dest_from_rnode(node);
	struct route_entry *route = dest ? dest->selected_fib : NULL;

	if (route && !CHECK_FLAG(route->status, ROUTE_ENTRY_REMOVED) &&
	    lp_nexthops_labeled(&route->nhe->nhg))
		rib_install_kernel(node, route, route);
}

static void reinstall_lsps(struct event *event)
{
	if (zebra_router_in_shutdown())
		return;

	lp_tell_bgpd(LP_MESSAGE_RETRY, NULL, 0);
	hash_iterate(zebra_vrf_lookup_by_id(VRF_DEFAULT)->lsp_table, reinstall_lsp, NULL);
}

static void resolve_again(struct route_node *node)
{
	struct route_entry *route;

	RNODE_FOREACH_RE (node, route) {
		if (route->type != ZEBRA_ROUTE_BGP ||
		    CHECK_FLAG(route->flags, ZEBRA_FLAG_SELFROUTE) ||
		    CHECK_FLAG(route->status, ROUTE_ENTRY_REMOVED))
			continue;
		if (!nexthop_group_active_nexthop_num(&route->nhe->nhg) ||
		    lp_device_is_in(&route->nhe->nhg)) {
			SET_FLAG(route->status, ROUTE_ENTRY_CHANGED);
			rib_queue_add(node);
		}
	}
}

static void each_route(void (*visit)(struct route_node *node))
{
	struct zebra_router_table *each;

	if (zebra_router_in_shutdown())
		return;

	RB_FOREACH (each, zebra_router_table_head, &zrouter.tables) {
		if (each->safi != SAFI_UNICAST)
			continue;
		for (struct route_node *node = route_top(each->table); node;
		     node = srcdest_route_next(node))
			visit(node);
	}
}

static void reinstall_routes(struct event *event)
{
	each_route(reinstall_route);
}

bool lp_rib_is_busy(void)
{
	return zrouter.mq->size || !work_queue_empty(zrouter.lsp_process_q) ||
	       dplane_get_in_queue_len();
}

void lp_rib_resolve_again(void)
{
	each_route(resolve_again);
}

/* Routes from an earlier second are stale. */
static time_t aged_at;

static void age(struct route_node *node)
{
	struct route_entry *route;

	RNODE_FOREACH_RE (node, route)
		if (route->type == ZEBRA_ROUTE_BGP)
			route->uptime = MIN(route->uptime, aged_at - 1);
}

static void delete_aged(struct route_node *node)
{
	struct route_entry *route, *next;

	RNODE_FOREACH_RE_SAFE (node, route, next)
		if (route->type == ZEBRA_ROUTE_BGP && route->uptime < aged_at &&
		    !CHECK_FLAG(route->status, ROUTE_ENTRY_REMOVED))
			rib_delnode(node, route);
}

void lp_rib_sweep_bgp_routes(void)
{
	each_route(delete_aged);
}

void lp_rib_mark_bgp_routes(void)
{
	aged_at = monotime(NULL);
	each_route(age);
}

void lp_rib_reinstall_lsps(void)
{
	static struct event *pending;

	event_add_timer_msec(zrouter.master, reinstall_lsps, NULL, GATHER_MSEC, &pending);
}

void lp_rib_reinstall_routes(void)
{
	static struct event *pending;

	event_add_timer_msec(zrouter.master, reinstall_routes, NULL, GATHER_MSEC, &pending);
}
