// SPDX-License-Identifier: GPL-2.0-or-later
/* The part of MultiNexthop in the detail of a route, and in "show bgp neighbors". */
#include "bgpd_ext/multi/multi.h"

#include "bgpd/bgp_ecommunity.h"
#include "bgpd/bgp_pbr.h"
#include "bgpd/bgp_vty.h"

#include "bgpd_ext/forwarding/show.h"
#include "bgpd_ext/labels.h"
#include "bgpd_ext/multi/set.h"

/* As text, each is a word of the command and its value. */
static void show_word(struct vty *vty, json_object *json, const char *word, const char *key,
		      const char *value)
{
	if (json)
		json_object_string_add(json, key, value);
	else
		vty_out(vty, " %s %s", word, value);
}

static void show_endpoint(struct vty *vty, json_object *json, const struct lp_mnh_leg *leg)
{
	struct ecommunity target = { .unit_size = ECOMMUNITY_SIZE,
				     .size = 1,
				     .val = (uint8_t *)leg->rt };
	struct prefix_rd rd = {};
	char text[INET6_ADDRSTRLEN + RD_ADDRSTRLEN];

	memcpy(rd.val, leg->rd, sizeof(leg->rd));
	if (lp_mnh_has(leg, LP_MNH_IPV4))
		show_word(vty, json, "address", "address",
			  inet_ntop(AF_INET, leg->ipv4, text, sizeof(text)));
	else if (lp_mnh_has(leg, LP_MNH_IPV6))
		show_word(vty, json, "address", "address",
			  inet_ntop(AF_INET6, leg->ipv6, text, sizeof(text)));
	if (lp_mnh_has(leg, LP_MNH_SID))
		show_word(vty, json, "sid", "sid",
			  inet_ntop(AF_INET6, leg->sid, text, sizeof(text)));
	if (lp_mnh_has(leg, LP_MNH_RD))
		show_word(vty, json, "rd", "rd",
			  prefix_rd2str(&rd, text, sizeof(text), ASNOTATION_PLAIN));
	if (lp_mnh_has(leg, LP_MNH_RT)) {
		char *words = ecommunity_ecom2str(&target, ECOMMUNITY_FORMAT_ROUTE_MAP, 0);

		show_word(vty, json, "rt", "rt", words);
		ecommunity_strfree(&words);
	}
}

static void show_arguments(struct vty *vty, json_object *json, const struct lp_mnh_leg *leg)
{
	const struct {
		enum lp_mnh_argument argument;
		const char *word, *key;
		uint64_t value;
	} numbers[] = {
		{ LP_MNH_LABEL, "via-label", "viaLabel", leg->label },
		{ LP_MNH_COLOR, "color", "color", leg->color },
		{ LP_MNH_SHARE, "share", "share", leg->share },
		{ LP_MNH_BANDWIDTH, "bandwidth", "bandwidth", leg->bandwidth },
		{ LP_MNH_INDEX, "index", "index", leg->index },
		{ LP_MNH_DSCP, "dscp", "dscp", leg->dscp },
	};
	char text[LP_STACK_STRLEN];

	show_endpoint(vty, json, leg);
	if (leg->proximity & (LP_MNH_SINGLE_HOP | LP_MNH_MULTIHOP))
		show_word(vty, json, "proximity", "proximity",
			  leg->proximity & LP_MNH_MULTIHOP ? "multihop" : "single-hop");

	for (size_t i = 0; i < array_size(numbers); i++) {
		if (lp_mnh_has(leg, numbers[i].argument) && json)
			json_object_object_add(json, numbers[i].key,
					       json_object_new_uint64(numbers[i].value));
		else if (lp_mnh_has(leg, numbers[i].argument))
			vty_out(vty, " %s %" PRIu64, numbers[i].word, numbers[i].value);
	}

	if (leg->stack.depth && json) {
		json_object_object_add(json, "labels", lp_stack_json(&leg->stack));
		json_object_boolean_add(json, "entropy", leg->entropy);
	} else if (leg->stack.depth) {
		vty_out(vty, " label %s%s", lp_stack_format(&leg->stack, text),
			leg->entropy ? " entropy" : "");
	}
}

static const struct lp_member *member_of(const struct lp_set *set, const struct lp_mnh_leg *leg)
{
	for (unsigned int i = 0; set && i < set->count; i++)
		if (set->members[i].leg == leg)
			return &set->members[i];
	return NULL;
}

static void show_state(struct vty *vty, json_object *json, const struct lp_mnh_leg *leg,
		       const struct lp_member *member)
{
	const char *problem = member ? member->problem : leg->problem;
	const char *state = member && member->share ? "forwarding" : "standby";

	if (problem)
		state = member ? "unusable" : "skipped";
	else if (!member)
		return;

	if (!json && problem) {
		vty_out(vty, ": %s, %s", state, problem);
	} else if (!json) {
		vty_out(vty, ": %s, %.1f%%", state, member->share);
	} else {
		json_object_string_add(json, "state", state);
		json_object_double_add(json, "effectiveShare",
				       member ? (int)(member->share * 10 + 0.5) / 10.0 : 0);
		if (problem)
			json_object_string_add(json, "reason", problem);
	}
}

static void show_leg(struct vty *vty, json_object *json, const struct lp_mnh_leg *leg,
		     const struct lp_set *set)
{
	static const char *const roles[] = { NULL, "primary", "backup", "descriptor" };
	const char *action = lp_mnh_action_name(leg->action) ?: "unknown";

	if (json) {
		json_object_string_add(json, "role", roles[leg->role]);
		json_object_string_add(json, "action", action);
		json_object_int_add(json, "preference", leg->preference);
	} else {
		vty_out(vty, LP_INDENT "  %s %s preference %u", roles[leg->role], action,
			leg->preference);
	}
	show_arguments(vty, json, leg);
	show_state(vty, json, leg, member_of(set, leg));
	if (!json)
		vty_out(vty, "\n");
}

static int on_path_detail(struct vty *vty, struct bgp_path_info *path, json_object *parent)
{
	const struct lp_multi *multi = lp_multi_of(path->attr);
	const struct lp_set *set = lp_set_of(path->nexthop) ?: lp_flowspec_set(path);
	json_object *json, *legs;

	if (!multi)
		return 0;

	json = lp_json_object(parent, "multiNexthop");
	if (json) {
		json_object_int_add(json, "octets", multi->value.left);
		json_object_int_add(json, "pathsSharingSet", set ? set->base.cache->path_count : 0);
	} else {
		vty_out(vty, LP_INDENT "MultiNexthop, %zu octets%s", multi->value.left,
			multi->mnh.has_descriptor ? ", describes" : "");
	}
	if (multi->mnh.has_descriptor)
		show_arguments(vty, lp_json_object(json, "describes"), &multi->mnh.described);
	if (!json)
		vty_out(vty, ":\n");

	legs = lp_json_list(json, "legs");
	if (set && set->implied.role)
		show_leg(vty, lp_json_append(legs), &set->implied, set);
	for (size_t i = 0; i < multi->mnh.count; i++)
		show_leg(vty, lp_json_append(legs), &multi->mnh.legs[i], set);
	return 0;
}

static int show_capability(struct vty *vty, struct peer *peer, json_object *parent)
{
	const struct lp_multi_peer *state = &lp_peer(peer)->multi;
	const struct lp_counter counters[] = {
		{ "nexthops", "  Distinct endpoints", state->next_hops },
		{ "notNegotiated", "  Ignored without the capability", state->not_negotiated },
		{ "malformed", "  Malformed", state->malformed },
		{ "otherNexthop", "  For another next hop", state->other_next_hop },
		{ "incompatible", "  Unfit for their family", state->incompatible },
		{ "tooManyLegs", "  With too many legs", state->too_many_legs },
		{ "tooManyNexthops", "  With too many endpoints", state->too_many_next_hops },
		{ "skippedLegs", "  Legs skipped", state->skipped_legs },
	};
	bool offered = state->session.offered, received = state->session.received;
	json_object *json;

	if (!offered && !received && !state->not_negotiated)
		return 0;

	json = lp_json_object(parent, "multiNexthop");
	if (json) {
		json_object_boolean_add(json, "advertised", offered);
		json_object_boolean_add(json, "received", received);
	} else {
		vty_out(vty, "    MultiNexthop:%s%s%s\n", offered ? " advertised" : "",
			offered && received ? " and" : "", received ? " received" : "");
	}
	lp_show_counters(vty, json, counters, array_size(counters));
	return 0;
}

void lp_multi_show_init(void)
{
	hook_register(bgp_path_show_detail, on_path_detail);
	hook_register(bgp_flowspec_show, on_path_detail);
	hook_register(bgp_peer_show_capabilities, show_capability);
}
