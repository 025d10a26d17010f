// SPDX-License-Identifier: GPL-2.0-or-later
/* The NHC attribute. Taking one code out leaves a good attribute with all the rest. */
#include "tests/fuzz/fuzz.h"

#include "codec/nhc.h"

#define ALT_LABEL 65400

static void check_own(struct lp_bgpid id, struct lp_alt_label alt)
{
	uint8_t octets[LP_NHC_OWN_TLVS_SIZE];
	struct lp_nhc own = { .tlvs = { octets, sizeof(octets) } };

	lp_nhc_write_own(octets, id, ALT_LABEL, alt);
	require(lp_nhc_extra_domain_label(&own, ALT_LABEL) == alt.label);
}

/* The octets of the TLVs that have another code. */
static size_t size_of_others(const struct lp_nhc *nhc, struct lp_cursor value)
{
	struct lp_cursor tlvs = nhc->tlvs;
	struct lp_characteristic tlv;
	struct lp_bgpid id = {};
	struct lp_alt_label alt;
	size_t size = 0;

	while (lp_nhc_next(&tlvs, &tlv)) {
		require(is_within(tlv.value, value));
		lp_bgpid_read(tlv.value, &id);
		if (!lp_alt_label_read(tlv.value, &alt) && alt.type == LP_ALT_LABEL_EXTRA_DOMAIN)
			check_own(id, alt);
		size += tlv.code == ALT_LABEL ? 0 : 4 + tlv.value.left;
	}
	require(!tlvs.left);
	return size;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct lp_cursor value = { data, size }, rest;
	struct lp_nhc nhc, again;
	uint8_t *octets;
	size_t others;

	if (lp_nhc_read(value, &nhc))
		return 0;

	require(is_within(nhc.address, value) && (nhc.address.left == 4 || nhc.address.left == 16));
	others = size_of_others(&nhc, value);
	octets = malloc(size);
	rest = (struct lp_cursor){ octets, lp_nhc_without(value, ALT_LABEL, octets) };
	require(!others == !rest.left || others == nhc.tlvs.left);
	if (rest.left) {
		require(!lp_nhc_read(rest, &again) && again.tlvs.left == others);
		require(!lp_nhc_extra_domain_label(&again, ALT_LABEL));
	}
	free(octets);
	return 0;
}
