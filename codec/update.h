/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The frame of an UPDATE message (RFC 4271 section 4.3). */
#ifndef LP_CODEC_UPDATE_H
#define LP_CODEC_UPDATE_H

#include "codec/cursor.h"

/* Finds the value of a path attribute in a whole message. */
bool lp_update_attribute(struct lp_cursor message, uint8_t code, struct lp_cursor *value);

/* The first address of a next hop, without its RD: 4 or 16 octets. False for an unknown length. */
bool lp_next_hop_address(struct lp_cursor next_hop, struct lp_cursor *address);

#endif
