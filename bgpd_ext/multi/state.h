/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What MultiNexthop keeps for each neighbor. */
#ifndef LP_MULTI_STATE_H
#define LP_MULTI_STATE_H

#include <zebra.h>

struct lp_multi_peer {
	bool enabled;
	/* 0 for the default. */
	uint32_t next_hop_limit;

	/* Cleared when the connection ends. */
	struct lp_multi_session {
		bool offered, received;
	} session;

	/* The distinct ones in its attributes. */
	uint32_t next_hops;
	uint32_t not_negotiated, malformed, other_next_hop, incompatible, too_many_legs,
		too_many_next_hops, skipped_legs;
};

#endif
