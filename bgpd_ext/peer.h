/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's data on a neighbor or a peer-group. Each feature has its part. */
#ifndef LP_PEER_H
#define LP_PEER_H

#include "bgpd_ext/core.h"

#include "bgpd_ext/stacks/state.h"
#include "include/ratelimit.h"

struct lp_peer {
	/* Tells it from the other neighbors. */
	uint32_t serial;
	/* For every log line that this neighbor can cause. */
	struct lp_ratelimit log;
	struct lp_stacks_peer stacks;
};

/* Made at first use. */
struct lp_peer *lp_peer(struct peer *peer);

/*
 * The neighbor as configured. While an incoming connection is being set up, bgpd
 * runs it on a temporary copy, which has none of the module's settings.
 */
struct peer *lp_peer_configured(struct peer *peer);

void lp_peer_init(void);

#endif
