/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A neighbor is tied to its configured namespace, or else to that of its interface. */
#ifndef LP_NAMESPACE_TIE_H
#define LP_NAMESPACE_TIE_H

#include "bgpd_ext/peer.h"

/* A tied neighbor has its own UPDATEs. */
void lp_tie_update_key(struct peer *peer, union lp_update_key *key);
/* The number of the namespace, LP_MISSING_NAMESPACE, or 0. */
uint32_t lp_subgroup_tie(struct update_subgroup *subgroup);
bool lp_tie_is_bare(struct peer *peer);

/* Works them out again. With resend, tied neighbors get all routes again even without a change. */
void lp_ties_refresh(bool resend);
void lp_ties_init(void);

#endif
