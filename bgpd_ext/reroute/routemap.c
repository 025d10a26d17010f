// SPDX-License-Identifier: GPL-2.0-or-later
/* "set alt-label none". */
#include "bgpd_ext/reroute/reroute.h"

#include "lib/northbound_cli.h"

#include "bgpd_ext/reroute/config.h"
#include "bgpd_ext/routemap.h"

#include "bgpd_ext/reroute/routemap_clippy.c"

#define SET_ACTION "./set-action[action='frr-labelplane:set-alt-label-none']"

/* Inbound it removes the received ones. Outbound it also keeps ours away. */
static enum route_map_cmd_result_t set_apply(void *rule, const struct prefix *prefix, void *object)
{
	static uint8_t octets[UINT16_MAX];
	const struct bgp_path_info *path = object;
	struct lp_attr data = *lp_attr(path->attr);

	data.no_alt_labels = CHECK_FLAG(path->peer->rmap_type, PEER_RMAP_TYPE_OUT);
	data.nhc.value = (struct lp_cursor){
		octets, lp_nhc_without(data.nhc.value, lp_reroute_config.alt_label_code, octets)
	};
	lp_attr_set(path->attr, &data);
	return RMAP_OKAY;
}

static const struct route_map_rule_cmd set_rule = { "alt-label", set_apply };

int lp_set_alt_label_create(struct nb_cb_create_args *args)
{
	if (args->event == NB_EV_APPLY)
		lp_add_set(args->dnode, &set_rule, "none");
	return NB_OK;
}

void lp_set_alt_label_show(struct vty *vty, const struct lyd_node *node, bool defaults)
{
	vty_out(vty, " set alt-label none\n");
}

DEFPY_YANG(set_alt_label, set_alt_label_cmd, "[no] set alt-label none",
	   NO_STR SET_STR "The alternative labels in the NHC attribute\n" "Remove them, and add none\n")
{
	nb_cli_enqueue_change(vty, SET_ACTION, no ? NB_OP_DESTROY : NB_OP_CREATE, NULL);
	if (!no)
		nb_cli_enqueue_change(vty, SET_ACTION LP_SET_NODE("alt-label-none"), NB_OP_CREATE,
				      NULL);
	return nb_cli_apply_changes(vty, NULL);
}

void lp_reroute_routemap_init(void)
{
	route_map_install_set(&set_rule);
	install_element(RMAP_NODE, &set_alt_label_cmd);
}
