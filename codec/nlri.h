/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The labeled NLRI of RFC 8277: [path id] length label... [key] prefix. The key
 * is the RD of VPN and BGP-CT, or the color of BGP-LCU.
 *
 * The same octets can mean one label and a long prefix, or a stack and a short
 * one. The session says which reading applies; doc/label-stacks.md has the rules.
 */
#ifndef LP_CODEC_NLRI_H
#define LP_CODEC_NLRI_H

#include "codec/stack.h"

#define LP_RD_SIZE    8
#define LP_COLOR_SIZE 4
#define LP_LABEL_BITS 20
/* Without the path id. The first is for a length of one octet. */
#define LP_NLRI_SHORT_SIZE 33
#define LP_NLRI_MAX_SIZE   (2 + LP_STACK_MAX * LP_FIELD_SIZE + LP_RD_SIZE + 16)

struct lp_nlri_layout {
	uint8_t key_size;
	uint8_t address_bits;
	/* From 240 bits on, the length is two octets that begin with 0xf. */
	bool long_length;
	/* The prefix is a private label. It is read as 20 bits, and written as a field. */
	bool private_label;
	/* For writing that without a key: the label field is left out. Both forms are read. */
	bool bare;
};

enum lp_reading {
	LP_READ_SINGLE, /* section 2.2 */
	LP_READ_STACK,	/* section 2.3 */
	LP_READ_LEGACY, /* by the S bit, without the capability */
};

struct lp_nlri_format {
	struct lp_nlri_layout layout;
	enum lp_reading reading;
	bool addpath;
};

struct lp_nlri {
	uint32_t path_id;
	/* Empty in a withdrawal. */
	struct lp_stack stack;
	/* A shorter key is at the end. */
	uint8_t key[LP_RD_SIZE];
	uint8_t prefix_bits;
	/* Zero beyond prefix_bits. */
	uint8_t prefix[16];
	/* The first label's S bit was clear, on a session that is meant to carry no stacks. */
	bool unexpected_stack;
};

/* After any of these the prefix is unknown, so RFC 7606 section 5.3 asks for a reset. */
enum lp_nlri_error {
	LP_NLRI_OK,
	LP_NLRI_OVERRUN,
	LP_NLRI_TOO_SHORT,
	LP_NLRI_NO_BOTTOM,
	LP_NLRI_PREFIX_TOO_LONG,
};

const char *lp_nlri_strerror(enum lp_nlri_error error);

enum lp_nlri_error lp_nlri_read_announced(struct lp_cursor *cursor,
					  const struct lp_nlri_format *format,
					  struct lp_nlri *nlri);

/*
 * A legacy peer may repeat the stack in a withdrawal. If both readings are
 * possible, nlri has the RFC's, other has that one, and *ambiguous is set.
 */
enum lp_nlri_error lp_nlri_read_withdrawn(struct lp_cursor *cursor,
					  const struct lp_nlri_format *format, struct lp_nlri *nlri,
					  struct lp_nlri *other, bool *ambiguous);

/* How many labels the length field leaves room for. */
unsigned int lp_nlri_max_depth(const struct lp_nlri_layout *layout, unsigned int prefix_bits);

/*
 * Writes an NLRI without its path id, as a withdrawal if the stack is empty.
 * Returns its size, or 0 if the stack is too deep.
 */
size_t lp_nlri_write(uint8_t out[LP_NLRI_MAX_SIZE], const struct lp_nlri_layout *layout,
		     const struct lp_nlri *nlri);

#endif
