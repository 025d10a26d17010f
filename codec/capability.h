/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Multiple Labels capability, RFC 8277 section 2.1: triples of AFI, SAFI and count. */
#ifndef LP_CODEC_CAPABILITY_H
#define LP_CODEC_CAPABILITY_H

#include "codec/cursor.h"

#define LP_CAPABILITY_MULTIPLE_LABELS 8
#define LP_TRIPLE_SIZE		      4

bool lp_multiple_labels_valid(struct lp_cursor value);

/* The count that a valid capability gives for a family, or 0 if it gives none. */
uint8_t lp_multiple_labels_count(struct lp_cursor value, uint16_t afi, uint8_t safi);

/* Writes a triple, unless its count may not be sent. Returns the octet after it. */
uint8_t *lp_multiple_labels_write(uint8_t *out, uint16_t afi, uint8_t safi, uint8_t count);

#endif
