// SPDX-License-Identifier: GPL-2.0-or-later
/* Stacks as text, and the Multiple Labels capability. */
#include "tests/unit/unit.h"

#include "codec/capability.h"
#include "codec/stack.h"

#define LONGEST                                                            \
	"1048575/1048575/1048575/1048575/1048575/1048575/1048575/1048575/" \
	"1048575/1048575/1048575/1048575/1048575/1048575/1048575/1048575"

static void text_round_trip(void **state)
{
	static const char *const good[] = { "16", "3", "0/100", "16001/2", LONGEST };
	char text[LP_STACK_STRLEN];
	struct lp_stack stack;

	for (size_t i = 0; i < LENGTH(good); i++) {
		assert_null(lp_stack_parse(good[i], &stack));
		assert_string_equal(lp_stack_format(&stack, text), good[i]);
	}
	assert_int_equal(stack.depth, 16);
}

static void bad_text_names_its_fault(void **state)
{
	static const char *const bad[][2] = {
		{ "", "expected" },
		{ "100/", "expected" },
		{ "/100", "expected" },
		{ "100//200", "expected" },
		{ "-1", "expected" },
		{ " 100", "expected" },
		{ "0x10", "expected" },
		{ "100,200", "expected" },
		{ "1048576", "at most" },
		{ "99999999999999999999999", "at most" },
		{ "7", "reserved" },
		{ "100/3", "only label" },
		{ LONGEST "/16", "16 labels" },
	};
	struct lp_stack stack;

	for (size_t i = 0; i < LENGTH(bad); i++)
		assert_non_null(strstr(lp_stack_parse(bad[i][0], &stack) ?: "", bad[i][1]));
}

static void comparison_ignores_what_is_beyond_the_depth(void **state)
{
	struct lp_stack a = { 1, { 100, 1 } }, b = { 1, { 100, 2 } };

	assert_int_equal(lp_stack_compare(&a, &b), 0);
	a.depth = 2;
	assert_true(lp_stack_compare(&a, &b) > 0);
	b.depth = 2;
	assert_true(lp_stack_compare(&a, &b) < 0 && lp_stack_compare(&b, &a) > 0);
}

static uint8_t count_in(const char *text, uint16_t afi, uint8_t safi)
{
	struct bytes value = hex(text);

	return lp_multiple_labels_count((struct lp_cursor){ value.data, value.size }, afi, safi);
}

static void capability_counts(void **state)
{
	assert_int_equal(count_in("0001 04 03  0002 80 ff", 1, 4), 3);
	assert_int_equal(count_in("0001 04 03  0002 80 ff", 2, 128), 255);
	assert_int_equal(count_in("0001 04 03  0002 80 ff", 2, 4), 0);
	assert_int_equal(count_in("0001 04 03  0001 04 09", 1, 4), 3);
	assert_int_equal(count_in("0001 04 01", 1, 4), 0);
	assert_int_equal(count_in("0001 04 00  0001 04 09", 1, 4), 0);
}

static void capability_length(void **state)
{
	for (size_t size = 0; size <= 9; size++)
		assert_int_equal(lp_multiple_labels_valid((struct lp_cursor){ NULL, size }),
				 size == 0 || size == 4 || size == 8);
}

static void capability_never_offers_less_than_two(void **state)
{
	uint8_t value[12], *end = value;

	end = lp_multiple_labels_write(end, 1, 4, 0);
	end = lp_multiple_labels_write(end, 1, 128, 1);
	end = lp_multiple_labels_write(end, 2, 4, 2);
	assert_bytes(value, end - value, "0002 04 02");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(text_round_trip),
		cmocka_unit_test(bad_text_names_its_fault),
		cmocka_unit_test(comparison_ignores_what_is_beyond_the_depth),
		cmocka_unit_test(capability_counts),
		cmocka_unit_test(capability_length),
		cmocka_unit_test(capability_never_offers_less_than_two),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
