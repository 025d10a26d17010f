// SPDX-License-Identifier: GPL-2.0-or-later
#include "codec/update.h"

#define HEADER_SIZE	19
#define EXTENDED_LENGTH 0x10

static bool take_field(struct lp_cursor *from, size_t length_size, struct lp_cursor *field)
{
	uint32_t size;

	return lp_cursor_number(from, length_size, &size) && lp_cursor_split(from, size, field);
}

bool lp_update_attribute(struct lp_cursor message, uint8_t code, struct lp_cursor *value)
{
	struct lp_cursor skipped, attributes;
	uint32_t flags, its_code;

	if (!lp_cursor_split(&message, HEADER_SIZE, &skipped) ||
	    !take_field(&message, 2, &skipped) || !take_field(&message, 2, &attributes))
		return false;

	while (lp_cursor_number(&attributes, 1, &flags) &&
	       lp_cursor_number(&attributes, 1, &its_code) &&
	       take_field(&attributes, flags & EXTENDED_LENGTH ? 2 : 1, value))
		if (its_code == code)
			return true;
	return false;
}
