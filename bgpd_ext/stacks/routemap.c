// SPDX-License-Identifier: GPL-2.0-or-later
/* "set label-stack" and "match label-stack-depth": commands, YANG callbacks and rules. */
#include "bgpd_ext/stacks/stacks.h"

#include "lib/command.h"
#include "lib/northbound_cli.h"
#include "lib/routemap.h"

#include "bgpd_ext/attr.h"

#include "bgpd_ext/stacks/routemap_clippy.c"

#define ENTRY_PATH "/frr-route-map:lib/route-map/entry"
#define SET_ACTION "./set-action[action='frr-labelplane:set-label-stack']"
#define SET_LEAF   "/rmap-set-action/frr-labelplane:label-stack"
#define CONDITION  "./match-condition[condition='frr-labelplane:match-label-stack-depth']"
#define DEPTH_NODE "/rmap-match-condition/frr-labelplane:label-stack-depth"

struct depth_range {
	unsigned long least, most;
};

static enum route_map_cmd_result_t set_apply(void *rule, const struct prefix *prefix, void *object)
{
	const struct bgp_path_info *path = object;

	/* The attribute takes its reference when bgpd interns it. */
	path->attr->ext = rule;
	return RMAP_OKAY;
}

static void *set_compile(const char *text)
{
	struct lp_attr attr = {};

	return lp_stack_parse(text, &attr.stack) ? NULL : lp_attr_intern(&attr);
}

static void set_free(void *rule)
{
	struct bgp_attr_ext *ext = rule;

	bgp_attr_ext_unref(&ext);
}

static const struct route_map_rule_cmd set_rule = { "label-stack", set_apply, set_compile,
						    set_free };

static enum route_map_cmd_result_t match_apply(void *rule, const struct prefix *prefix,
					       void *object)
{
	const struct bgp_path_info *path = object;
	const struct depth_range *range = rule;
	unsigned int depth = BGP_PATH_INFO_NUM_LABELS(path);

	/* A stack from "set label-stack" counts only where it would be sent. */
	if (lp_attr(path->attr) && (path->sub_type != BGP_ROUTE_NORMAL || !depth))
		depth = lp_attr(path->attr)->stack.depth;
	return depth >= range->least && depth <= range->most ? RMAP_MATCH : RMAP_NOMATCH;
}

/* Reads what depth_apply() has written. */
static void *match_compile(const char *text)
{
	struct depth_range *range = XMALLOC(MTYPE_ROUTE_MAP_COMPILED, sizeof(*range));

	range->least = strtoul(text, NULL, 10);
	range->most = strtoul(strrchr(text, ' ') ?: text, NULL, 10);
	return range;
}

static void match_free(void *rule)
{
	XFREE(MTYPE_ROUTE_MAP_COMPILED, rule);
}

static const struct route_map_rule_cmd match_rule = { "label-stack-depth", match_apply,
						      match_compile, match_free };

static int stack_modify(struct nb_cb_modify_args *args)
{
	const char *text = yang_dnode_get_string(args->dnode, NULL);
	struct routemap_hook_context *context;
	struct lp_stack stack;
	const char *error = lp_stack_parse(text, &stack);

	if (error) {
		snprintf(args->errmsg, args->errmsg_len, "Bad label stack: %s", error);
		return NB_ERR_VALIDATION;
	}
	if (args->event != NB_EV_APPLY)
		return NB_OK;

	context = nb_running_get_entry(args->dnode, NULL, true);
	context->rhc_shook = generic_set_delete;
	context->rhc_rule = set_rule.str;
	context->rhc_event = RMAP_EVENT_SET_DELETED;
	return generic_set_add(context->rhc_rmi, set_rule.str, text, args->errmsg, args->errmsg_len)
		       ? NB_ERR_INCONSISTENCY
		       : NB_OK;
}

static void stack_show(struct vty *vty, const struct lyd_node *node, bool defaults)
{
	vty_out(vty, " set label-stack %s\n", yang_dnode_get_string(node, NULL));
}

static const char *depth_text(const struct lyd_node *node, char *text, size_t size)
{
	const char *least = yang_dnode_get_string(node, "minimum");

	if (!yang_dnode_exists(node, "maximum"))
		return least;

	snprintf(text, size, "%s to %s", least, yang_dnode_get_string(node, "maximum"));
	return text;
}

static void depth_apply(struct nb_cb_apply_finish_args *args)
{
	struct routemap_hook_context *context = nb_running_get_entry(args->dnode, NULL, true);
	char text[16];

	context->rhc_mhook = generic_match_delete;
	context->rhc_rule = match_rule.str;
	context->rhc_event = RMAP_EVENT_MATCH_DELETED;
	generic_match_add(context->rhc_rmi, match_rule.str,
			  depth_text(args->dnode, text, sizeof(text)), RMAP_EVENT_MATCH_ADDED,
			  args->errmsg, args->errmsg_len);
}

static void depth_show(struct vty *vty, const struct lyd_node *node, bool defaults)
{
	char text[16];

	vty_out(vty, " match label-stack-depth %s\n", depth_text(node, text, sizeof(text)));
}

/* depth_apply() acts on both bounds together. */
static int bound_modify(struct nb_cb_modify_args *args)
{
	return NB_OK;
}

static int bound_destroy(struct nb_cb_destroy_args *args)
{
	return NB_OK;
}

static int depth_create(struct nb_cb_create_args *args)
{
	return NB_OK;
}

/* clang-format off */
const struct frr_yang_module_info lp_yang_info = {
	.name = "frr-labelplane",
	.nodes = {
		{
			.xpath = ENTRY_PATH "/set-action" SET_LEAF,
			.cbs = {
				.modify = stack_modify,
				.destroy = lib_route_map_entry_set_destroy,
				.cli_show = stack_show,
			},
		},
		{
			.xpath = ENTRY_PATH "/match-condition" DEPTH_NODE,
			.cbs = {
				.create = depth_create,
				.destroy = lib_route_map_entry_match_destroy,
				.apply_finish = depth_apply,
				.cli_show = depth_show,
			},
		},
		{
			.xpath = ENTRY_PATH "/match-condition" DEPTH_NODE "/minimum",
			.cbs = { .modify = bound_modify },
		},
		{
			.xpath = ENTRY_PATH "/match-condition" DEPTH_NODE "/maximum",
			.cbs = { .modify = bound_modify, .destroy = bound_destroy },
		},
		{
			.xpath = NULL,
		},
	},
};
/* clang-format on */

#define SET_HELP                                                                     \
	SET_STR "The labels to advertise with a route that this router originates\n" \
		"Up to 16 labels, top first, as in 16001/16002\n"

DEFPY_YANG(set_label_stack, set_label_stack_cmd, "set label-stack LABELS", SET_HELP)
{
	struct lp_stack stack;
	const char *error = lp_stack_parse(labels, &stack);

	if (error) {
		vty_out(vty, "%% Bad label stack: %s\n", error);
		return CMD_WARNING_CONFIG_FAILED;
	}

	nb_cli_enqueue_change(vty, SET_ACTION, NB_OP_CREATE, NULL);
	nb_cli_enqueue_change(vty, SET_ACTION SET_LEAF, NB_OP_MODIFY, labels);
	return nb_cli_apply_changes(vty, NULL);
}

DEFPY_YANG(no_set_label_stack, no_set_label_stack_cmd, "no set label-stack [LABELS]",
	   NO_STR SET_HELP)
{
	nb_cli_enqueue_change(vty, SET_ACTION, NB_OP_DESTROY, NULL);
	return nb_cli_apply_changes(vty, NULL);
}

#define MATCH_HELP                                               \
	MATCH_STR "The number of labels on the route\n"          \
		  "Exactly this many, or the least of a range\n" \
		  "A range\n"                                    \
		  "The most\n"

DEFPY_YANG(match_label_stack_depth, match_label_stack_depth_cmd,
	   "match label-stack-depth (0-16)$least [to (0-16)$most]", MATCH_HELP)
{
	if (most_str && most < least) {
		vty_out(vty, "%% The range ends below its start\n");
		return CMD_WARNING_CONFIG_FAILED;
	}

	nb_cli_enqueue_change(vty, CONDITION, NB_OP_CREATE, NULL);
	nb_cli_enqueue_change(vty, CONDITION DEPTH_NODE "/minimum", NB_OP_MODIFY, least_str);
	nb_cli_enqueue_change(vty, CONDITION DEPTH_NODE "/maximum",
			      most_str ? NB_OP_MODIFY : NB_OP_DESTROY, most_str);
	return nb_cli_apply_changes(vty, NULL);
}

DEFPY_YANG(no_match_label_stack_depth, no_match_label_stack_depth_cmd,
	   "no match label-stack-depth [(0-16) [to (0-16)]]", NO_STR MATCH_HELP)
{
	nb_cli_enqueue_change(vty, CONDITION, NB_OP_DESTROY, NULL);
	return nb_cli_apply_changes(vty, NULL);
}

void lp_stacks_routemap_init(void)
{
	route_map_install_set(&set_rule);
	route_map_install_match(&match_rule);
	install_element(RMAP_NODE, &set_label_stack_cmd);
	install_element(RMAP_NODE, &no_set_label_stack_cmd);
	install_element(RMAP_NODE, &match_label_stack_depth_cmd);
	install_element(RMAP_NODE, &no_match_label_stack_depth_cmd);
}
