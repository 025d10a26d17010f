/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A bounded view of received bytes. Every read of the codec goes through one,
 * and a read that does not fit takes nothing and returns false.
 */
#ifndef LP_CODEC_CURSOR_H
#define LP_CODEC_CURSOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct lp_cursor {
	const uint8_t *next;
	size_t left;
};

/* Moves past size octets, and makes part a view of them. */
static inline bool lp_cursor_split(struct lp_cursor *cursor, size_t size, struct lp_cursor *part)
{
	if (size > cursor->left)
		return false;

	*part = (struct lp_cursor){ cursor->next, size };
	cursor->next += size;
	cursor->left -= size;
	return true;
}

static inline bool lp_cursor_bytes(struct lp_cursor *cursor, size_t size, void *bytes)
{
	struct lp_cursor part;

	if (!lp_cursor_split(cursor, size, &part))
		return false;

	memcpy(bytes, part.next, size);
	return true;
}

/* Reads a big-endian number of one to four octets. */
static inline bool lp_cursor_number(struct lp_cursor *cursor, size_t size, uint32_t *number)
{
	struct lp_cursor part;

	if (!lp_cursor_split(cursor, size, &part))
		return false;

	*number = 0;
	for (size_t i = 0; i < size; i++)
		*number = *number << 8 | part.next[i];
	return true;
}

/* Reads a length of length_size octets, and makes field a view of that many. */
static inline bool lp_cursor_field(struct lp_cursor *cursor, size_t length_size,
				   struct lp_cursor *field)
{
	struct lp_cursor rest = *cursor;
	uint32_t size;

	if (!lp_cursor_number(&rest, length_size, &size) || !lp_cursor_split(&rest, size, field))
		return false;

	*cursor = rest;
	return true;
}

/* The counterpart for writing. Returns the octet after the number. */
static inline uint8_t *lp_put_number(uint8_t *out, size_t size, uint32_t number)
{
	while (size--)
		*out++ = number >> 8 * size;
	return out;
}

#endif
