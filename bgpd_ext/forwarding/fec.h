/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A prefix's label as the rest of bgpd sees it, in dest->local_label. zebra writes
 * there too: a label from "mpls label bind" takes the place of the module's.
 */
#ifndef LP_FORWARDING_FEC_H
#define LP_FORWARDING_FEC_H

#include "bgpd_ext/core.h"

/* Asks zebra for the prefix's configured label, now and whenever it changes. */
void lp_fec_watch(struct bgp_dest *dest);

/* Returns the configured label if there is one, and else records and returns own. */
uint32_t lp_fec_choose(struct bgp_dest *dest, uint32_t own);
void lp_fec_forget(struct bgp_dest *dest, uint32_t own);

/* Leaves the prefix without a label or a registration, whoever made them. */
void lp_fec_reset(struct bgp_dest *dest);

#endif
