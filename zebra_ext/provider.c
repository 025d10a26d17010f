// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/entry.h"

#include "zebra/interface.h"
#include "zebra/rt.h"
#include "zebra/zebra_mpls.h"

#include "include/ratelimit.h"
#include "zebra_ext/carrier.h"
#include "zebra_ext/counter.h"
#include "zebra_ext/device.h"
#include "zebra_ext/icmp.h"
#include "zebra_ext/inherit.h"
#include "zebra_ext/lsp.h"
#include "zebra_ext/namespace.h"
#include "zebra_ext/port.h"
#include "zebra_ext/provider.h"
#include "zebra_ext/retire.h"
#include "zebra_ext/rib.h"
#include "zebra_ext/route.h"
#include "zebra_ext/rtnl.h"
#include "zebra_ext/shortcut.h"

static struct lp_ratelimit refusal_log;

static void refuse(struct zebra_dplane_ctx *ctx)
{
	dplane_ctx_set_status(ctx, ZEBRA_DPLANE_REQUEST_FAILURE);
}

static void install_lsp(struct zebra_dplane_ctx *ctx)
{
	const char *error = lp_lsp_install(ctx);

	if (!error)
		return;

	refuse(ctx);
	if (lp_ratelimit_pass(&refusal_log))
		flog_warn(EC_LP_INSTALL, "labelplane: label %u is not installed: %s",
			  dplane_ctx_get_in_label(ctx), error);
}

static void install_route(struct zebra_dplane_ctx *ctx)
{
	const char *error;

	/* It resolves over a route of the last zebra's. The kernel's route stays until that is
	 * replaced. */
	if (!RSYSTEM_ROUTE(dplane_ctx_get_type(ctx)) && lp_device_is_in(dplane_ctx_get_ng(ctx))) {
		dplane_ctx_set_skip_kernel(ctx);
		return;
	}

	error = lp_route_install(ctx);
	if (!error)
		return;

	refuse(ctx);
	if (lp_ratelimit_pass(&refusal_log))
		flog_warn(EC_LP_INSTALL, "labelplane: route %pFX is not installed: %s",
			  dplane_ctx_get_dest(ctx), error);
}

static void configure_port(struct zebra_dplane_ctx *ctx)
{
	ifindex_t ifindex = dplane_ctx_get_ifindex(ctx);

	if (!lp_dataplane_loaded())
		return;

	if (dplane_ctx_get_netconf_mpls(ctx) == DPLANE_NETCONF_STATUS_ENABLED)
		lp_port_enable(ifindex);
	else
		lp_port_disable(ifindex);
}

static void process(struct zebra_dplane_ctx *ctx)
{
	enum dplane_op_e op = dplane_ctx_get_op(ctx);

	/* The programs live in zebra's own network namespace. */
	if (dplane_ctx_get_ns(ctx)->ns_id != NS_DEFAULT)
		return;

	if (lp_dataplane.frozen) {
		/* As it stops, zebra may still get to delete the routes of its clients. */
		dplane_ctx_set_skip_kernel(ctx);
	} else if (op == DPLANE_OP_LSP_INSTALL || op == DPLANE_OP_LSP_UPDATE) {
		install_lsp(ctx);
		dplane_ctx_set_skip_kernel(ctx);
	} else if (op == DPLANE_OP_LSP_DELETE) {
		lp_lsp_delete(ctx);
		dplane_ctx_set_skip_kernel(ctx);
	} else if (op == DPLANE_OP_ROUTE_INSTALL || op == DPLANE_OP_ROUTE_UPDATE) {
		if (dplane_ctx_get_safi(ctx) == SAFI_UNICAST)
			install_route(ctx);
	} else if (op == DPLANE_OP_ROUTE_DELETE) {
		if (dplane_ctx_get_safi(ctx) == SAFI_UNICAST)
			lp_route_delete(ctx);
	} else if (op == DPLANE_OP_NH_INSTALL || op == DPLANE_OP_NH_UPDATE ||
		   op == DPLANE_OP_NH_DELETE) {
		/* No kernel route will refer to it. */
		if (lp_nexthops_labeled(dplane_ctx_get_nhe_ng(ctx)))
			dplane_ctx_set_skip_kernel(ctx);
	} else if (op == DPLANE_OP_INTF_NETCONFIG) {
		configure_port(ctx);
		dplane_ctx_set_skip_kernel(ctx);
	}
}

static int process_queue(struct zebra_dplane_provider *provider)
{
	struct dplane_ctx_list_head queue;
	struct zebra_dplane_ctx *ctx;

	dplane_ctx_q_init(&queue);
	if (!dplane_provider_dequeue_in_list(provider, &queue))
		return 0;

	lp_with_dataplane () {
		while ((ctx = dplane_ctx_dequeue(&queue))) {
			process(ctx);
			dplane_provider_enqueue_out_ctx(provider, ctx);
		}
	}
	return 0;
}

static void link_changed(ifindex_t ifindex)
{
	if (ifindex == IFINDEX_INTERNAL ? lp_links_refresh() : lp_link_refresh(ifindex))
		lp_rib_reinstall_routes();
	lp_adjacencies_refresh(ifindex);
	lp_ports_refresh(ifindex);
	lp_device_refresh(ifindex);
}

static void on_kernel_event(struct nlmsghdr *message)
{
	if (!lp_dataplane_loaded())
		return;

	if (!message)
		link_changed(IFINDEX_INTERNAL);
	else if (message->nlmsg_type == RTM_NEWLINK || message->nlmsg_type == RTM_DELLINK)
		link_changed(((struct ifinfomsg *)NLMSG_DATA(message))->ifi_index);
	else if (message->nlmsg_type == RTM_NEWNEIGH || message->nlmsg_type == RTM_DELNEIGH)
		lp_adjacencies_neighbor_event(message);
}

/* The pause lets a repair from bgpd have the lock. */
static void release_retired(struct event *event)
{
	static struct event *next;

	lp_with_dataplane ()
		if (lp_retire_some())
			event_add_timer_msec(dplane_get_thread_master(), release_retired, NULL, 1,
					     &next);
}

static void tick(struct event *event)
{
	event_add_timer(dplane_get_thread_master(), tick, NULL, 1, NULL);

	frr_with_mutex (&lp_dataplane.lock)
		lp_retire_tick();
	release_retired(NULL);
	lp_with_dataplane () {
		lp_entries_tick();
		lp_adjacencies_tick();
		lp_ports_tick();
		lp_device_tick();
	}
}

static void start_dataplane(void)
{
	int error;

	if (!lp_dataplane_load())
		return;

	error = lp_rtnl_open(on_kernel_event) ?: lp_icmp_start() ?: lp_carrier_start();
	if (error) {
		lp_dataplane_fail(
			"open its sockets", error,
			"Use a kernel with CONFIG_PACKET, and raise the limit on open files");
		return;
	}

	lp_dataplane.kernel_has_seg6 = lp_kernel_has_seg6();
	if (lp_dataplane.inherits)
		lp_inherit_contents();
	lp_ports_start();
	error = lp_dataplane.inherits ? lp_device_take_over() : lp_device_create();
	if (error) {
		lp_dataplane_fail("create the device " LP_DEVICE_NEAR, error,
				  "Load the kernel modules veth, sch_ingress and cls_bpf");
		return;
	}

	lp_counters_start();
	lp_shortcuts_start();
	zlog_notice("labelplane: MPLS is forwarded with XDP, and needs no MPLS in the kernel");
	event_add_timer(dplane_get_thread_master(), tick, NULL, 1, NULL);
}

static int start(struct zebra_dplane_provider *provider)
{
	lp_with_dataplane ()
		start_dataplane();
	return 0;
}

static int finish(struct zebra_dplane_provider *provider, bool early)
{
	if (early)
		return 0;

	/* The dataplane thread is gone by now. */
	lp_with_dataplane () {
		if (lp_dataplane_loaded()) {
			lp_ports_finish();
			lp_namespaces_mark_stale();
			lp_namespaces_sweep();
			if (lp_dataplane.inherits)
				lp_inherit_sweep();
			lp_device_delete();
			lp_routes_finish();
			lp_retire_finish();
			lp_entries_finish();
			lp_adjacencies_tick();
			lp_shortcuts_finish();
			lp_counters_finish();
		}
		lp_carrier_finish();
		lp_links_finish();
		lp_icmp_finish();
		lp_rtnl_close();
		lp_dataplane_unload();
	}
	return 0;
}

static int on_mpls_unconfigured(struct interface *ifp)
{
	dplane_intf_mpls_modify_state(ifp, false);
	return 0;
}

void lp_provider_init(void)
{
	zebra_mpls_turned_on();
	/* Or a configured label for a route over a tunnel would get no LSP. */
	mpls_fec_resolve_bgp = true;
	hook_register(zebra_if_mpls_unconfigured, on_mpls_unconfigured);
	dplane_provider_register("labelplane", DPLANE_PRIO_PRE_KERNEL, DPLANE_PROV_FLAGS_DEFAULT,
				 start, process_queue, finish, NULL, NULL);
}
