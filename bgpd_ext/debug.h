/* SPDX-License-Identifier: GPL-2.0-or-later */
/* "debug bgp labelplane". Any line about the wire is bgpd's own "debug bgp updates". */
#ifndef LP_DEBUG_H
#define LP_DEBUG_H

#include "bgpd_ext/core.h"

#include "lib/debug.h"

enum lp_subject {
	LP_DEBUG_LABELS,
	LP_DEBUG_TRANSPORT,
	LP_DEBUG_REROUTE,
	LP_DEBUG_MULTI,
	LP_DEBUG_NAMESPACES,
	LP_DEBUG_COUNT,
};

extern struct debug lp_debugs[LP_DEBUG_COUNT];

#define lp_debug(subject, ...) DEBUGD(&lp_debugs[subject], __VA_ARGS__)

void lp_debug_init(void);

#endif
