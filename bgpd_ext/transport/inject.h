/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The transport routes that we originate (LCU section 6.1). Whenever a source
 * changes, the routes of its prefix are worked out anew from all the rules.
 */
#ifndef LP_TRANSPORT_INJECT_H
#define LP_TRANSPORT_INJECT_H

#include "bgpd_ext/core.h"

/* safi is the table of the source, or SAFI_UNSPEC for a tunnel. */
void lp_inject_source_changed(safi_t safi, const struct prefix *prefix);
/* After a change to the rules, or to what they refer to. */
void lp_injections_refresh(void);

void lp_injections_init(void);
/* Leaves the paths to bgpd, which is removing all. */
void lp_injections_finish(void);

#endif
