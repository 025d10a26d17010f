/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The Next Hop Dependent Characteristics attribute: AFI (2), SAFI (1), a next hop
 * with its length (1), and then TLVs of code (2), length (2) and value.
 */
#ifndef LP_CODEC_NHC_H
#define LP_CODEC_NHC_H

#include "codec/cursor.h"

#define LP_ATTRIBUTE_NHC 39

#define LP_NHC_ELC   1
#define LP_NHC_BGPID 3

#define LP_ALT_LABEL_EXTRA_DOMAIN 1

#define LP_NHC_HEADER_SIZE   4
#define LP_NHC_NEXT_HOP_MAX  48
#define LP_NHC_OWN_TLVS_SIZE 22

struct lp_nhc {
	uint16_t afi;
	uint8_t safi;
	/* The first address of the next hop: 4 or 16 octets. */
	struct lp_cursor address;
	struct lp_cursor tlvs;
};

struct lp_characteristic {
	uint16_t code;
	struct lp_cursor value;
};

struct lp_bgpid {
	uint32_t identifier, asn;
};

struct lp_alt_label {
	uint8_t type;
	uint32_t label;
};

/* Returns NULL, or why the attribute is malformed. nhc points into value. */
const char *lp_nhc_read(struct lp_cursor value, struct lp_nhc *nhc);

/* Takes the next TLV. False at the end. */
bool lp_nhc_next(struct lp_cursor *tlvs, struct lp_characteristic *tlv);

/* Each returns NULL, or why the TLV is to be ignored. */
const char *lp_bgpid_read(struct lp_cursor value, struct lp_bgpid *id);
const char *lp_alt_label_read(struct lp_cursor value, struct lp_alt_label *alt);

/* The first good extra-domain label, or 0. code is that of the Alt-Label characteristic. */
uint32_t lp_nhc_extra_domain_label(const struct lp_nhc *nhc, uint16_t code);

/* Writes the LP_NHC_OWN_TLVS_SIZE octets of a BGPID and an Alt-Label, in rising order of code. */
void lp_nhc_write_own(uint8_t *out, struct lp_bgpid id, uint16_t code, struct lp_alt_label alt);

/* Copies a well-formed attribute without the TLVs of a code. Returns its size, or 0 if none is
 * left. */
size_t lp_nhc_without(struct lp_cursor value, uint16_t code, uint8_t *out);

#endif
