/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The labels of the SRGB, and which of them are free for transport routes. */
#ifndef LP_TRANSPORT_SID_H
#define LP_TRANSPORT_SID_H

#include "bgpd_ext/core.h"

/* That of the path's Prefix-SID, or MPLS_LABEL_NONE if it has none or another owner has it. */
uint32_t lp_prefix_sid_label(const struct bgp_path_info *path);

/* After best path selection in a unicast table, where a label index is labeled unicast's. */
void lp_sids_note_unicast(struct bgp_dest *dest, const struct bgp_path_info *best);

void lp_sids_init(void);
void lp_sids_finish(void);

#endif
