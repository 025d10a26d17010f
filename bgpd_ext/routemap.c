// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/routemap.h"

#include "bgpd_ext/model.h"

#define MATCH(name) "/frr-route-map:lib/route-map/entry/match-condition" LP_MATCH_NODE(name)
#define SET(name)   "/frr-route-map:lib/route-map/entry/set-action" LP_SET_NODE(name)
#define CONDITION   "./match-condition[condition='frr-labelplane:match-%s']"

/* Neither can fail: the rules are installed, and the model has checked their text. */
void lp_add_match(const struct lyd_node *node, const struct route_map_rule_cmd *rule,
		  const char *text)
{
	struct routemap_hook_context *context = nb_running_get_entry(node, NULL, true);

	context->rhc_mhook = generic_match_delete;
	context->rhc_rule = rule->str;
	context->rhc_event = RMAP_EVENT_MATCH_DELETED;
	route_map_add_match(context->rhc_rmi, rule->str, text, RMAP_EVENT_MATCH_ADDED);
}

void lp_add_set(const struct lyd_node *node, const struct route_map_rule_cmd *rule,
		const char *text)
{
	struct routemap_hook_context *context = nb_running_get_entry(node, NULL, true);

	context->rhc_shook = generic_set_delete;
	context->rhc_rule = rule->str;
	context->rhc_event = RMAP_EVENT_SET_DELETED;
	route_map_add_set(context->rhc_rmi, rule->str, text);
}

static int put_clause(struct vty *vty, const char *clause, const char *leaf, const char *value)
{
	nb_cli_enqueue_change(vty, clause, value ? NB_OP_CREATE : NB_OP_DESTROY, NULL);
	if (value)
		lp_put_leaf(vty, leaf, value);
	return nb_cli_apply_changes(vty, NULL);
}

int lp_put_match(struct vty *vty, const char *name, const char *value)
{
	char clause[128], leaf[XPATH_MAXLEN];

	snprintf(clause, sizeof(clause), CONDITION, name);
	snprintf(leaf, sizeof(leaf), "%s" LP_MATCH_NODE("%s"), clause, name);
	return put_clause(vty, clause, leaf, value);
}

int lp_put_set(struct vty *vty, const char *name, const char *value)
{
	char clause[128], leaf[XPATH_MAXLEN];

	snprintf(clause, sizeof(clause), "./set-action[action='frr-labelplane:set-%s']", name);
	snprintf(leaf, sizeof(leaf), "%s" LP_SET_NODE("%s"), clause, name);
	return put_clause(vty, clause, leaf, value);
}

const char *lp_range_text(const struct lyd_node *node, char *text, size_t size)
{
	const char *least = yang_dnode_get_string(node, "minimum");

	if (!yang_dnode_exists(node, "maximum"))
		return least;

	snprintf(text, size, "%s to %s", least, yang_dnode_get_string(node, "maximum"));
	return text;
}

void *lp_range_compile(const char *text)
{
	struct lp_range *range = XMALLOC(MTYPE_ROUTE_MAP_COMPILED, sizeof(*range));

	range->least = strtoul(text, NULL, 10);
	range->most = strtoul(strrchr(text, ' ') ?: text, NULL, 10);
	return range;
}

int lp_put_range(struct vty *vty, const char *name, const char *least, const char *most)
{
	char condition[128], leaf[XPATH_MAXLEN];

	if (most && strtoul(most, NULL, 10) < strtoul(least, NULL, 10))
		return lp_refuse(vty, "The range ends below its start");

	snprintf(condition, sizeof(condition), CONDITION, name);
	nb_cli_enqueue_change(vty, condition, NB_OP_CREATE, NULL);
	snprintf(leaf, sizeof(leaf), "%s" LP_MATCH_NODE("%s/minimum"), condition, name);
	lp_put_leaf(vty, leaf, least);
	snprintf(leaf, sizeof(leaf), "%s" LP_MATCH_NODE("%s/maximum"), condition, name);
	lp_put_leaf(vty, leaf, most);
	return nb_cli_apply_changes(vty, NULL);
}

void lp_rule_free(void *rule)
{
	XFREE(MTYPE_ROUTE_MAP_COMPILED, rule);
}

/* For the parts of a container that apply_finish takes as a whole. */
static int part_create(struct nb_cb_create_args *args)
{
	return NB_OK;
}

static int part_modify(struct nb_cb_modify_args *args)
{
	return NB_OK;
}

static int part_destroy(struct nb_cb_destroy_args *args)
{
	return NB_OK;
}

/* clang-format off */
const struct frr_yang_module_info lp_yang_info = {
	.name = "frr-labelplane",
	.nodes = {
		{
			.xpath = SET("label-stack"),
			.cbs = {
				.modify = lp_set_stack_modify,
				.destroy = lib_route_map_entry_set_destroy,
				.cli_show = lp_set_stack_show,
			},
		},
		{
			.xpath = MATCH("label-stack-depth"),
			.cbs = {
				.create = part_create,
				.destroy = lib_route_map_entry_match_destroy,
				.apply_finish = lp_match_depth_apply,
				.cli_show = lp_match_depth_show,
			},
		},
		{
			.xpath = MATCH("label-stack-depth/minimum"),
			.cbs = { .modify = part_modify },
		},
		{
			.xpath = MATCH("label-stack-depth/maximum"),
			.cbs = { .modify = part_modify, .destroy = part_destroy },
		},
		{
			.xpath = MATCH("private-label"),
			.cbs = {
				.create = part_create,
				.destroy = lib_route_map_entry_match_destroy,
				.apply_finish = lp_match_private_apply,
				.cli_show = lp_match_private_show,
			},
		},
		{
			.xpath = MATCH("private-label/minimum"),
			.cbs = { .modify = part_modify },
		},
		{
			.xpath = MATCH("private-label/maximum"),
			.cbs = { .modify = part_modify, .destroy = part_destroy },
		},
		{
			.xpath = MATCH("color"),
			.cbs = {
				.modify = lp_match_color_modify,
				.destroy = lib_route_map_entry_match_destroy,
				.cli_show = lp_match_color_show,
			},
		},
		{
			.xpath = SET("color"),
			.cbs = {
				.modify = lp_set_color_modify,
				.destroy = lib_route_map_entry_set_destroy,
				.cli_show = lp_set_color_show,
			},
		},
		{
			.xpath = SET("alt-label-none"),
			.cbs = {
				.create = lp_set_alt_label_create,
				.destroy = lib_route_map_entry_set_destroy,
				.cli_show = lp_set_alt_label_show,
			},
		},
		{
			.xpath = MATCH("multi-nexthop"),
			.cbs = {
				.modify = lp_match_multi_modify,
				.destroy = lib_route_map_entry_match_destroy,
				.cli_show = lp_match_multi_show,
			},
		},
		{
			.xpath = SET("multi-nexthop"),
			.cbs = {
				.modify = lp_set_multi_modify,
				.destroy = lib_route_map_entry_set_destroy,
				.cli_show = lp_set_multi_show,
			},
		},
		{
			.xpath = NULL,
		},
	},
};
/* clang-format on */
