// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/inherit.h"

#include "lib/libfrr.h"
#include "zebra/interface.h"
#include "zebra/zebra_rnh.h"
#include "zebra/zebra_router.h"
#include "zebra/zserv.h"

#include "zebra_ext/device.h"
#include "zebra_ext/grace.h"
#include "zebra_ext/policy.h"
#include "zebra_ext/port.h"
#include "zebra_ext/rib.h"

static struct event *ticker;
static bool over;

bool lp_in_grace(void)
{
	return lp_dataplane.inherits && !over;
}

static int on_next_hop(struct rnh *tracked, struct zserv *client)
{
	if (!lp_in_grace() || client->proto != ZEBRA_ROUTE_BGP)
		return false;

	/* Once it has been reachable, a failure is a real one. */
	if (tracked->state && !lp_device_is_in(&tracked->state->nhe->nhg))
		SET_FLAG(tracked->flags, ZEBRA_NHT_ANSWERED);
	return !CHECK_FLAG(tracked->flags, ZEBRA_NHT_ANSWERED);
}

static void report_next_hops(struct zserv *bgpd, struct zebra_vrf *vrf, afi_t afi)
{
	for (struct route_node *node = route_top(vrf->rnh_table[afi]); node;
	     node = route_next(node)) {
		struct rnh *tracked = node->info;

		if (tracked && !tracked->state && listnode_lookup(tracked->client_list, bgpd))
			zebra_send_rnh_update(tracked, bgpd, zvrf_id(vrf), 0);
	}
}

/* An inherited port that the configuration has not named by now follows it too. */
static void confirm_port(struct interface *ifp)
{
	const struct zebra_if *settings = ifp->info;
	bool inherited = false;

	frr_with_mutex (&lp_dataplane.lock)
		inherited = lp_port_end_inheritance(ifp->ifindex);
	if (inherited)
		dplane_intf_mpls_modify_state(ifp, settings->mpls_config == IF_ZEBRA_DATA_ON);
}

static void end(void)
{
	struct zserv *bgpd = zserv_find_client(ZEBRA_ROUTE_BGP, 0);
	struct interface *ifp;
	struct vrf *vrf;

	over = true;
	RB_FOREACH (vrf, vrf_id_head, &vrfs_by_id) {
		FOR_ALL_INTERFACES(vrf, ifp)
		confirm_port(ifp);
		for (afi_t afi = AFI_IP; bgpd && vrf_is_enabled(vrf) && afi <= AFI_IP6; afi++)
			report_next_hops(bgpd, vrf->info, afi);
	}
	lp_policies_report();

	lp_with_dataplane ()
		if (lp_dataplane.inherits)
			lp_inherit_sweep();
	/* The stale entries may have filled the table. */
	lp_rib_reinstall_lsps();
	lp_rib_reinstall_routes();
}

static void tick(struct event *event)
{
	lp_rib_resolve_again();
	if (zrouter.rib_sweep_time)
		end();
	else
		event_add_timer(zrouter.master, tick, NULL, 1, &ticker);
}

/* With "zebra --retain", whatever zebra does from here on leaves the maps alone. */
static int on_exit_soon(void)
{
	event_cancel(&ticker);
	frr_with_mutex (&lp_dataplane.lock)
		if (retain_mode)
			lp_dataplane_freeze();
	return 0;
}

void lp_grace_init(void)
{
	if (zrouter.graceful_restart)
		event_add_timer(zrouter.master, tick, NULL, 1, &ticker);
	hook_register(zebra_rnh_withheld, on_next_hop);
	hook_register(frr_early_fini, on_exit_soon);
}
