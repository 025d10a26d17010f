/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Fast reroute: backup paths (backup.h), the NHC attribute, and the alternative
 * labels that it carries (draft-smm-bess-alt-label-00).
 */
#ifndef LP_REROUTE_H
#define LP_REROUTE_H

#include "bgpd_ext/attr.h"
#include "bgpd_ext/peer.h"
#include "codec/nhc.h"

#define LP_ALT_LABEL_STR \
	"Local labels\n" \
	"Alternative labels, which the NHC attribute carries\n"
#define LP_DISABLE_STR                     \
	"Turn a use of them off\n"         \
	"Install none that are received\n" \
	"Pass none on\n"

struct update_subgroup;

extern const struct frr_yang_module_info lp_reroute_yang_info;

void lp_reroute_init(void);

/* neighbor.c: each with the peer-group's setting where the neighbor has none. */

uint32_t lp_neighbor_domain(struct peer *peer);
bool lp_neighbor_disables(struct peer *peer, afi_t afi, safi_t safi, enum lp_alt_label_use use);
void lp_reroute_update_key(struct peer *peer, afi_t afi, safi_t safi, union lp_update_key *key);
void lp_reroute_neighbors_init(void);

/* receive.c */

/* Reads the NHC of attr. False if there is none, or none for its next hop as it is now. */
bool lp_nhc_of(const struct attr *attr, struct lp_nhc *nhc);
void lp_nhc_receive_init(void);

/* advertise.c */

/* What is to go with a route. The octets last until the next call. */
struct lp_wire_attribute lp_nhc_to_send(struct update_subgroup *subgroup,
					struct bgp_path_info *path, struct attr *attr,
					bool next_hop_is_ours);
void lp_nhc_advertise_init(void);

void lp_reroute_routemap_init(void);
void lp_reroute_show_init(void);

#endif
