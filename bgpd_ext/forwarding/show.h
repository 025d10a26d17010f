/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The labels and the forwarding of a path, in its detail. */
#ifndef LP_FORWARDING_SHOW_H
#define LP_FORWARDING_SHOW_H

#include "bgpd_ext/forwarding/leg.h"
#include "bgpd_ext/forwarding/lsp.h"
#include "bgpd_ext/json.h"

/* Of a line in the detail of a route. */
#define LP_INDENT "      "

/* As text, the end of a line. */
void lp_show_hop(struct vty *vty, json_object *json, const struct lp_hop *hop);

/* Each adds to json, or without it writes text. */

void lp_show_hops(struct vty *vty, json_object *json, const struct lp_hops *hops);
/* With a problem, shows only that. */
void lp_show_resolution(struct vty *vty, json_object *json,
			const struct bgp_nexthop_cache *endpoint, const char *problem);
/* With MPLS_LABEL_NONE, says that there is none to be had. */
void lp_show_local_label(struct vty *vty, json_object *json, uint32_t label, const char *state);

void lp_forwarding_show_init(void);
void lp_show_label_init(void);

#endif
