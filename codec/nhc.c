// SPDX-License-Identifier: GPL-2.0-or-later
#include "codec/nhc.h"

#include "codec/stack.h"
#include "codec/update.h"

#define TLV_HEADER_SIZE 4
#define BGPID_SIZE	8
#define ALT_LABEL_SIZE	6

bool lp_nhc_next(struct lp_cursor *tlvs, struct lp_characteristic *tlv)
{
	struct lp_cursor rest = *tlvs;
	uint32_t code;

	if (!lp_cursor_number(&rest, 2, &code) || !lp_cursor_field(&rest, 2, &tlv->value))
		return false;

	tlv->code = code;
	*tlvs = rest;
	return true;
}

const char *lp_nhc_read(struct lp_cursor value, struct lp_nhc *nhc)
{
	struct lp_characteristic tlv;
	struct lp_cursor next_hop;
	uint32_t afi, safi;

	if (!lp_cursor_number(&value, 2, &afi) || !lp_cursor_number(&value, 1, &safi) ||
	    !lp_cursor_field(&value, 1, &next_hop))
		return "its header is cut short";
	if (!lp_next_hop_address(next_hop, &nhc->address))
		return "its next hop has an unknown length";

	nhc->afi = afi;
	nhc->safi = safi;
	nhc->tlvs = value;
	while (lp_nhc_next(&value, &tlv))
		;
	return value.left ? "the lengths of its TLVs do not add up" : NULL;
}

const char *lp_bgpid_read(struct lp_cursor value, struct lp_bgpid *id)
{
	if (value.left != BGPID_SIZE)
		return "a BGPID does not have 8 octets";

	lp_cursor_number(&value, 4, &id->identifier);
	lp_cursor_number(&value, 4, &id->asn);
	return NULL;
}

const char *lp_alt_label_read(struct lp_cursor value, struct lp_alt_label *alt)
{
	uint32_t head = 0, field = 0;

	if (value.left != ALT_LABEL_SIZE)
		return "an Alt-Label does not have 6 octets";

	lp_cursor_number(&value, 3, &head);
	lp_cursor_number(&value, 3, &field);
	*alt = (struct lp_alt_label){ head >> 16, field >> 4 };
	if (alt->type == LP_ALT_LABEL_EXTRA_DOMAIN && alt->label < LP_LABEL_UNRESERVED)
		return "an extra-domain label has a reserved value";
	return NULL;
}

uint32_t lp_nhc_extra_domain_label(const struct lp_nhc *nhc, uint16_t code)
{
	struct lp_cursor tlvs = nhc->tlvs;
	struct lp_characteristic tlv;
	struct lp_alt_label alt;

	while (lp_nhc_next(&tlvs, &tlv))
		if (tlv.code == code && !lp_alt_label_read(tlv.value, &alt) &&
		    alt.type == LP_ALT_LABEL_EXTRA_DOMAIN)
			return alt.label;
	return 0;
}

static uint8_t *put_header(uint8_t *out, uint16_t code, uint16_t size)
{
	return lp_put_number(lp_put_number(out, 2, code), 2, size);
}

void lp_nhc_write_own(uint8_t *out, struct lp_bgpid id, uint16_t code, struct lp_alt_label alt)
{
	bool id_first = code > LP_NHC_BGPID;
	uint8_t *bgpid = id_first ? out : out + TLV_HEADER_SIZE + ALT_LABEL_SIZE;
	uint8_t *label = id_first ? out + TLV_HEADER_SIZE + BGPID_SIZE : out;

	bgpid = put_header(bgpid, LP_NHC_BGPID, BGPID_SIZE);
	lp_put_number(lp_put_number(bgpid, 4, id.identifier), 4, id.asn);
	label = put_header(label, code, ALT_LABEL_SIZE);
	lp_put_number(lp_put_number(label, 3, alt.type << 16), 3, alt.label << 4 | 1);
}

size_t lp_nhc_without(struct lp_cursor value, uint16_t code, uint8_t *out)
{
	struct lp_characteristic tlv;
	struct lp_nhc nhc;
	size_t header;
	uint8_t *end;

	if (lp_nhc_read(value, &nhc))
		return 0;

	header = nhc.tlvs.next - value.next;
	end = (uint8_t *)memcpy(out, value.next, header) + header;
	while (lp_nhc_next(&nhc.tlvs, &tlv)) {
		if (tlv.code == code)
			continue;
		end = put_header(end, tlv.code, tlv.value.left);
		end = (uint8_t *)memcpy(end, tlv.value.next, tlv.value.left) + tlv.value.left;
	}
	return end == out + header ? 0 : end - out;
}
