/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Label stacks, in BGP's three-octet fields and as text. A field holds 20 bits
 * of label, three reserved bits and the S bit.
 */
#ifndef LP_CODEC_STACK_H
#define LP_CODEC_STACK_H

#include "codec/cursor.h"

#define LP_STACK_MAX	   16
#define LP_FIELD_SIZE	   3
#define LP_FIELD_BITS	   24
#define LP_FIELD_BOTTOM	   0x000001
#define LP_FIELD_WITHDRAWN 0x800000

#define LP_LABEL_IPV4_NULL     0
#define LP_LABEL_IPV6_NULL     2
#define LP_LABEL_IMPLICIT_NULL 3
#define LP_LABEL_UNRESERVED    16
#define LP_LABEL_MAX	       0xfffff

/* Seven digits and a slash or the final NUL for each label. */
#define LP_STACK_STRLEN (LP_STACK_MAX * 8)

/* The top label comes first. */
struct lp_stack {
	uint8_t depth;
	uint32_t label[LP_STACK_MAX];
};

/* A total order, as of memcmp(). */
int lp_stack_compare(const struct lp_stack *a, const struct lp_stack *b);

/* Reads fields up to the one with the S bit. False if none within LP_STACK_MAX has it. */
bool lp_stack_read(struct lp_cursor *cursor, struct lp_stack *stack);

/* Returns the octet after the last field. */
uint8_t *lp_stack_write(uint8_t *out, const struct lp_stack *stack);

/* Reads an operator's "100/200/300". Returns NULL, or what is wrong with the text. */
const char *lp_stack_parse(const char *text, struct lp_stack *stack);

const char *lp_stack_format(const struct lp_stack *stack, char text[LP_STACK_STRLEN]);

#endif
