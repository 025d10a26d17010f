// SPDX-License-Identifier: GPL-2.0-or-later
/* The MultiNexthop attribute, against octets from the figures of the draft's section 5. */
#include "tests/unit/unit.h"

#include "codec/mnh.h"

#define TO_C0000201 "000001 0006 01 04 c0000201 "
/* Preference 10, Swap; then the endpoint, color 100, 40%, 100/200 with entropy, and DSCP 46. */
#define SWAP_LEG                                                                            \
	"00 000a 03 0038 " TO_C0000201 "000002 0006 02 04 00000064 000002 0004 03 02 0028 " \
	"000003 000b 01 0008 8000 000640 000c81 000003 0004 04 0001 b8 "
#define ONE_SWAP  "00 01 0041 00 0001 " SWAP_LEG
#define PLAIN_LEG "00 0000 01 000b " TO_C0000201

static struct lp_mnh_leg legs[4];
static struct lp_mnh mnh = { .legs = legs };

static const char *read_text(const char *text)
{
	static struct bytes bytes;

	bytes = hex(text);
	return lp_mnh_read((struct lp_cursor){ bytes.data, bytes.size }, &mnh, LENGTH(legs));
}

static void a_leg_in_both_directions(void **state)
{
	uint8_t out[LP_MNH_MAX_SIZE(1)];
	size_t size;

	assert_null(read_text("00 04 c0000209 " ONE_SWAP));
	assert_bytes(mnh.address.next, mnh.address.left, "c0000209");
	assert_int_equal(mnh.count, 1);
	assert_null(legs[0].problem);
	assert_int_equal(legs[0].action, LP_MNH_SWAP);
	assert_int_equal(legs[0].preference, 10);
	assert_int_equal(legs[0].color, 100);
	assert_int_equal(legs[0].share, 40);
	assert_int_equal(legs[0].dscp, 46);
	assert_true(legs[0].entropy);
	assert_int_equal(lp_stack_compare(&legs[0].stack, &(struct lp_stack){ 2, { 100, 200 } }),
			 0);

	size = lp_mnh_write(out, &mnh);
	assert_bytes(out, size, "00 00 " ONE_SWAP);
}

static void every_truncation_is_refused_or_whole(void **state)
{
	struct bytes bytes = hex("00 04 c0000209 " ONE_SWAP);

	for (size_t size = 0; size <= bytes.size; size++)
		assert_int_equal(!lp_mnh_read((struct lp_cursor){ bytes.data, size }, &mnh, 0),
				 size == 6 || size == bytes.size);
}

static void reserved_bits_and_unknown_tlvs_are_ignored(void **state)
{
	assert_null(read_text("ff 00 ff 63 0002 aabb ff 02 001a ff 0001 ff 0000 01 0011"
			      " ff0063 0001 cc ff0001 0006 01 04 c0000201"));
	assert_int_equal(mnh.count, 1);
	assert_int_equal(legs[0].role, LP_MNH_BACKUP);
	assert_int_equal(legs[0].arguments, 1 << LP_MNH_IPV4);
}

static void the_count_of_legs_must_be_true(void **state)
{
	assert_null(read_text("00 00 00 01 0014 00 0001 " PLAIN_LEG));
	assert_non_null(read_text("00 00 00 01 0014 00 0002 " PLAIN_LEG));
	assert_non_null(read_text("00 00 00 01 0014 00 0000 " PLAIN_LEG));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_leg_in_both_directions),
		cmocka_unit_test(every_truncation_is_refused_or_whole),
		cmocka_unit_test(reserved_bits_and_unknown_tlvs_are_ignored),
		cmocka_unit_test(the_count_of_legs_must_be_true),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
