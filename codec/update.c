// SPDX-License-Identifier: GPL-2.0-or-later
#include "codec/update.h"

#include "codec/nlri.h"

#define HEADER_SIZE	19
#define EXTENDED_LENGTH 0x10

bool lp_next_hop_address(struct lp_cursor next_hop, struct lp_cursor *address)
{
	size_t size = next_hop.left;
	struct lp_cursor rd;

	if (size == 12 || size == 24 || size == 48)
		lp_cursor_split(&next_hop, LP_RD_SIZE, &rd);
	else if (size != 4 && size != 16 && size != 32)
		return false;
	return lp_cursor_split(&next_hop, size < 16 ? 4 : 16, address);
}

bool lp_update_attribute(struct lp_cursor message, uint8_t code, struct lp_cursor *value)
{
	struct lp_cursor skipped, attributes;
	uint32_t flags, its_code;

	if (!lp_cursor_split(&message, HEADER_SIZE, &skipped) ||
	    !lp_cursor_field(&message, 2, &skipped) || !lp_cursor_field(&message, 2, &attributes))
		return false;

	while (lp_cursor_number(&attributes, 1, &flags) &&
	       lp_cursor_number(&attributes, 1, &its_code) &&
	       lp_cursor_field(&attributes, flags & EXTENDED_LENGTH ? 2 : 1, value))
		if (its_code == code)
			return true;
	return false;
}
