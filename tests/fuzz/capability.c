// SPDX-License-Identifier: GPL-2.0-or-later
/* The Multiple Labels capability. The count of each family that it names survives writing. */
#include "tests/fuzz/fuzz.h"

#include "codec/capability.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct lp_cursor value = { data, size }, rest = value;
	uint32_t triple;

	require(lp_multiple_labels_valid(value) == !(size % LP_TRIPLE_SIZE));
	while (lp_multiple_labels_valid(value) &&
	       lp_cursor_number(&rest, LP_TRIPLE_SIZE, &triple)) {
		uint16_t afi = triple >> 16;
		uint8_t safi = triple >> 8, octets[LP_TRIPLE_SIZE];
		uint8_t count = lp_multiple_labels_count(value, afi, safi);
		struct lp_cursor written = {
			octets, lp_multiple_labels_write(octets, afi, safi, count) - octets
		};

		require(count != 1);
		require(lp_multiple_labels_count(written, afi, safi) == count);
	}
	return 0;
}
