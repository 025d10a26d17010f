// SPDX-License-Identifier: GPL-2.0-or-later
#include "codec/capability.h"

#define COUNT_MIN 2

bool lp_multiple_labels_valid(struct lp_cursor value)
{
	return value.left % LP_TRIPLE_SIZE == 0;
}

uint8_t lp_multiple_labels_count(struct lp_cursor value, uint16_t afi, uint8_t safi)
{
	uint32_t its_afi, its_safi, count;

	/* A family's first triple decides, even one that is itself ignored. */
	while (lp_cursor_number(&value, 2, &its_afi) && lp_cursor_number(&value, 1, &its_safi) &&
	       lp_cursor_number(&value, 1, &count))
		if (its_afi == afi && its_safi == safi)
			return count >= COUNT_MIN ? count : 0;
	return 0;
}

uint8_t *lp_multiple_labels_write(uint8_t *out, uint16_t afi, uint8_t safi, uint8_t count)
{
	if (count < COUNT_MIN)
		return out;

	out = lp_put_number(out, 2, afi);
	out = lp_put_number(out, 1, safi);
	return lp_put_number(out, 1, count);
}
