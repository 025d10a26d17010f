// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/config.h"

#include "lib/darr.h"
#include "bgpd/bgp_updgrp.h"

#include "bgpd_ext/model.h"
#include "bgpd_ext/transport/color.h"
#include "bgpd_ext/transport/endpoint.h"
#include "bgpd_ext/transport/inject.h"
#include "bgpd_ext/transport/label.h"
#include "bgpd_ext/transport/transport.h"
#include "bgpd_ext/transport/tunnel.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_NAME, "Labelplane name");

struct lp_config lp_config = { .imposition_limit = LP_STACK_MAX };

static int class_cmp(const void *a, const void *b)
{
	return numcmp(((const struct lp_class *)a)->color, ((const struct lp_class *)b)->color);
}

static int binding_cmp(const void *left, const void *right)
{
	const struct lp_label_binding *a = left, *b = right;

	return numcmp(a->color, b->color) ?: prefix_cmp(&a->prefix, &b->prefix);
}

#define SORT(array, compare) \
	((array) ? qsort(array, darr_len(array), sizeof(*(array)), compare) : (void)0)
#define SEARCH(array, key, compare) \
	((array) ? bsearch(key, array, darr_len(array), sizeof(*(array)), compare) : NULL)

const struct lp_class *lp_config_class(uint32_t color)
{
	return SEARCH(lp_config.classes, &(struct lp_class){ color }, class_cmp);
}

uint32_t lp_config_label(uint32_t color, const struct prefix *prefix)
{
	struct lp_label_binding key = { color, *prefix };
	const struct lp_label_binding *binding =
		SEARCH(lp_config.label_bindings, &key, binding_cmp);

	return binding ? binding->label : MPLS_LABEL_NONE;
}

/* ROUTER-ID:COLOR. A larger color leaves room only for the router id's last two octets. */
struct prefix_rd lp_config_rd(const struct bgp *bgp, uint32_t color)
{
	const struct lp_class *class = lp_config_class(color);
	struct prefix_rd rd = { .family = AF_UNSPEC, .prefixlen = LP_RD_SIZE * 8 };
	unsigned int color_size = color > UINT16_MAX ? 4 : 2;
	uint8_t *next;

	if (class && class->has_rd)
		return class->rd;

	next = lp_put_number(rd.val, 2, color > UINT16_MAX ? RD_TYPE_AS : RD_TYPE_IP);
	next = lp_put_number(next, 6 - color_size, ntohl(bgp->router_id.s_addr));
	lp_put_number(next, color_size, color);
	return rd;
}

bool lp_config_uses_route_map(const char *name)
{
	const struct lp_injection *rule;
	safi_t safi;
	afi_t afi;

	FOREACH_AFI_SAFI (afi, safi)
		darr_foreach_p (lp_config.family[afi][safi].injections, rule)
			if (rule->route_map && strmatch(rule->route_map, name))
				return true;
	return false;
}

static struct prefix prefix_of(const struct lyd_node *node, const char *leaf)
{
	struct prefix prefix = {};

	str2prefix(yang_dnode_get_string(node, "%s", leaf), &prefix);
	apply_mask(&prefix);
	return prefix;
}

/* False for the name of no class. */
static bool color_named(const struct lyd_node *root, const char *word, uint32_t *color)
{
	const struct lyd_node *node;

	*color = strtoul(word, NULL, 10);
	if (*color || strmatch(word, "best-effort"))
		return true;

	lp_each_child (root, "class", node) {
		*color = yang_dnode_get_uint32(node, "color");
		if (strmatch(yang_dnode_get_string(node, "name"), word))
			return true;
	}
	return false;
}

static struct lp_class read_class(const struct lyd_node *root, const struct lyd_node *node)
{
	const char *fallback = lp_leaf(node, "fallback"), *word;
	struct lp_class class = {
		.color = yang_dnode_get_uint32(node, "color"),
		.name = XSTRDUP(MTYPE_LP_NAME, yang_dnode_get_string(node, "name")),
		.has_fallback = fallback,
	};
	char *words = XSTRDUP(MTYPE_TMP, fallback ?: ""), *rest = words;

	class.has_rd = lp_leaf(node, "rd") && str2prefix_rd(lp_leaf(node, "rd"), &class.rd);
	while ((word = strsep(&rest, " ")) && class.fallbacks < LP_MAX_FALLBACKS)
		class.fallbacks += color_named(root, word, &class.fallback[class.fallbacks]);
	XFREE(MTYPE_TMP, words);
	return class;
}

static struct lp_tunnel read_tunnel(const struct lyd_node *node)
{
	struct lp_tunnel tunnel = {
		.prefix = prefix_of(node, "prefix"),
		.color = yang_dnode_get_uint32(node, "color"),
		.gateway = prefix_of(node, "next-hop"),
		.metric = yang_dnode_get_uint32(node, "metric"),
	};

	if (lp_leaf(node, "labels") && lp_stack_parse(lp_leaf(node, "labels"), &tunnel.stack))
		tunnel.stack.depth = 0;
	return tunnel;
}

static void read_rule(afi_t afi, safi_t safi, const struct lyd_node *node, enum lp_source source)
{
	const char *route_map = lp_leaf(node, "route-map");
	struct lp_injection rule = {
		.source = source,
		.color = yang_dnode_get_uint32(node, "color"),
		.route_map = route_map ? XSTRDUP(MTYPE_LP_NAME, route_map) : NULL,
	};

	if (source == LP_FROM_NETWORK)
		rule.prefix = prefix_of(node, "prefix");
	*darr_append(lp_config.family[afi][safi].injections) = rule;
	SET_FLAG(lp_config.sources[afi], 1 << source);
}

static void read_family(afi_t afi, safi_t safi, const struct lyd_node *node)
{
	const struct lyd_node *rule;

	lp_config.family[afi][safi].prefix_sid = yang_dnode_get_enum(node, "prefix-sid");
	lp_config.family[afi][safi].label_per_rd = lp_leaf(node, "label-per-rd");
	lp_each_child (node, "network", rule)
		read_rule(afi, safi, rule, LP_FROM_NETWORK);

	/* In the model, each of the two families is a source with a value of its own. */
	for (int source = LP_FROM_TUNNELS; source <= LP_FROM_OTHER_FAMILY; source++)
		lp_each_child (node, "redistribute", rule)
			if (MIN(yang_dnode_get_enum(rule, "source"), LP_FROM_OTHER_FAMILY) ==
			    source)
				read_rule(afi, safi, rule, source);
}

static void read_tree(const struct lyd_node *root, struct lp_tunnel **tunnels)
{
	const struct lyd_node *node;
	safi_t safi;
	afi_t afi;

	lp_config.imposition_limit = yang_dnode_get_uint8(root, "imposition-limit");
	lp_each_child (root, "class", node)
		*darr_append(lp_config.classes) = read_class(root, node);
	lp_each_child (root, "tunnel", node)
		*darr_append(*tunnels) = read_tunnel(node);
	lp_each_child (root, "label-binding", node)
		*darr_append(lp_config.label_bindings) =
			(struct lp_label_binding){ yang_dnode_get_uint32(node, "color"),
						   prefix_of(node, "prefix"),
						   yang_dnode_get_uint32(node, "label") };
	SORT(lp_config.classes, class_cmp);
	SORT(lp_config.label_bindings, binding_cmp);

	lp_each_child (root, "family", node)
		FOREACH_AFI_SAFI (afi, safi)
			if (strmatch(yang_dnode_get_string(node, "name"),
				     lp_model_family(afi, safi)))
				read_family(afi, safi, node);
}

static void config_free(struct lp_config *config)
{
	struct lp_injection *rule;
	struct lp_class *class;
	safi_t safi;
	afi_t afi;

	darr_foreach_p (config->classes, class)
		XFREE(MTYPE_LP_NAME, class->name);
	darr_free(config->classes);
	darr_free(config->label_bindings);
	FOREACH_AFI_SAFI (afi, safi) {
		darr_foreach_p (config->family[afi][safi].injections, rule)
			XFREE(MTYPE_LP_NAME, rule->route_map);
		darr_free(config->family[afi][safi].injections);
	}
}

/* An ignored attribute is kept in another form, so the neighbors must send their routes again. */
static void family_changed(struct bgp *bgp, afi_t afi, safi_t safi, bool reread)
{
	struct listnode *node, *next;
	struct peer *peer;

	for (ALL_LIST_ELEMENTS(bgp->peer, node, next, peer)) {
		if (!peer->afc_nego[afi][safi])
			continue;
		peer_change_action(peer, afi, safi, peer_change_reset_out);
		if (reread && CHECK_FLAG(peer->cap, PEER_CAP_REFRESH_RCV))
			peer_change_action(peer, afi, safi, peer_change_reset_in);
	}
}

static bool same_schemes(const struct lp_config *a, const struct lp_config *b)
{
	bool same = a->imposition_limit == b->imposition_limit &&
		    darr_len(a->classes) == darr_len(b->classes);

	for (unsigned int i = 0; same && i < darr_len(a->classes); i++) {
		const struct lp_class *x = &a->classes[i], *y = &b->classes[i];

		same = x->color == y->color && x->has_fallback == y->has_fallback &&
		       x->fallbacks == y->fallbacks &&
		       !memcmp(x->fallback, y->fallback, x->fallbacks * sizeof(x->fallback[0]));
	}
	return same;
}

/* Without a root, or without an instance, nothing is configured. */
static void apply(const struct lyd_node *root)
{
	struct bgp *bgp = lp_transport_instance();
	struct lp_config old = lp_config;
	struct lp_tunnel *tunnels = NULL;
	safi_t safi;
	afi_t afi;

	root = bgp ? root : NULL;
	lp_config = (struct lp_config){ .imposition_limit = LP_STACK_MAX };
	if (root)
		read_tree(root, &tunnels);

	lp_transport_set_colored_safi(
		root ? yang_dnode_get_uint8(root, "code-points/labeled-colored-safi")
		     : LP_DEFAULT_COLORED_SAFI);
	lp_tunnels_configure(tunnels);
	if (!same_schemes(&old, &lp_config))
		lp_endpoints_mark_all();
	lp_destination_labels_configure();
	lp_injections_refresh();

	FOREACH_AFI_SAFI (afi, safi) {
		enum lp_prefix_sid before = old.family[afi][safi].prefix_sid;
		enum lp_prefix_sid now = lp_config.family[afi][safi].prefix_sid;

		if (bgp && before != now)
			family_changed(bgp, afi, safi,
				       before == LP_PREFIX_SID_IGNORE ||
					       now == LP_PREFIX_SID_IGNORE);
		else if (bgp && old.family[afi][safi].label_per_rd !=
					lp_config.family[afi][safi].label_per_rd)
			family_changed(bgp, afi, safi, false);
	}
	darr_free(tunnels);
	config_free(&old);
}

static void apply_finish(struct nb_cb_apply_finish_args *args)
{
	apply(args->dnode);
}

void lp_config_remove(void)
{
	apply(NULL);
	lp_model_remove(LP_TRANSPORT_PATH);
}

const struct frr_yang_module_info lp_transport_yang_info = {
	.name = "frr-labelplane-transport",
	.ignore_cfg_cbs = true,
	.nodes = {
		{ .xpath = LP_TRANSPORT_PATH, .cbs.apply_finish = apply_finish },
		{ .xpath = NULL },
	},
};
