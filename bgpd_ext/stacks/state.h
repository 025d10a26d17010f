/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What label stacks keep for each neighbor. */
#ifndef LP_STACKS_STATE_H
#define LP_STACKS_STATE_H

#include <zebra.h>

/* A setting is one of these, or the count to offer in the capability. */
#define LP_SETTING_NONE	  0
#define LP_SETTING_LEGACY 255
/* Offers 16. It is kept apart so that frr-reload.py finds each line as it was typed. */
#define LP_SETTING_DEFAULT 254

/* Cleared when the connection ends. A count is 0 where the capability gave none. */
struct lp_stacks_session {
	bool capability_seen;
	bool warned_of_stack;
	uint8_t offered[AFI_MAX][SAFI_MAX];
	uint8_t received[AFI_MAX][SAFI_MAX];
};

struct lp_stacks_family {
	uint8_t setting;

	/* The limits of the latest session, for graceful restart. 0 before the first. */
	uint8_t last_send_limit, last_receive_limit;
	/* The neighbor may still hold routes that are too deep for this session. */
	bool owed_withdrawals;

	uint32_t malformed, too_many_labels, unexpected_stacks, ignored_prefixes, withheld;
};

struct lp_stacks_peer {
	struct lp_stacks_session session;
	uint32_t malformed_capabilities;
	struct lp_stacks_family family[AFI_MAX][SAFI_MAX];
};

#endif
