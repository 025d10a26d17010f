// SPDX-License-Identifier: GPL-2.0-or-later
/* The NHC attribute and the Alt-Label characteristic, against octets from the specification. */
#include "tests/unit/unit.h"

#include "codec/nhc.h"
#include "codec/update.h"

#define HEADER	  "0001 04 04 c0000202 "
#define ALT_LABEL 65400

static struct lp_cursor over(const struct bytes *bytes)
{
	return (struct lp_cursor){ bytes->data, bytes->size };
}

static void every_truncation_is_refused_or_whole(void **state)
{
	struct bytes bytes = hex(HEADER "0001 0000 ff78 0006 010000 0012c1");
	struct lp_nhc nhc;

	for (size_t size = 0; size <= bytes.size; size++)
		assert_int_equal(!lp_nhc_read((struct lp_cursor){ bytes.data, size }, &nhc),
				 size == 8 || size == 12 || size == bytes.size);
	assert_bytes(nhc.address.next, nhc.address.left, "c0000202");
	assert_int_equal(lp_nhc_extra_domain_label(&nhc, ALT_LABEL), 300);
}

static void the_first_good_extra_domain_label_counts(void **state)
{
	struct bytes bytes = hex(HEADER "ff78 0005 0100000012 ff78 0006 010000 0000f1"
					"ff78 0006 020000 001901 ff78 0006 01ffff fffffe"
					"ff78 0006 010000 0012c1");
	struct lp_nhc nhc;

	assert_null(lp_nhc_read(over(&bytes), &nhc));
	assert_int_equal(lp_nhc_extra_domain_label(&nhc, ALT_LABEL), 1048575);
	assert_int_equal(lp_nhc_extra_domain_label(&nhc, 7), 0);
}

static void our_own_tlvs(void **state)
{
	uint8_t out[LP_NHC_OWN_TLVS_SIZE];

	lp_nhc_write_own(out, (struct lp_bgpid){ 0xc0000201, 65000 }, ALT_LABEL,
			 (struct lp_alt_label){ LP_ALT_LABEL_EXTRA_DOMAIN, 300 });
	assert_bytes(out, sizeof(out), "0003 0008 c0000201 0000fde8 ff78 0006 010000 0012c1");
}

static void removing_a_code_keeps_the_rest(void **state)
{
	struct bytes mixed = hex(HEADER "ff78 0000 7fff 0001 aa ff78 0001 bb"),
		     only = hex(HEADER "ff78 0000");
	uint8_t out[64];
	size_t size = lp_nhc_without(over(&mixed), ALT_LABEL, out);

	assert_bytes(out, size, HEADER "7fff 0001 aa");
	assert_int_equal(lp_nhc_without(over(&only), ALT_LABEL, out), 0);
}

static void an_attribute_is_found_in_a_message(void **state)
{
	struct bytes message = hex(
		"ffffffffffffffffffffffffffffffff 0026 02 0002 080a 000b 400101 00 d0270003 aabbcc 080b");
	struct lp_cursor value;

	assert_true(lp_update_attribute(over(&message), 39, &value));
	assert_bytes(value.next, value.left, "aabbcc");
	assert_false(lp_update_attribute(over(&message), 14, &value));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_truncation_is_refused_or_whole),
		cmocka_unit_test(the_first_good_extra_domain_label_counts),
		cmocka_unit_test(our_own_tlvs),
		cmocka_unit_test(removing_a_code_keeps_the_rest),
		cmocka_unit_test(an_attribute_is_found_in_a_message),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
