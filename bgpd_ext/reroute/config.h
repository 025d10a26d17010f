/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The configuration of fast reroute, as read from its YANG tree after each change. */
#ifndef LP_REROUTE_CONFIG_H
#define LP_REROUTE_CONFIG_H

#include "bgpd_ext/core.h"

#include "bgpd_ext/reroute/state.h"

struct lp_reroute_family {
	bool backup, extra_domain;
	bool disabled[LP_ALT_LABEL_USES];
};

struct lp_reroute_config {
	uint16_t alt_label_code;
	/* Seconds for which a replaced label goes on forwarding. */
	unsigned int retention;
	struct lp_reroute_family family[AFI_MAX][SAFI_MAX];
};

extern struct lp_reroute_config lp_reroute_config;

/* That of the route's table. A unicast table has the settings of labeled unicast. */
const struct lp_reroute_family *lp_reroute_of(struct bgp_dest *dest);
bool lp_reroutes(struct bgp_dest *dest);

/* Has all labeled routes installed and advertised anew, soon. */
void lp_reroute_refresh(void);

void lp_reroute_config_init(void);

#endif
