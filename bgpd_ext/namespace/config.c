// SPDX-License-Identifier: GPL-2.0-or-later
/* The configuration of namespaces, read as a whole from its YANG tree after each change. */
#include "bgpd_ext/namespace/namespace.h"

#include "lib/darr.h"
#include "lib/libfrr.h"
#include "bgpd/bgp_ecommunity.h"

#include "bgpd_ext/model.h"
#include "bgpd_ext/multi/config.h"
#include "bgpd_ext/multi/set.h"
#include "bgpd_ext/namespace/discovery.h"
#include "bgpd_ext/namespace/import.h"
#include "bgpd_ext/namespace/mirror.h"
#include "bgpd_ext/namespace/tie.h"
#include "bgpd_ext/transport/transport.h"

/* The model's directions are these bits. */
enum direction {
	IMPORT = 1,
	EXPORT = 2
};

/* What a reading has changed. */
struct changes {
	bool imports, mirrors, protects;
	/* A darr. */
	struct lp_namespace **namespaces;
};

static struct event *reader;
/* That of the last reading. */
static const struct bgp *instance;

static struct prefix address_in(const struct lyd_node *node, const char *leaf)
{
	struct prefix address = {};

	if (lp_leaf(node, leaf))
		str2prefix(lp_leaf(node, leaf), &address);
	return address;
}

static struct ecommunity *read_targets(const struct lyd_node *parent, enum direction direction)
{
	struct ecommunity *all = ecommunity_new(), *one;
	const struct lyd_node *node;

	lp_each_child (parent, "target", node) {
		one = ecommunity_str2com(lp_leaf(node, "value"), ECOMMUNITY_ROUTE_TARGET, 0);
		if (one && yang_dnode_get_enum(node, "direction") & direction)
			ecommunity_add_val(all, (struct ecommunity_val *)one->val, false, false);
		ecommunity_free(&one);
	}
	if (!all->size)
		ecommunity_free(&all);
	return all ? ecommunity_intern(all) : NULL;
}

static struct lp_namespace_config read_config(const struct lyd_node *node)
{
	const char *rd = lp_leaf(node, "rd"), *color = lp_leaf(node, "context-nexthop/color");
	struct lp_namespace_config config = {
		.import = read_targets(node, IMPORT),
		.export = read_targets(node, EXPORT),
		.next_hop = address_in(node, "context-nexthop/address"),
		.protect = address_in(node, "protect"),
		.mirror = address_in(node, "mirror"),
		.color = color ? strtoul(color, NULL, 10) : 0,
		.as_next_hop = lp_leaf(node, "context-nexthop/as-nexthop"),
	};

	config.has_rd = rd && str2prefix_rd(rd, &config.rd);
	return config;
}

static bool same_address(const struct prefix *a, const struct prefix *b)
{
	return (!a->family && !b->family) || prefix_same(a, b);
}

/* Returns whether it differs from the old one. */
static bool take_config(struct lp_namespace *namespace, struct lp_namespace_config now,
			struct changes *changes)
{
	struct lp_namespace_config old = namespace->config;
	bool imports = old.import != now.import, mirrors = !same_address(&old.mirror, &now.mirror);
	bool protects = !same_address(&old.protect, &now.protect);
	bool same = old.has_rd == now.has_rd &&
		    !memcmp(old.rd.val, now.rd.val, sizeof(now.rd.val)) &&
		    old.export == now.export && same_address(&old.next_hop, &now.next_hop) &&
		    old.color == now.color && old.as_next_hop == now.as_next_hop;

	changes->imports |= imports;
	changes->mirrors |= mirrors;
	changes->protects |= protects;
	namespace->config = now;
	ecommunity_unintern(&old.import);
	ecommunity_unintern(&old.export);
	return !same || imports || mirrors || protects;
}

static struct lp_multi *read_leg(const struct lyd_node *node)
{
	struct lp_mnh_leg leg = lp_multi_read_leg(node);

	return lp_multi_make(&(struct lp_mnh){ .count = 1, .legs = &leg });
}

static struct lp_meaning read_meaning(const struct lyd_node *node)
{
	const char *set = lp_leaf(node, "multi-nexthop"), *name = lp_leaf(node, "namespace");
	const struct lp_namespace *into = name ? lp_namespace_named(name) : NULL;

	if (name || lp_leaf(node, "global"))
		return (struct lp_meaning){ .crosses = into || !name,
					    .into = into ? into->number : 0 };
	return (struct lp_meaning){ set ? lp_multi_hold(lp_multi_named(set)) : read_leg(node) };
}

static void remove_others(struct lp_namespace **kept, struct changes *changes)
{
	struct lp_namespace *namespace, **each;

	frr_each (lp_namespaces, &lp_namespaces, namespace)
	namespace->gone = true;
	darr_foreach_p (kept, each)
		(*each)->gone = false;

	frr_each_safe (lp_namespaces, &lp_namespaces, namespace) {
		if (!namespace->gone)
			continue;

		take_config(namespace, (struct lp_namespace_config){}, changes);
		changes->imports |= lp_privates_count(&namespace->labels) > 0;
		lp_namespace_remove(namespace);
	}
}

static void read_namespaces(const struct lyd_node *root, struct changes *changes)
{
	struct lp_namespace **kept = NULL, *namespace;
	const struct lyd_node *node;

	lp_each_child (root, "namespace", node) {
		struct lp_namespace *known = lp_namespace_named(lp_leaf(node, "name"));

		*darr_append(kept) = namespace = known ?: lp_namespace_new(lp_leaf(node, "name"));
		if (take_config(namespace, read_config(node), changes) || !known ||
		    instance != lp_transport_instance())
			*darr_append(changes->namespaces) = namespace;
	}
	remove_others(kept, changes);
	darr_free(kept);
	lp_namespaces_reindex();
}

static void read_labels(const struct lyd_node *root)
{
	const struct lyd_node *node, *label;

	lp_each_child (root, "namespace", node)
		lp_each_child (node, "private-label", label)
			lp_private_configure(lp_namespace_named(lp_leaf(node, "name")),
					     yang_dnode_get_uint32(label, "label"),
					     read_meaning(label));
	lp_privates_sweep();
}

static void apply(const struct lyd_node *root)
{
	size_t before = lp_namespaces_count(&lp_namespaces);
	struct changes changes = {};
	struct lp_namespace **each;

	read_namespaces(root, &changes);
	changes.mirrors |= instance != lp_transport_instance();
	instance = lp_transport_instance();
	darr_foreach_p (changes.namespaces, each) {
		lp_namespace_publish(*each);
		lp_privates_mark_all(*each);
		if ((*each)->config.next_hop.family)
			lp_discovery_adopt(&(*each)->config.next_hop);
	}
	read_labels(root);
	if (bm->terminating)
		return;

	if (changes.imports)
		lp_imports_refresh();
	if (changes.mirrors)
		lp_mirrors_refresh();
	if (changes.namespaces || before != lp_namespaces_count(&lp_namespaces))
		lp_sets_mark_all();
	lp_ties_refresh(changes.protects);
	darr_free(changes.namespaces);
}

static void read_tree(struct event *event)
{
	apply(yang_dnode_get(running_config->dnode, LP_NAMESPACES_PATH));
}

void lp_namespaces_refresh(void)
{
	if (!bm->terminating)
		event_add_event(bm->master, read_tree, NULL, 0, &reader);
}

static void apply_finish(struct nb_cb_apply_finish_args *args)
{
	lp_namespaces_refresh();
}

const struct frr_yang_module_info lp_namespace_yang_info = {
	.name = "frr-labelplane-namespace",
	.ignore_cfg_cbs = true,
	.nodes = {
		{ .xpath = LP_NAMESPACES_PATH, .cbs.apply_finish = apply_finish },
		{ .xpath = NULL },
	},
};

/* The first sign of a new instance. */
static int on_router_id(struct bgp *bgp, bool withdraw)
{
	if (bgp == lp_transport_instance() && bgp != instance)
		lp_namespaces_refresh();
	return 0;
}

/* An instance with VPN routes is only hidden, and returns with its router id. */
static int on_peer_status(struct peer *peer)
{
	return on_router_id(peer->bgp, false);
}

/* Our paths go with it. */
static int on_instance_deleted(struct bgp *bgp)
{
	struct lp_namespace *namespace;

	if (bgp != bgp_get_default())
		return 0;

	frr_each (lp_namespaces, &lp_namespaces, namespace) {
		namespace->discovery[0] = namespace->discovery[1] = NULL;
		lp_privates_mark_all(namespace);
	}
	lp_privates_forget_paths();
	instance = NULL;
	lp_namespaces_refresh();
	return 0;
}

static int on_exit_soon(void)
{
	event_cancel(&reader);
	apply(NULL);
	return 0;
}

void lp_namespace_config_init(void)
{
	lp_model_init(LP_NAMESPACES_PATH);
	hook_register(bgp_routerid_update, on_router_id);
	hook_register(peer_status_changed, on_peer_status);
	hook_register(bgp_inst_delete, on_instance_deleted);
	hook_register(frr_early_fini, on_exit_soon);
}
