/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For log lines that a peer or a packet can cause again and again. */
#ifndef LP_RATELIMIT_H
#define LP_RATELIMIT_H

#include "lib/monotime.h"

#define LP_LOG_BURST	      10
#define LP_LOG_PERIOD_SECONDS 30

struct lp_ratelimit {
	time_t period_end;
	unsigned int used;
};

static inline bool lp_ratelimit_pass(struct lp_ratelimit *limit)
{
	time_t now = monotime(NULL);

	if (now >= limit->period_end)
		*limit = (struct lp_ratelimit){ .period_end = now + LP_LOG_PERIOD_SECONDS };
	if (limit->used == LP_LOG_BURST)
		return false;

	limit->used++;
	return true;
}

#endif
