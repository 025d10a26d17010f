// SPDX-License-Identifier: GPL-2.0-or-later
/* "show bgp mpls namespace", the namespaces of a route in its detail, and a label's sources. */
#include "bgpd_ext/namespace/namespace.h"

#include "bgpd/bgp_ecommunity.h"

#include "bgpd_ext/forwarding/show.h"
#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/forwarding/users.h"
#include "bgpd_ext/model.h"
#include "bgpd_ext/namespace/grant.h"
#include "bgpd_ext/namespace/import.h"
#include "bgpd_ext/namespace/install.h"
#include "bgpd_ext/namespace/mirror.h"
#include "bgpd_ext/nodes.h"
#include "bgpd_ext/transport/transport.h"

#include "bgpd_ext/namespace/show_clippy.c"

static const char *const source_names[] = { "configured", "advertised", "mirrored", "imported",
					    "none" };

/* As text, the end of a line. */
static void show_state(struct vty *vty, json_object *json, const char *problem)
{
	if (!json) {
		vty_out(vty, "%s%s\n", problem ? "not installed: " : "installed", problem ?: "");
		return;
	}
	json_object_boolean_add(json, "installed", !problem);
	if (problem)
		json_object_string_add(json, "reason", problem);
}

static void show_label(struct vty *vty, json_object *labels, const struct lp_private *priv)
{
	json_object *json = labels ? json_object_new_object() : NULL;
	uint32_t routes = priv->source == LP_ADVERTISED ? priv->grants : priv->mirrors;

	for (const struct lp_import *each = priv->imports; each && priv->source == LP_IMPORTED;
	     each = each->next)
		routes++;

	if (json) {
		json_object_string_add(json, "source", source_names[priv->source]);
		json_object_int_add(json, "routes", routes);
		json_object_object_addf(labels, json, "%u", priv->label);
	} else {
		vty_out(vty, "  Label %u, %s, %u routes: ", priv->label, source_names[priv->source],
			routes);
	}
	show_state(vty, json, lp_why_not_installed(priv));
}

static void show_address(struct vty *vty, json_object *json, const char *title, const char *key,
			 const struct prefix *address)
{
	char text[INET6_ADDRSTRLEN];

	if (address->family)
		lp_show_fact(vty, json, title, key,
			     inet_ntop(address->family, &address->u, text, sizeof(text)));
}

static void show_config(struct vty *vty, json_object *json,
			const struct lp_namespace_config *config)
{
	char text[RD_ADDRSTRLEN];

	if (config->has_rd)
		lp_show_fact(vty, json, "  RD", "rd",
			     prefix_rd2str(&config->rd, text, sizeof(text), ASNOTATION_PLAIN));
	if (config->import)
		lp_show_fact(vty, json, "  Imports", "importTargets",
			     ecommunity_str(config->import));
	if (config->export)
		lp_show_fact(vty, json, "  Exports", "exportTargets",
			     ecommunity_str(config->export));
	show_address(vty, json, "  Context next hop", "contextNexthop", &config->next_hop);
	show_address(vty, json, "  Protects", "protect", &config->protect);
	show_address(vty, json, "  Mirrors", "mirror", &config->mirror);
}

static void show_neighbors(struct vty *vty, json_object *json, const struct lp_namespace *namespace)
{
	json_object *list = lp_json_list(json, "neighbors");
	struct bgp *bgp = lp_transport_instance();
	struct listnode *node;
	struct peer *peer;

	for (ALL_LIST_ELEMENTS_RO(bgp ? bgp->peer : NULL, node, peer)) {
		if (!peer_established(peer->connection) ||
		    lp_peer(peer)->tie.number != namespace->number)
			continue;
		if (list)
			json_object_array_add(list, json_object_new_string(peer->host));
		else
			vty_out(vty, "  Tied neighbor: %s\n", peer->host);
	}
}

static void show_namespace(struct vty *vty, json_object *json, const struct lp_namespace *namespace,
			   bool each_label)
{
	const struct lp_lsp *context = &namespace->context[0];
	size_t installed = 0, count = lp_privates_count(&namespace->labels);
	const struct lp_private *priv;
	json_object *labels;

	if (!json)
		vty_out(vty, "Namespace %s, number %u\n", namespace->name, namespace->number);
	show_config(vty, json, &namespace->config);
	show_neighbors(vty, json, namespace);

	frr_each (lp_privates_const, &namespace->labels, priv)
		installed += priv->state == LP_INSTALLED;
	if (json) {
		json_object_int_add(json, "number", namespace->number);
		json_object_int_add(json, "installed", installed);
		json_object_int_add(json, "notInstalled", count - installed);
	} else {
		vty_out(vty, "  Labels: %zu installed, %zu not\n", installed, count - installed);
	}

	if (context->label != MPLS_LABEL_NONE && json) {
		json_object_int_add(json, "contextLabel", context->label);
		json_object_string_add(json, "contextLabelState", lp_lsp_status(context));
	} else if (context->label != MPLS_LABEL_NONE) {
		vty_out(vty, "  Context label: %u, %s\n", context->label, lp_lsp_status(context));
	}
	if (!each_label)
		return;

	labels = lp_json_object(json, "labels");
	frr_each (lp_privates_const, &namespace->labels, priv)
		show_label(vty, labels, priv);
}

DEFPY(show_bgp_mpls_namespace, show_bgp_mpls_namespace_cmd, "show bgp mpls namespace [NAME$name] [json$json]",
      SHOW_STR BGP_STR LP_PRIVATE_STR "The namespaces, with their targets and neighbors\n"
      "One of them, with the source of each label\n" JSON_STR)
{
	const struct lp_namespace *namespace;
	json_object *top, *all;

	if (name && !lp_namespace_named(name) && !json)
		return lp_refuse(vty, "There is no such namespace");

	top = json ? json_object_new_object() : NULL;
	all = lp_json_object(top, "namespaces");
	if (top)
		json_object_boolean_add(top, "zebraModule", lp_zebra_has_module());
	else if (!lp_zebra_has_module())
		vty_out(vty, "%% zebra runs without -M labelplane, so no namespace forwards\n");

	frr_each (lp_namespaces_const, &lp_namespaces, namespace)
		if (!name || strmatch(name, namespace->name))
			show_namespace(vty, lp_json_object(all, namespace->name), namespace, name);
	return vty_json(vty, top);
}

static int on_path_detail(struct vty *vty, struct bgp_path_info *path, json_object *json)
{
	const struct lp_import *each = lp_imports_of(path);
	json_object *all = each ? lp_json_object(json, "namespaces") : NULL;

	for (; each; each = each->sibling) {
		const struct lp_private *priv = each->priv;
		bool beaten = priv->chosen != path && priv->sent;

		if (!json)
			vty_out(vty, LP_INDENT "Namespace %s: ", priv->namespace->name);
		show_state(vty, lp_json_object(all, priv->namespace->name),
			   beaten ? "the label has its meaning from elsewhere"
				  : lp_why_not_installed(priv));
	}
	return 0;
}

static int list_users(const struct lp_lsp *lsp, struct lp_users *users)
{
	const struct lp_namespace *namespace;

	frr_each (lp_namespaces_const, &lp_namespaces, namespace)
		if (lsp == &namespace->context[0] || lsp == &namespace->context[1])
			lp_users_add(users, "Namespace %s", namespace->name);
	return 0;
}

static int list_sources(uint32_t number, uint32_t label, struct lp_users *users)
{
	struct lp_namespace *namespace = lp_namespace_of_number(number);
	const struct lp_private *priv = namespace ? lp_private_find(namespace, label) : NULL;
	enum lp_private_source source = priv ? priv->source : LP_NO_SOURCE;

	if (source == LP_CONFIGURED)
		lp_users_add(users, "The namespace's \"private-label %u\"", label);
	else if (source == LP_ADVERTISED)
		lp_grants_list(priv, users);
	else if (source == LP_MIRRORED)
		lp_mirrors_list(priv, users);

	/* Until the label is settled again, the chosen path may be one that has gone. */
	for (const struct lp_import *each = source == LP_IMPORTED ? priv->imports : NULL; each;
	     each = each->next)
		if (each->path == priv->chosen)
			lp_users_add_route(users, each->path->net, each->path, "");
	return 0;
}

void lp_namespace_show_init(void)
{
	hook_register(lp_lsp_users, list_users);
	hook_register(lp_private_label_users, list_sources);
	install_element(VIEW_NODE, &show_bgp_mpls_namespace_cmd);
	hook_register(bgp_path_show_detail, on_path_detail);
}
