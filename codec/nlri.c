// SPDX-License-Identifier: GPL-2.0-or-later
#include "codec/nlri.h"

#define SHORT_LENGTH_MAX 255
#define LONG_LENGTH_FROM 240
#define LONG_LENGTH_MARK 0xf000

/* One NLRI, cut out by its length but not yet understood. */
struct frame {
	uint32_t path_id;
	uint32_t bits;
	struct lp_cursor body;
};

const char *lp_nlri_strerror(enum lp_nlri_error error)
{
	switch (error) {
	case LP_NLRI_OK:
		break;
	case LP_NLRI_OVERRUN:
		return "the NLRI's length overruns the attribute";
	case LP_NLRI_TOO_SHORT:
		return "the NLRI is too short for its labels and its RD or color";
	case LP_NLRI_NO_BOTTOM:
		return "the label stack has no bottom";
	case LP_NLRI_PREFIX_TOO_LONG:
		return "the prefix is too long for its family";
	}
	return "no error";
}

static size_t octets(unsigned int bits)
{
	return (bits + 7) / 8;
}

static unsigned int key_bits(const struct lp_nlri_layout *layout)
{
	return layout->key_size * 8;
}

static bool read_length(struct lp_cursor *cursor, bool long_length, uint32_t *bits)
{
	uint32_t low;

	if (!lp_cursor_number(cursor, 1, bits))
		return false;
	if (!long_length || *bits < LONG_LENGTH_FROM)
		return true;
	if (!lp_cursor_number(cursor, 1, &low))
		return false;

	*bits = (*bits << 8 | low) & ~LONG_LENGTH_MARK;
	return true;
}

static bool read_frame(struct lp_cursor *cursor, const struct lp_nlri_format *format,
		       struct frame *frame)
{
	frame->path_id = 0;
	return (!format->addpath || lp_cursor_number(cursor, 4, &frame->path_id)) &&
	       read_length(cursor, format->layout.long_length, &frame->bits) &&
	       lp_cursor_split(cursor, octets(frame->bits), &frame->body);
}

/* Reads the key and the prefix from what is left after the labels. */
static enum lp_nlri_error read_destination(struct frame *frame, const struct lp_nlri_layout *layout,
					   struct lp_nlri *nlri)
{
	unsigned int used = nlri->stack.depth * LP_FIELD_BITS + key_bits(layout);

	if (frame->bits < used)
		return LP_NLRI_TOO_SHORT;
	if (frame->bits - used > layout->address_bits)
		return LP_NLRI_PREFIX_TOO_LONG;

	nlri->prefix_bits = frame->bits - used;
	if (!lp_cursor_bytes(&frame->body, layout->key_size,
			     nlri->key + LP_RD_SIZE - layout->key_size) ||
	    !lp_cursor_bytes(&frame->body, octets(nlri->prefix_bits), nlri->prefix))
		return LP_NLRI_TOO_SHORT;

	if (layout->private_label && nlri->prefix_bits > LP_LABEL_BITS)
		nlri->prefix_bits = LP_LABEL_BITS;
	if (nlri->prefix_bits % 8)
		nlri->prefix[nlri->prefix_bits / 8] &= 0xff00 >> nlri->prefix_bits % 8;
	return LP_NLRI_OK;
}

static enum lp_nlri_error read_single(struct frame frame, const struct lp_nlri_layout *layout,
				      struct lp_nlri *nlri)
{
	uint32_t field;

	*nlri = (struct lp_nlri){ .path_id = frame.path_id };
	if (!lp_cursor_number(&frame.body, LP_FIELD_SIZE, &field))
		return LP_NLRI_TOO_SHORT;

	nlri->stack.label[nlri->stack.depth++] = field >> 4;
	nlri->unexpected_stack = !(field & LP_FIELD_BOTTOM);
	return read_destination(&frame, layout, nlri);
}

static enum lp_nlri_error read_stack(struct frame frame, const struct lp_nlri_layout *layout,
				     struct lp_nlri *nlri)
{
	*nlri = (struct lp_nlri){ .path_id = frame.path_id };
	if (!lp_stack_read(&frame.body, &nlri->stack))
		return nlri->stack.depth ? LP_NLRI_NO_BOTTOM : LP_NLRI_TOO_SHORT;

	return read_destination(&frame, layout, nlri);
}

static bool is_bare(const struct frame *frame, const struct lp_nlri_layout *layout)
{
	return layout->private_label && !layout->key_size && frame->bits <= LP_FIELD_BITS;
}

static enum lp_nlri_error read_bare(struct frame frame, const struct lp_nlri_layout *layout,
				    struct lp_nlri *nlri)
{
	*nlri = (struct lp_nlri){ .path_id = frame.path_id };
	return read_destination(&frame, layout, nlri);
}

/* One label, unless only a stack makes the prefix short enough. */
static enum lp_nlri_error
read_single_or_stack(struct frame frame, const struct lp_nlri_layout *layout, struct lp_nlri *nlri)
{
	enum lp_nlri_error error = read_single(frame, layout, nlri);

	if (error != LP_NLRI_PREFIX_TOO_LONG || read_stack(frame, layout, nlri) != LP_NLRI_OK)
		return error;

	nlri->unexpected_stack = true;
	return LP_NLRI_OK;
}

enum lp_nlri_error lp_nlri_read_announced(struct lp_cursor *cursor,
					  const struct lp_nlri_format *format, struct lp_nlri *nlri)
{
	enum lp_nlri_error error;
	struct frame frame;

	if (!read_frame(cursor, format, &frame))
		return LP_NLRI_OVERRUN;
	if (is_bare(&frame, &format->layout)) {
		error = read_bare(frame, &format->layout, nlri);
		nlri->stack = (struct lp_stack){ 1, { LP_LABEL_IMPLICIT_NULL } };
		return error;
	}
	if (format->reading == LP_READ_SINGLE)
		return read_single_or_stack(frame, &format->layout, nlri);

	error = read_stack(frame, &format->layout, nlri);

	/* Without the capability, section 2.2 remains a lawful reading. */
	if (error != LP_NLRI_OK && format->reading == LP_READ_LEGACY &&
	    read_single(frame, &format->layout, nlri) == LP_NLRI_OK) {
		nlri->unexpected_stack = false;
		return LP_NLRI_OK;
	}
	return error;
}

enum lp_nlri_error lp_nlri_read_withdrawn(struct lp_cursor *cursor,
					  const struct lp_nlri_format *format, struct lp_nlri *nlri,
					  struct lp_nlri *other, bool *ambiguous)
{
	enum lp_nlri_error error;
	struct frame frame;

	*ambiguous = false;
	if (!read_frame(cursor, format, &frame))
		return LP_NLRI_OVERRUN;
	if (is_bare(&frame, &format->layout))
		return read_bare(frame, &format->layout, nlri);

	error = read_single_or_stack(frame, &format->layout, nlri);
	if (error != LP_NLRI_OK)
		return error;

	if (format->reading == LP_READ_LEGACY &&
	    read_stack(frame, &format->layout, other) == LP_NLRI_OK) {
		*ambiguous = other->stack.depth != nlri->stack.depth;
		other->stack.depth = 0;
	}
	nlri->stack.depth = 0;
	nlri->unexpected_stack = false;
	return LP_NLRI_OK;
}

static unsigned int written_bits(const struct lp_nlri_layout *layout, unsigned int prefix_bits)
{
	return key_bits(layout) + (layout->private_label ? LP_FIELD_BITS : prefix_bits);
}

unsigned int lp_nlri_max_depth(const struct lp_nlri_layout *layout, unsigned int prefix_bits)
{
	if (layout->long_length)
		return LP_STACK_MAX;
	return (SHORT_LENGTH_MAX - written_bits(layout, prefix_bits)) / LP_FIELD_BITS;
}

size_t lp_nlri_write(uint8_t out[LP_NLRI_MAX_SIZE], const struct lp_nlri_layout *layout,
		     const struct lp_nlri *nlri)
{
	unsigned int fields = layout->bare ? 0 : nlri->stack.depth ?: 1;
	unsigned int bits = fields * LP_FIELD_BITS + written_bits(layout, nlri->prefix_bits);
	uint8_t *next = out;

	if (fields > lp_nlri_max_depth(layout, nlri->prefix_bits))
		return 0;

	if (layout->long_length && bits >= LONG_LENGTH_FROM)
		next = lp_put_number(next, 2, LONG_LENGTH_MARK | bits);
	else
		next = lp_put_number(next, 1, bits);

	if (fields && nlri->stack.depth)
		next = lp_stack_write(next, &nlri->stack);
	else if (fields)
		next = lp_put_number(next, LP_FIELD_SIZE, LP_FIELD_WITHDRAWN);

	memcpy(next, nlri->key + LP_RD_SIZE - layout->key_size, layout->key_size);
	next += layout->key_size;
	memcpy(next, nlri->prefix, octets(nlri->prefix_bits));
	next += octets(nlri->prefix_bits);
	if (layout->private_label)
		next[-1] |= LP_FIELD_BOTTOM;
	return next - out;
}
