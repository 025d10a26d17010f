/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Colored transport: BGP-LCU and BGP-CT, two encodings of the same transport classes.
 *
 * A class is a color, with its tunnels (tunnel.h) and its best BGP routes
 * (index.h). A next hop that is to be reached in a class is an endpoint
 * (endpoint.h). To bgpd that is an ordinary entry of its nexthop cache, so a
 * change flows on by itself: the paths over an endpoint are processed again,
 * which updates the index, which marks the endpoints that those routes cover.
 */
#ifndef LP_TRANSPORT_H
#define LP_TRANSPORT_H

#include "bgpd_ext/stacks/stacks.h"

extern const struct frr_yang_module_info lp_transport_yang_info;

void lp_transport_init(void);

/* The instance that has the transport classes: the default one. NULL while there is none. */
struct bgp *lp_transport_instance(void);

/* The parts without a header of their own. */
void lp_transport_families_init(void);
void lp_transport_commands_init(void);
void lp_transport_routemap_init(void);
void lp_transport_show_init(void);

/* Resets the sessions that have the family, if it is a new code. */
void lp_transport_set_colored_safi(uint8_t code);

const char *lp_transport_choose_labels(struct update_subgroup *subgroup, struct bgp_path_info *path,
				       struct attr *attr, struct lp_choice *choice);
void lp_transport_update_key(struct peer *peer, afi_t afi, safi_t safi, union lp_update_key *key);

/* These four serve the families of namespaces too. The first is for a route that would go back. */
bool lp_is_echo(struct update_subgroup *subgroup, const struct bgp_path_info *path);
/* The next hop that a route-map gave these attributes, or else the one that they came with. */
struct ipaddr lp_next_hop_in(const struct attr *attr);
/* A zero address is replaced by ours for each neighbor. No link-local one goes with it. */
void lp_put_next_hop(struct attr *attr, struct ipaddr address);
/* Returns whether packets will come to us. Our own address has the session's family. */
bool lp_settle_next_hop(struct update_subgroup *subgroup, const struct bgp_path_info *path,
			struct attr *attr);

/* LCU section 5.2 allows a null label only at the bottom. */
bool lp_has_inner_null(const struct lp_stack *stack);

#endif
