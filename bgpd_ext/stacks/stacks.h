/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Label stacks (RFC 8277) in labeled unicast and VPN: what the parts of the feature share. */
#ifndef LP_STACKS_H
#define LP_STACKS_H

#include "bgpd_ext/peer.h"
#include "codec/nlri.h"

struct update_subgroup;

static inline bool lp_stacks_family(afi_t afi, safi_t safi)
{
	return bgp_label_families[afi][safi];
}

static inline struct lp_stacks_family *lp_stacks_of(struct peer *peer, afi_t afi, safi_t safi)
{
	return &lp_peer(peer)->stacks.family[afi][safi];
}

static inline struct lp_nlri_layout lp_stacks_layout(afi_t afi, safi_t safi)
{
	return (struct lp_nlri_layout){ safi == SAFI_MPLS_VPN,
					afi == AFI_IP ? IPV4_MAX_BITLEN : IPV6_MAX_BITLEN };
}

void lp_stacks_init(void);

/* config.c */

/* The neighbor's own setting, or else its peer-group's. */
uint8_t lp_stacks_setting(struct peer *peer, afi_t afi, safi_t safi);
/* The count for the capability, or 0 to send none. */
uint8_t lp_stacks_offer(uint8_t setting);
void lp_stacks_config_init(void);

/* session.c */

struct lp_stacks_terms {
	enum lp_reading reading;
	/* Labels a route. */
	uint8_t send_limit, receive_limit;
};

struct lp_stacks_terms lp_stacks_terms(struct peer *peer, afi_t afi, safi_t safi);
/* Keeps neighbors with different send limits in different update-groups. */
void lp_stacks_apply_terms(struct peer *peer, afi_t afi, safi_t safi);
void lp_stacks_session_init(void);

/* receive.c */

int lp_stacks_parse(struct peer *peer, struct attr *attr, struct bgp_nlri *packet,
		    bool mp_withdraw);

/* advertise.c */

bool lp_stacks_advertise(struct update_subgroup *subgroup, struct bgp_dest *dest,
			 struct bgp_path_info *path, struct attr *attr, struct bgp_labels *labels);
void lp_stacks_encode(struct stream *s, afi_t afi, safi_t safi, const struct prefix *prefix,
		      const struct prefix_rd *rd, const mpls_label_t *labels, uint8_t count);

/* restart.c */

/* When a session comes up, before the family's last limits are replaced. */
void lp_stacks_restarted(struct peer *peer, afi_t afi, safi_t safi);
/* For a route that is withheld because of its depth. */
void lp_stacks_withdraw_if_owed(struct update_subgroup *subgroup, struct bgp_path_info *path);

/* routemap.c */

extern const struct frr_yang_module_info lp_yang_info;
void lp_stacks_routemap_init(void);

/* show.c */

void lp_stacks_show_init(void);

#endif
