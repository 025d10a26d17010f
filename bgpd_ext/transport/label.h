/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The local label of a color and a destination (LCU section 6.6). The routes of
 * all RDs and of both families share it, and it follows the best of them. It stays
 * the same for as long as any of them has a path, usable or not.
 */
#ifndef LP_TRANSPORT_LABEL_H
#define LP_TRANSPORT_LABEL_H

#include "bgpd_ext/core.h"

/* The label to advertise with ourselves as next hop. Returns NULL, or why there is none. */
const char *lp_transport_label(struct bgp_path_info *path, uint32_t *label);

bool lp_destination_labels_exist(void);

/* After a change to a route of that color and prefix. */
void lp_destination_label_refresh(uint32_t color, const struct prefix *prefix);
/* After a change to the SRGB, and when another owner may have taken a label of it. */
void lp_destination_labels_refresh(void);
void lp_destination_label_yield(uint32_t label);
/* After a change to the configuration. */
void lp_destination_labels_configure(void);

void lp_destination_labels_init(void);
void lp_destination_labels_finish(void);

#endif
