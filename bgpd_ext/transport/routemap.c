// SPDX-License-Identifier: GPL-2.0-or-later
/* "match color" and "set color". */
#include "bgpd_ext/transport/transport.h"

#include "lib/northbound_cli.h"

#include "bgpd_ext/routemap.h"
#include "bgpd_ext/transport/color.h"

#include "bgpd_ext/transport/routemap_clippy.c"

/* A route that is being originated is in no table yet, and carries its class as in CT. */
static bool has_class_target(const struct bgp_path_info *path)
{
	if (path->net)
		return bgp_dest_table(path->net)->safi == SAFI_TRANSPORT;
	return lp_class_target(path->attr).present;
}

static enum route_map_cmd_result_t match_apply(void *rule, const struct prefix *prefix,
					       void *object)
{
	const struct bgp_path_info *path = object;
	struct lp_color color = lp_color_community(path->attr);

	if (has_class_target(path))
		color = lp_class_target(path->attr);
	else if (path->net)
		color = lp_route_color(path->net, path->attr);
	return color.present && color.value == *(uint32_t *)rule ? RMAP_MATCH : RMAP_NOMATCH;
}

static enum route_map_cmd_result_t set_apply(void *rule, const struct prefix *prefix, void *object)
{
	const struct bgp_path_info *path = object;
	uint32_t color = *(uint32_t *)rule;

	if (has_class_target(path))
		lp_set_class_target(path->attr,
				    (struct lp_color){ .present = true, .value = color });
	else if (color != LP_BEST_EFFORT)
		lp_set_color_community(path->attr, color);
	return RMAP_OKAY;
}

static void *compile(const char *text)
{
	uint32_t *color = XMALLOC(MTYPE_ROUTE_MAP_COMPILED, sizeof(*color));

	*color = strtoul(text, NULL, 10);
	return color;
}

static const struct route_map_rule_cmd match_rule = { "color", match_apply, compile, lp_rule_free };
static const struct route_map_rule_cmd set_rule = { "color", set_apply, compile, lp_rule_free };

int lp_match_color_modify(struct nb_cb_modify_args *args)
{
	if (args->event == NB_EV_APPLY)
		lp_add_match(args->dnode, &match_rule, yang_dnode_get_string(args->dnode, NULL));
	return NB_OK;
}

int lp_set_color_modify(struct nb_cb_modify_args *args)
{
	if (args->event == NB_EV_APPLY)
		lp_add_set(args->dnode, &set_rule, yang_dnode_get_string(args->dnode, NULL));
	return NB_OK;
}

void lp_match_color_show(struct vty *vty, const struct lyd_node *node, bool defaults)
{
	vty_out(vty, " match color %s\n", yang_dnode_get_string(node, NULL));
}

void lp_set_color_show(struct vty *vty, const struct lyd_node *node, bool defaults)
{
	vty_out(vty, " set color %s\n", yang_dnode_get_string(node, NULL));
}

DEFPY_YANG(match_color, match_color_cmd, "[no] match color ![(0-4294967295)$color]",
	   NO_STR MATCH_STR
	   "The class of a transport route, or the Color community of another\n"
	   "Color\n")
{
	return lp_put_match(vty, "color", no ? NULL : color_str);
}

DEFPY_YANG(set_color, set_color_cmd, "[no] set color ![(0-4294967295)$color]",
	   NO_STR SET_STR
	   "The class of a BGP-CT or an originated transport route, or the Color community of another\n"
	   "Color; 0 is BGP-CT's best-effort class\n")
{
	return lp_put_set(vty, "color", no ? NULL : color_str);
}

void lp_transport_routemap_init(void)
{
	route_map_install_match(&match_rule);
	route_map_install_set(&set_rule);
	install_element(RMAP_NODE, &match_color_cmd);
	install_element(RMAP_NODE, &set_color_cmd);
}
