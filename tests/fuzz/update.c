// SPDX-License-Identifier: GPL-2.0-or-later
/* The frame of an UPDATE, and a next hop. What is found lies where its header says. */
#include "tests/fuzz/fuzz.h"

#include "codec/update.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct lp_cursor message = { data, size }, value, address;
	uint8_t code = size ? data[0] : 0;

	if (lp_update_attribute(message, code, &value)) {
		require(is_within(value, message));
		require((value.next[-2] == code && value.next[-1] == value.left) ||
			(value.next[-3] == code &&
			 (size_t)(value.next[-2] << 8 | value.next[-1]) == value.left));
	}
	if (lp_next_hop_address(message, &address))
		require(is_within(address, message) && (address.left == 4 || address.left == 16));
	return 0;
}
