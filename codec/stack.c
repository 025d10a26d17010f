// SPDX-License-Identifier: GPL-2.0-or-later
#include "codec/stack.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

int lp_stack_compare(const struct lp_stack *a, const struct lp_stack *b)
{
	if (a->depth != b->depth)
		return a->depth - b->depth;
	return memcmp(a->label, b->label, a->depth * sizeof(a->label[0]));
}

bool lp_stack_read(struct lp_cursor *cursor, struct lp_stack *stack)
{
	uint32_t field;

	stack->depth = 0;
	while (stack->depth < LP_STACK_MAX && lp_cursor_number(cursor, LP_FIELD_SIZE, &field)) {
		stack->label[stack->depth++] = field >> 4;
		if (field & LP_FIELD_BOTTOM)
			return true;
	}
	return false;
}

uint8_t *lp_stack_write(uint8_t *out, const struct lp_stack *stack)
{
	for (int i = 0; i < stack->depth; i++) {
		uint32_t bottom = i == stack->depth - 1 ? LP_FIELD_BOTTOM : 0;

		out = lp_put_number(out, LP_FIELD_SIZE, stack->label[i] << 4 | bottom);
	}
	return out;
}

const char *lp_stack_parse(const char *text, struct lp_stack *stack)
{
	bool implicit_null = false;
	char *end;

	stack->depth = 0;
	do {
		unsigned long label = strtoul(text, &end, 10);

		if (!isdigit((unsigned char)*text) || (*end && *end != '/'))
			return "expected labels separated by slashes, such as 100/200";
		if (label > LP_LABEL_MAX)
			return "a label is at most 1048575";
		if (label < LP_LABEL_UNRESERVED && label != LP_LABEL_IPV4_NULL &&
		    label != LP_LABEL_IPV6_NULL && label != LP_LABEL_IMPLICIT_NULL)
			return "of the reserved labels below 16, only 0, 2 and 3 may be used";
		if (stack->depth == LP_STACK_MAX)
			return "a stack has at most 16 labels";

		implicit_null |= label == LP_LABEL_IMPLICIT_NULL;
		stack->label[stack->depth++] = label;
		text = end + 1;
	} while (*end);

	if (implicit_null && stack->depth > 1)
		return "implicit null (3) must be the only label";
	return NULL;
}

const char *lp_stack_format(const struct lp_stack *stack, char text[LP_STACK_STRLEN])
{
	size_t used = 0;

	text[0] = '\0';
	for (int i = 0; i < stack->depth; i++)
		used += snprintf(text + used, LP_STACK_STRLEN - used, "%s%u", i ? "/" : "",
				 stack->label[i] & LP_LABEL_MAX);
	return text;
}
