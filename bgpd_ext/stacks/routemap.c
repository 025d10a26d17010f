// SPDX-License-Identifier: GPL-2.0-or-later
/* "set label-stack" and "match label-stack-depth": commands, YANG callbacks and rules. */
#include "bgpd_ext/stacks/stacks.h"

#include "lib/command.h"
#include "lib/northbound_cli.h"

#include "bgpd_ext/attr.h"
#include "bgpd_ext/routemap.h"

#include "bgpd_ext/stacks/routemap_clippy.c"

static enum route_map_cmd_result_t set_apply(void *rule, const struct prefix *prefix, void *object)
{
	const struct bgp_path_info *path = object;
	struct lp_attr data = *lp_attr(path->attr);

	data.stack = *(const struct lp_stack *)rule;
	lp_attr_set(path->attr, &data);
	return RMAP_OKAY;
}

/* The model has checked the text. */
static void *set_compile(const char *text)
{
	struct lp_stack *stack = XCALLOC(MTYPE_ROUTE_MAP_COMPILED, sizeof(*stack));

	lp_stack_parse(text, stack);
	return stack;
}

static const struct route_map_rule_cmd set_rule = { "label-stack", set_apply, set_compile,
						    lp_rule_free };

static enum route_map_cmd_result_t match_apply(void *rule, const struct prefix *prefix,
					       void *object)
{
	const struct bgp_path_info *path = object;
	const struct lp_range *range = rule;
	unsigned int depth = BGP_PATH_INFO_NUM_LABELS(path);

	/* A stack from "set label-stack" counts only where it would be sent. */
	if (lp_attr(path->attr)->stack.depth && (path->sub_type != BGP_ROUTE_NORMAL || !depth))
		depth = lp_attr(path->attr)->stack.depth;
	return depth >= range->least && depth <= range->most ? RMAP_MATCH : RMAP_NOMATCH;
}

static const struct route_map_rule_cmd match_rule = { "label-stack-depth", match_apply,
						      lp_range_compile, lp_rule_free };

int lp_set_stack_modify(struct nb_cb_modify_args *args)
{
	const char *text = yang_dnode_get_string(args->dnode, NULL);
	struct lp_stack stack;
	const char *error = lp_stack_parse(text, &stack);

	if (error) {
		snprintf(args->errmsg, args->errmsg_len, "Bad label stack: %s", error);
		return NB_ERR_VALIDATION;
	}
	if (args->event == NB_EV_APPLY)
		lp_add_set(args->dnode, &set_rule, text);
	return NB_OK;
}

void lp_set_stack_show(struct vty *vty, const struct lyd_node *node, bool defaults)
{
	vty_out(vty, " set label-stack %s\n", yang_dnode_get_string(node, NULL));
}

void lp_match_depth_apply(struct nb_cb_apply_finish_args *args)
{
	char text[16];

	lp_add_match(args->dnode, &match_rule, lp_range_text(args->dnode, text, sizeof(text)));
}

void lp_match_depth_show(struct vty *vty, const struct lyd_node *node, bool defaults)
{
	char text[16];

	vty_out(vty, " match label-stack-depth %s\n", lp_range_text(node, text, sizeof(text)));
}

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

	return lp_put_set(vty, "label-stack", labels);
}

DEFPY_YANG(no_set_label_stack, no_set_label_stack_cmd, "no set label-stack [LABELS]",
	   NO_STR SET_HELP)
{
	return lp_put_set(vty, "label-stack", NULL);
}

#define MATCH_HELP                                               \
	MATCH_STR "The number of labels on the route\n"          \
		  "Exactly this many, or the least of a range\n" \
		  "A range\n"                                    \
		  "The most\n"

DEFPY_YANG(match_label_stack_depth, match_label_stack_depth_cmd,
	   "match label-stack-depth (0-16)$least [to (0-16)$most]", MATCH_HELP)
{
	return lp_put_range(vty, "label-stack-depth", least_str, most_str);
}

DEFPY_YANG(no_match_label_stack_depth, no_match_label_stack_depth_cmd,
	   "no match label-stack-depth [(0-16) [to (0-16)]]", NO_STR MATCH_HELP)
{
	return lp_put_match(vty, "label-stack-depth", NULL);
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
