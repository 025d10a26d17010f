/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What fast reroute keeps for each neighbor. */
#ifndef LP_REROUTE_STATE_H
#define LP_REROUTE_STATE_H

#include <zebra.h>

enum lp_alt_label_use {
	LP_ALT_LABEL_ACCEPT,
	LP_ALT_LABEL_PROPAGATE,
	LP_ALT_LABEL_USES,
};

struct lp_reroute_peer {
	/* 0 for its AS. */
	uint32_t domain;
	bool gets_own_nhc;

	struct lp_reroute_peer_family {
		bool disabled[LP_ALT_LABEL_USES];
		uint32_t malformed, other_next_hop, ignored_tlvs;
	} family[AFI_MAX][SAFI_MAX];
};

#endif
