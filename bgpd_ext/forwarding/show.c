// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/binding.h"

#include "bgpd/bgp_nexthop.h"

#include "bgpd_ext/attr.h"
#include "bgpd_ext/forwarding/show.h"
#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/forwarding/virtual.h"
#include "bgpd_ext/labels.h"
#include "bgpd_ext/namespace/namespace.h"

static void show_stack(struct vty *vty, json_object *json, const char *title, const char *key,
		       const struct lp_stack *stack)
{
	char text[LP_STACK_STRLEN];

	if (json)
		json_object_object_add(json, key, lp_stack_json(stack));
	else
		vty_out(vty, LP_INDENT "%s: %s\n", title, lp_stack_format(stack, text));
}

void lp_show_hop(struct vty *vty, json_object *json, const struct lp_hop *hop)
{
	const char *interface = ifindex2ifname(hop->ifindex, hop->vrf_id);
	char text[LP_STACK_STRLEN];

	if (hop->cookie.crossing) {
		const struct lp_namespace *into = lp_namespace_of_number(hop->cookie.gate);

		if (json)
			json_object_string_add(json, "lookupNamespace",
					       into ? into->name : "global");
		else
			vty_out(vty, "none, lookup in namespace %s\n",
				into ? into->name : "global");
		return;
	}
	if (IS_IPADDR_NONE(&hop->gateway)) {
		if (json)
			json_object_string_add(json, "lookupVrf", vrf_id_to_name(hop->vrf_id));
		else
			vty_out(vty, "none, lookup in VRF %s\n", vrf_id_to_name(hop->vrf_id));
		return;
	}
	if (!json) {
		vty_out(vty, "%s via %pIA, %s\n",
			hop->stack.depth ? lp_stack_format(&hop->stack, text) : "none",
			&hop->gateway, interface);
		return;
	}

	json_object_string_addf(json, "nexthop", "%pIA", &hop->gateway);
	json_object_string_add(json, "interface", interface);
	json_object_object_add(json, "labels", lp_stack_json(&hop->stack));
}

static void show_class(struct vty *vty, const struct bgp_nexthop_cache *endpoint, json_object *json)
{
	const struct lp_resolution *resolution = endpoint->ext;
	bool by_class = resolution->by_class && lp_virtual_of(endpoint, LP_VIRTUAL_ENDPOINT);

	if (json) {
		json_object_string_add(json, "resolvedBy", resolution->source);
		if (by_class)
			json_object_int_add(json, "resolvedColor", resolution->color);
	} else if (by_class) {
		vty_out(vty, LP_INDENT "Resolved by: %s, color %u\n", resolution->source,
			resolution->color);
	} else {
		vty_out(vty, LP_INDENT "Resolved by: %s\n", resolution->source);
	}
}

void lp_show_hops(struct vty *vty, json_object *json, const struct lp_hops *hops)
{
	json_object *list = lp_json_list(json, "finalStacks");

	for (unsigned int i = 0; i < hops->count && !hops->hop[i].cookie.tier; i++) {
		if (!json)
			vty_out(vty, LP_INDENT "Final stack: ");
		lp_show_hop(vty, lp_json_append(list), &hops->hop[i]);
	}
}

void lp_show_resolution(struct vty *vty, json_object *json,
			const struct bgp_nexthop_cache *endpoint, const char *problem)
{
	char prefix[PREFIX_STRLEN];

	if (problem) {
		lp_show_fact(vty, json, LP_INDENT "Unusable for forwarding", "unusable", problem);
		return;
	}

	if (endpoint->resolved_prefix.family)
		lp_show_fact(vty, json, LP_INDENT "Resolved over", "resolvedOver",
			     prefix2str(&endpoint->resolved_prefix, prefix, sizeof(prefix)));
	if (endpoint->ext)
		show_class(vty, endpoint, json);
}

static void show_forwarding(struct vty *vty, struct bgp_path_info *path, json_object *json)
{
	struct lp_legs legs;
	struct lp_hops hops;

	lp_legs_of(&legs, path, false);
	lp_legs_resolve(&legs, LP_FOR_NEXT_HOP, &hops);
	lp_show_resolution(vty, json, path->nexthop, hops.problem);
	if (hops.problem)
		return;

	lp_show_hops(vty, json, &hops);
	/* Without labels it is an ordinary route, of which the data plane says nothing. */
	if (hops.hop[0].stack.depth && bgp_dest_table(path->net)->safi == SAFI_UNICAST &&
	    CHECK_FLAG(path->flags, BGP_PATH_SELECTED | BGP_PATH_MULTIPATH))
		lp_show_fact(vty, json, LP_INDENT "IP route", "routeState",
			     lp_route_status(path->net));
}

void lp_show_local_label(struct vty *vty, json_object *json, uint32_t label, const char *state)
{
	if (label == MPLS_LABEL_NONE) {
		lp_show_fact(vty, json, LP_INDENT "Local label", "localLabelState", "unavailable");
	} else if (json) {
		json_object_int_add(json, "localLabel", label);
		json_object_string_add(json, "localLabelState", state);
	} else {
		vty_out(vty, LP_INDENT "Local label: %u, %s\n", label, state);
	}
}

static void show_binding(struct vty *vty, const struct bgp_path_info *path, json_object *json)
{
	const struct lp_lsp *lsp = lp_bound_lsp(path);
	uint32_t of_prefix = lp_label_from_bgpd(path->net->local_label);

	if (CHECK_FLAG(path->flags, BGP_PATH_SELECTED) &&
	    bgp_is_valid_label(&path->net->local_label) && (!lsp || lsp->label != of_prefix))
		lp_show_local_label(vty, json, of_prefix, "from-zebra");
	else if (lsp)
		lp_show_local_label(vty, json, lsp->label, lp_lsp_status(lsp));
}

static int on_path_detail(struct vty *vty, struct bgp_path_info *path, json_object *json)
{
	const struct lp_attr *attr = lp_attr(path->attr);
	struct lp_stack stack = lp_path_stack(path);

	if (!path->net)
		return 0;

	if (lp_path_is_transit(path))
		show_stack(vty, json, "Remote labels", "remoteLabels", &stack);
	else if (attr->stack.depth && path->peer == path->peer->bgp->peer_self)
		show_stack(vty, json, "Originated labels", "originatedLabels", &attr->stack);

	if (lp_path_has_leg(path)) {
		show_forwarding(vty, path, json);
		if (stack.depth)
			show_binding(vty, path, json);
	}
	return 0;
}

void lp_forwarding_show_init(void)
{
	hook_register(bgp_path_show_detail, on_path_detail);
}
