// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/reroute/config.h"

#include "bgpd/bgp_updgrp.h"
#include "bgpd/bgp_vty.h"

#include "bgpd_ext/forwarding/context.h"
#include "bgpd_ext/model.h"
#include "bgpd_ext/nodes.h"
#include "bgpd_ext/reroute/reroute.h"
#include "bgpd_ext/stacks/stacks.h"
#include "bgpd_ext/table.h"

#include "bgpd_ext/reroute/config_clippy.c"

#define ROOT "/frr-labelplane-reroute:reroute"
#define DEFAULTS                                         \
	{                                                \
		.alt_label_code = 65400, .retention = 30 \
	}

struct lp_reroute_config lp_reroute_config = DEFAULTS;
static struct event *refresher;

const struct lp_reroute_family *lp_reroute_of(struct bgp_dest *dest)
{
	const struct bgp_table *table = bgp_dest_table(dest);

	return &lp_reroute_config
			.family[table->afi]
			       [table->safi == SAFI_UNICAST ? SAFI_LABELED_UNICAST : table->safi];
}

bool lp_reroutes(struct bgp_dest *dest)
{
	return lp_reroute_of(dest)->backup || lp_reroute_of(dest)->extra_domain;
}

static void refresh_route(struct bgp_dest *dest, void *unused)
{
	struct bgp_path_info *first = bgp_dest_get_bgp_path_info(dest);
	bool labeled = false;

	for (const struct bgp_path_info *path = first; path; path = path->next)
		labeled |= lp_path_has_leg(path);
	for (struct bgp_path_info *path = first; labeled && path; path = path->next)
		SET_FLAG(path->flags, BGP_PATH_IGP_CHANGED);
	if (labeled)
		lp_advertise_again(dest);
}

static void refresh_family(struct bgp *bgp, afi_t afi, safi_t safi)
{
	struct listnode *node, *next;
	struct peer *peer;

	for (ALL_LIST_ELEMENTS(bgp->peer, node, next, peer)) {
		if (peer_established(peer->connection) && peer->afc_nego[afi][safi]) {
			lp_stacks_apply_terms(peer, afi, safi);
			update_group_adjust_peer(peer_af_find(peer, afi, safi));
		}
	}

	lp_each_route(bgp, afi, safi, refresh_route, NULL);
}

static void refresh(struct event *event)
{
	struct listnode *node;
	struct bgp *bgp;
	safi_t safi;
	afi_t afi;

	lp_contexts_flush();
	for (ALL_LIST_ELEMENTS_RO(bm->bgp, node, bgp))
		FOREACH_AFI_SAFI (afi, safi)
			if (lp_family(afi, safi))
				refresh_family(bgp, afi, safi);
}

void lp_reroute_refresh(void)
{
	event_add_event(bm->master, refresh, NULL, 0, &refresher);
}

static struct lp_reroute_family read_family(const struct lyd_node *node)
{
	return (struct lp_reroute_family){
		.backup = yang_dnode_get_bool(node, "install-backup-path"),
		.extra_domain = yang_dnode_get_bool(node, "extra-domain-label"),
		.disabled[LP_ALT_LABEL_ACCEPT] = !yang_dnode_get_bool(node, "accept"),
		.disabled[LP_ALT_LABEL_PROPAGATE] = !yang_dnode_get_bool(node, "propagate"),
	};
}

static void apply_finish(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *node;
	safi_t safi;
	afi_t afi;

	lp_reroute_config = (struct lp_reroute_config){
		yang_dnode_get_uint16(args->dnode, "alt-label-characteristic"),
		yang_dnode_get_uint16(args->dnode, "label-retention"),
	};
	lp_each_child (args->dnode, "family", node)
		FOREACH_AFI_SAFI (afi, safi)
			if (strmatch(lp_leaf(node, "name"), lp_model_family(afi, safi)))
				lp_reroute_config.family[afi][safi] = read_family(node);
	lp_reroute_refresh();
}

const struct frr_yang_module_info lp_reroute_yang_info = {
	.name = "frr-labelplane-reroute",
	.ignore_cfg_cbs = true,
	.nodes = {
		{ .xpath = ROOT, .cbs.apply_finish = apply_finish },
		{ .xpath = NULL },
	},
};

DEFPY_YANG(alt_label_code_point, alt_label_code_point_cmd,
	   "[no] bgp code-point alt-label-characteristic ![(4-65534)$code]",
	   NO_STR BGP_STR LP_CODE_POINT_STR "The code of the Alt-Label characteristic (default 65400)\n" "The value\n")
{
	lp_put_leaf(vty, "./alt-label-characteristic", no ? NULL : code_str);
	return lp_apply_changes(vty, ROOT);
}

DEFPY_YANG(label_retention, label_retention_cmd, "[no] bgp label-retention ![(0-3600)$seconds]",
	   NO_STR BGP_STR "With fast reroute, how long a label goes on forwarding after it is replaced\n" "Seconds (default 30)\n")
{
	lp_put_leaf(vty, "./label-retention", no ? NULL : seconds_str);
	return lp_apply_changes(vty, ROOT);
}

static int edit_family(struct vty *vty, const char *leaf, const char *value)
{
	nb_cli_enqueue_change(vty, ".", NB_OP_CREATE, NULL);
	lp_put_leaf(vty, leaf, value);
	return lp_apply_changes(vty, "%s",
				lp_model_family_path(ROOT, bgp_node_afi(vty), bgp_node_safi(vty)));
}

DEFPY_YANG(install_backup_path, install_backup_path_cmd, "[no] install backup-path",
	   NO_STR "What to install for forwarding\n" "Beside the best path, the best one with another next hop\n")
{
	return edit_family(vty, "./install-backup-path", no ? NULL : "true");
}

DEFPY_YANG(label_alternative, label_alternative_cmd, "[no] label alternative extra-domain",
	   NO_STR LP_ALT_LABEL_STR "Also advertise a label that leads along the best paths only\n")
{
	return edit_family(vty, "./extra-domain-label", no ? NULL : "true");
}

DEFPY_YANG(label_alternative_disable, label_alternative_disable_cmd,
	   "[no] label alternative disable <accept$accept|propagate>", NO_STR LP_ALT_LABEL_STR LP_DISABLE_STR)
{
	return edit_family(vty, accept ? "./accept" : "./propagate", no ? NULL : "false");
}

static int write_instance(struct bgp *bgp, struct vty *vty)
{
	static const struct lp_line lines[] = {
		{ "alt-label-characteristic",
		  " bgp code-point alt-label-characteristic",
		  { { "", "." } } },
		{ "label-retention", " bgp label-retention", { { "", "." } } },
	};

	if (bgp == bgp_get_default())
		lp_write_lines(vty, ROOT, lines, array_size(lines));
	return 0;
}

static int write_family(struct vty *vty, struct bgp *bgp, afi_t afi, safi_t safi)
{
	static const struct lp_line lines[] = {
		{ "install-backup-path", "  install backup-path" },
		{ "extra-domain-label", "  label alternative extra-domain" },
		{ "accept", "  label alternative disable accept" },
		{ "propagate", "  label alternative disable propagate" },
	};

	if (lp_family(afi, safi) && bgp == bgp_get_default())
		lp_write_lines(vty, lp_model_family_path(ROOT, afi, safi), lines,
			       array_size(lines));
	return 0;
}

static int on_instance_deleted(struct bgp *bgp)
{
	if (bgp != bgp_get_default())
		return 0;

	lp_model_remove(ROOT);
	lp_reroute_config = (struct lp_reroute_config)DEFAULTS;
	event_cancel(&refresher);
	return 0;
}

void lp_reroute_config_init(void)
{
	lp_model_init(ROOT);
	install_element(BGP_NODE, &alt_label_code_point_cmd);
	install_element(BGP_NODE, &label_retention_cmd);
	LP_INSTALL_IN_LABELED_FAMILIES(&install_backup_path_cmd);
	LP_INSTALL_IN_LABELED_FAMILIES(&label_alternative_cmd);
	LP_INSTALL_IN_LABELED_FAMILIES(&label_alternative_disable_cmd);
	hook_register(bgp_inst_config_write, write_instance);
	hook_register(bgp_family_config_write, write_family);
	hook_register(bgp_inst_delete, on_instance_deleted);
}
