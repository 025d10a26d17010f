// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/binding.h"

#include "bgpd/bgp_nexthop.h"

#include "bgpd_ext/attr.h"
#include "bgpd_ext/forwarding/show.h"
#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/labels.h"

#define INDENT "      "

static void show_stack(struct vty *vty, json_object *json, const char *title, const char *key,
		       const struct lp_stack *stack)
{
	char text[LP_STACK_STRLEN];

	if (json)
		json_object_object_add(json, key, lp_stack_json(stack));
	else
		vty_out(vty, INDENT "%s: %s\n", title, lp_stack_format(stack, text));
}

static void show_text(struct vty *vty, json_object *json, const char *title, const char *key,
		      const char *text)
{
	if (json)
		json_object_string_add(json, key, text);
	else
		vty_out(vty, INDENT "%s: %s\n", title, text);
}

static void show_hop(struct vty *vty, json_object *list, const struct lp_hop *hop)
{
	const char *interface = ifindex2ifname(hop->ifindex, hop->vrf_id);
	char text[LP_STACK_STRLEN];
	json_object *json;

	if (!list) {
		vty_out(vty, INDENT "Final stack: %s via %pIA, %s\n",
			hop->stack.depth ? lp_stack_format(&hop->stack, text) : "none",
			&hop->gateway, interface);
		return;
	}

	json = json_object_new_object();
	json_object_string_addf(json, "nexthop", "%pIA", &hop->gateway);
	json_object_string_add(json, "interface", interface);
	json_object_object_add(json, "labels", lp_stack_json(&hop->stack));
	json_object_array_add(list, json);
}

static void show_resolution(struct vty *vty, struct bgp_path_info *path, json_object *json)
{
	char prefix[PREFIX_STRLEN];
	json_object *list = NULL;
	struct lp_hops hops;

	lp_path_resolve(path, false, &hops);
	if (hops.problem) {
		show_text(vty, json, "Unusable for forwarding", "unusable", hops.problem);
		return;
	}

	if (path->nexthop->resolved_prefix.family)
		show_text(vty, json, "Resolved over", "resolvedOver",
			  prefix2str(&path->nexthop->resolved_prefix, prefix, sizeof(prefix)));
	if (json) {
		list = json_object_new_array();
		json_object_object_add(json, "finalStacks", list);
	}
	for (unsigned int i = 0; i < hops.count; i++)
		show_hop(vty, list, &hops.hop[i]);

	/* Without labels it is an ordinary route, of which the data plane says nothing. */
	if (hops.hop[0].stack.depth && bgp_dest_table(path->net)->safi == SAFI_UNICAST &&
	    CHECK_FLAG(path->flags, BGP_PATH_SELECTED | BGP_PATH_MULTIPATH))
		show_text(vty, json, "IP route", "routeState", lp_route_status(path->net));
}

static void show_local_label(struct vty *vty, const struct lp_lsp *lsp, json_object *json)
{
	if (lsp->label == MPLS_LABEL_NONE) {
		show_text(vty, json, "Local label", "localLabelState", "unavailable");
	} else if (json) {
		json_object_int_add(json, "localLabel", lsp->label);
		json_object_string_add(json, "localLabelState", lp_lsp_status(lsp));
	} else {
		vty_out(vty, INDENT "Local label: %u, %s\n", lsp->label, lp_lsp_status(lsp));
	}
}

static int on_path_detail(struct vty *vty, struct bgp_path_info *path, json_object *json)
{
	const struct lp_attr *attr = lp_attr(path->attr);
	struct lp_stack stack = lp_path_stack(path);
	const struct lp_lsp *lsp;

	if (!path->net)
		return 0;

	if (!lp_path_is_transit(path)) {
		if (attr && path->peer == path->peer->bgp->peer_self)
			show_stack(vty, json, "Originated labels", "originatedLabels",
				   &attr->stack);
		return 0;
	}

	show_stack(vty, json, "Remote labels", "remoteLabels", &stack);
	show_resolution(vty, path, json);
	lsp = lp_bound_lsp(path);
	if (lsp)
		show_local_label(vty, lsp, json);
	return 0;
}

void lp_forwarding_show_init(void)
{
	hook_register(bgp_path_show_detail, on_path_detail);
}
