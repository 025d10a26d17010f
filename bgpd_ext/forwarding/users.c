// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/users.h"

#include "bgpd/bgp_labelpool.h"
#include "bgpd/bgp_zebra.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/json.h"
#include "bgpd_ext/transport/color.h"

#define MOST_IN_A_TRACE 8

DEFINE_HOOK(lp_lsp_users, (const struct lp_lsp *lsp, struct lp_users *users), (lsp, users));
DEFINE_HOOK(lp_private_label_users, (uint32_t namespace, uint32_t label, struct lp_users *users),
	    (namespace, label, users));

json_object *lp_users_add(struct lp_users *users, const char *format, ...)
{
	bool detailed = users->count++ < MOST_IN_A_TRACE && users->for_trace;
	json_object *user = detailed ? lp_json_append(users->list) : NULL;
	va_list arguments;

	va_start(arguments, format);
	if (user)
		json_object_string_addv(user, "description", format, arguments);
	else if (!users->for_trace)
		json_array_string_addv(users->list, format, arguments);
	va_end(arguments);
	return user;
}

static void add_rd(json_object *user, const struct bgp *bgp, const struct prefix_rd *rd)
{
	char text[RD_ADDRSTRLEN];

	json_object_string_add(user, "rd", prefix_rd2str(rd, text, sizeof(text), bgp->asnotation));
}

void lp_user_identify(json_object *user, struct bgp_dest *dest, const struct bgp_path_info *path)
{
	const struct bgp_table *table = bgp_dest_table(dest);
	struct lp_color color = {};

	if (!user)
		return;

	json_object_string_addf(user, "prefix", "%pFX", bgp_dest_get_prefix(dest));
	if (table->bgp->name)
		json_object_string_add(user, "vrf", table->bgp->name);
	if (table->safi == SAFI_MPLS_VPN || table->safi == SAFI_TRANSPORT ||
	    table->safi == SAFI_PRIVATE_VPN)
		add_rd(user, table->bgp,
		       (const struct prefix_rd *)bgp_dest_get_prefix(dest->pdest));

	if (path || table->safi == SAFI_LABELED_COLORED)
		color = lp_route_color(dest, path ? path->attr : NULL);
	if (color.present)
		json_object_int_add(user, "color", color.value);
	if (path && path->peer != table->bgp->peer_self)
		json_object_string_add(user, "neighbor", path->peer->host);
}

json_object *lp_users_add_route(struct lp_users *users, struct bgp_dest *dest,
				const struct bgp_path_info *path, const char *remark)
{
	const struct bgp_table *table = bgp_dest_table(dest);
	const struct prefix *prefix = bgp_dest_get_prefix(dest);
	json_object *user;

	if (users->for_trace && table->safi == SAFI_LABELED_COLORED)
		user = lp_users_add(users, "%s %s route %pFX in color %u%s", afi2str(table->afi),
				    safi2str(table->safi), prefix, lp_route_color(dest, NULL).value,
				    remark);
	else if (users->for_trace && prefix->family == AF_MPLS)
		user = lp_users_add(users, "MPLS %s route %pFX%s",
				    table->safi == SAFI_PRIVATE_VPN ? "vpn" : "unicast", prefix,
				    remark);
	else
		user = lp_users_add(users, "%s %s route %pFX%s", afi2str(table->afi),
				    safi2str(table->safi), prefix, remark);
	lp_user_identify(user, dest, path);
	return user;
}

void lp_users_of_lsp(const struct lp_lsp *lsp, struct lp_users *users)
{
	hook_call(lp_lsp_users, lsp, users);
}

/* "label vpn export" is bgpd's own: one label for the VRF, or one for each next hop in it. */
static void list_exports(struct bgp *bgp, afi_t afi, uint32_t label, struct lp_users *users)
{
	const struct vpn_policy *policy = &bgp->vpn_policy[afi];
	struct bgp_label_per_nexthop_cache *next_hop;
	const struct bgp_path_info *path;
	json_object *user = NULL;

	if (policy->tovpn_zebra_vrf_label_last_sent == label)
		user = lp_users_add(users, "The %s routes that are exported with the VRF's label",
				    afi2str(afi));
	if (user) {
		json_object_string_add(user, "vrf", bgp->name ?: VRF_DEFAULT_NAME);
		add_rd(user, bgp, &policy->tovpn_rd);
	}

	frr_each (bgp_label_per_nexthop_cache, &bgp->mpls_labels_per_nexthop[afi], next_hop)
		if (next_hop->label == label)
			LIST_FOREACH (path, &next_hop->paths, mplsvpn.blnc.label_nh_thread)
				if (path->net)
					lp_users_add_route(users, path->net, path, "");
}

static void list_users(const struct lp_label_question *question, struct lp_users *users)
{
	const struct lp_lsp *lsp = lp_lsp_find(question->label);
	struct listnode *node;
	struct bgp *bgp;

	if (question->namespace) {
		hook_call(lp_private_label_users, question->namespace, question->label, users);
		return;
	}

	if (lsp)
		lp_users_of_lsp(lsp, users);
	for (ALL_LIST_ELEMENTS_RO(bm->bgp, node, bgp))
		for (afi_t afi = AFI_IP; afi <= AFI_IP6; afi++)
			list_exports(bgp, afi, question->label, users);
}

static int on_message(uint32_t type, struct stream *s)
{
	struct lp_users users = { .for_trace = true };
	struct lp_label_question question;
	struct lp_label_answer answer;

	if (type != LP_MESSAGE_LABEL_QUESTION || !lp_read_payload(s, &question, sizeof(question)))
		return 0;

	users.list = json_object_new_array();
	list_users(&question, &users);
	answer = (struct lp_label_answer){ question.serial, users.count };
	strlcpy(answer.json, json_object_to_json_string_ext(users.list, JSON_C_TO_STRING_PLAIN),
		sizeof(answer.json));
	json_object_free(users.list);
	lp_tell_zebra(LP_MESSAGE_LABEL_ANSWER, &answer, sizeof(answer));
	return 0;
}

void lp_users_init(void)
{
	hook_register(bgp_zebra_opaque, on_message);
}
