/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The MultiNexthop attribute (draft-kaliraj-idr-multinexthop-attribute-05).
 *
 * Equal attributes are one struct lp_multi (attribute.h). For the routes that have it
 * there is one resolved set (set.h), which bgpd takes as their next hop.
 */
#ifndef LP_MULTI_H
#define LP_MULTI_H

#include "bgpd_ext/attr.h"
#include "bgpd_ext/multi/attribute.h"
#include "bgpd_ext/peer.h"

struct lp_choice;

extern const struct frr_yang_module_info lp_multi_yang_info;

void lp_multi_init(void);

/* neighbor.c */

bool lp_multi_negotiated(struct peer *peer);
uint32_t lp_multi_next_hop_limit(struct peer *peer);
void lp_multi_update_key(struct peer *peer, union lp_update_key *key);
/* After a change of a code point. */
void lp_multi_reset_sessions(void);
void lp_multi_neighbors_init(void);

/* advertise.c */

/* What is to go with a route, with a reference, or NULL. choice has no labels in an unlabeled
 * family. */
struct lp_multi *lp_multi_to_send(struct update_subgroup *subgroup, struct bgp_path_info *path,
				  struct attr *attr, const struct lp_choice *choice);
void lp_multi_advertise_init(void);

void lp_multi_receive_init(void);
void lp_multi_routemap_init(void);
/* Has the route-maps that have "set multi-nexthop" applied again. */
void lp_multi_routemaps_refresh(void);
void lp_multi_flowspec_init(void);
void lp_multi_show_init(void);

#endif
