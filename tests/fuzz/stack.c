// SPDX-License-Identifier: GPL-2.0-or-later
/* The input as label fields, and as an operator's text. */
#include "tests/fuzz/fuzz.h"

#include "codec/stack.h"

static void check_fields(const struct lp_stack *stack)
{
	uint8_t octets[LP_STACK_MAX * LP_FIELD_SIZE];
	struct lp_cursor written = { octets, lp_stack_write(octets, stack) - octets };
	struct lp_stack again = {};

	require(lp_stack_read(&written, &again) && !written.left);
	require(!lp_stack_compare(stack, &again));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size), formatted[LP_STACK_STRLEN];
	struct lp_stack stack = {}, again;

	if (lp_stack_read(&(struct lp_cursor){ data, size }, &stack)) {
		check_fields(&stack);
		require(strlen(lp_stack_format(&stack, formatted)) < sizeof(formatted));
	}
	if (!lp_stack_parse(text, &stack)) {
		check_fields(&stack);
		require(!lp_stack_parse(lp_stack_format(&stack, formatted), &again));
		require(!lp_stack_compare(&stack, &again));
	}
	free(text);
	return 0;
}
