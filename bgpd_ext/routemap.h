/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's route-map clauses in the YANG model, and what they share. */
#ifndef LP_ROUTEMAP_H
#define LP_ROUTEMAP_H

#include "bgpd_ext/core.h"

#include "lib/northbound.h"
#include "lib/routemap.h"

/* Below a clause. */
#define LP_MATCH_NODE(name) "/rmap-match-condition/frr-labelplane:" name
#define LP_SET_NODE(name)   "/rmap-set-action/frr-labelplane:" name

extern const struct frr_yang_module_info lp_yang_info;

/* Give the route-map entry of node that rule, compiled from text. */
void lp_add_match(const struct lyd_node *node, const struct route_map_rule_cmd *rule,
		  const char *text);
void lp_add_set(const struct lyd_node *node, const struct route_map_rule_cmd *rule,
		const char *text);

/* The command of a clause with one leaf, or with a value of NULL its "no" form. */
int lp_put_match(struct vty *vty, const char *name, const char *value);
int lp_put_set(struct vty *vty, const char *name, const char *value);

struct lp_range {
	unsigned long least, most;
};

/* For a clause with a minimum and perhaps a maximum: its text, and from that its rule. */
const char *lp_range_text(const struct lyd_node *node, char *text, size_t size);
void *lp_range_compile(const char *text);
/* The command of such a clause. most may be NULL. */
int lp_put_range(struct vty *vty, const char *name, const char *least, const char *most);

/* For a rule of MTYPE_ROUTE_MAP_COMPILED. */
void lp_rule_free(void *rule);

/* stacks/routemap.c */
int lp_set_stack_modify(struct nb_cb_modify_args *args);
void lp_set_stack_show(struct vty *vty, const struct lyd_node *node, bool defaults);
void lp_match_depth_apply(struct nb_cb_apply_finish_args *args);
void lp_match_depth_show(struct vty *vty, const struct lyd_node *node, bool defaults);

/* multi/routemap.c */
int lp_set_multi_modify(struct nb_cb_modify_args *args);
void lp_set_multi_show(struct vty *vty, const struct lyd_node *node, bool defaults);
int lp_match_multi_modify(struct nb_cb_modify_args *args);
void lp_match_multi_show(struct vty *vty, const struct lyd_node *node, bool defaults);

/* namespace/routemap.c */
void lp_match_private_apply(struct nb_cb_apply_finish_args *args);
void lp_match_private_show(struct vty *vty, const struct lyd_node *node, bool defaults);

/* reroute/routemap.c */
int lp_set_alt_label_create(struct nb_cb_create_args *args);
void lp_set_alt_label_show(struct vty *vty, const struct lyd_node *node, bool defaults);

/* transport/routemap.c */
int lp_match_color_modify(struct nb_cb_modify_args *args);
void lp_match_color_show(struct vty *vty, const struct lyd_node *node, bool defaults);
int lp_set_color_modify(struct nb_cb_modify_args *args);
void lp_set_color_show(struct vty *vty, const struct lyd_node *node, bool defaults);

#endif
