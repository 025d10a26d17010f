// SPDX-License-Identifier: GPL-2.0-or-later
/* The first octet chooses the family and the session. What is read must survive a round trip. */
#include "tests/fuzz/fuzz.h"

#include "codec/nlri.h"

static const struct lp_nlri_layout layouts[] = {
	{ .address_bits = 32 },
	{ .address_bits = 128 },
	{ .key_size = LP_RD_SIZE, .address_bits = 32 },
	{ .key_size = LP_RD_SIZE, .address_bits = 128 },
	{ .key_size = LP_COLOR_SIZE, .address_bits = 32, .long_length = true },
	{ .key_size = LP_COLOR_SIZE, .address_bits = 128, .long_length = true },
	{ .address_bits = 24, .private_label = true },
	{ .key_size = LP_RD_SIZE, .address_bits = 24, .private_label = true },
};

static enum lp_nlri_error read_one(struct lp_cursor *cursor, const struct lp_nlri_format *format,
				   bool withdrawn, struct lp_nlri *nlri)
{
	struct lp_nlri other;
	bool ambiguous;

	return withdrawn ? lp_nlri_read_withdrawn(cursor, format, nlri, &other, &ambiguous)
			 : lp_nlri_read_announced(cursor, format, nlri);
}

static void check_round_trip(const struct lp_nlri_layout *layout, const struct lp_nlri *nlri)
{
	struct lp_nlri_format format = { *layout, LP_READ_STACK, false };
	uint8_t octets[LP_NLRI_MAX_SIZE];
	struct lp_cursor written = { octets, lp_nlri_write(octets, layout, nlri) };
	struct lp_nlri again;

	/* A private label is written with four more bits than it may have come with. */
	require(written.left ||
		(layout->private_label && nlri->stack.depth > lp_nlri_max_depth(layout, 0)));
	if (!written.left)
		return;

	require(read_one(&written, &format, !nlri->stack.depth, &again) == LP_NLRI_OK);
	require(!written.left);
	require(!lp_stack_compare(&nlri->stack, &again.stack));
	require(nlri->prefix_bits == again.prefix_bits);
	require(!memcmp(nlri->prefix, again.prefix, sizeof(again.prefix)));
	require(!memcmp(nlri->key, again.key, sizeof(again.key)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct lp_cursor cursor = { data, size };
	struct lp_nlri nlri;
	uint32_t choice;

	if (!lp_cursor_number(&cursor, 1, &choice))
		return 0;

	struct lp_nlri_format format = { layouts[choice & 7], (choice >> 3 & 3) % 3,
					 choice >> 5 & 1 };
	bool withdrawn = choice >> 6 & 1;

	while (read_one(&cursor, &format, withdrawn, &nlri) == LP_NLRI_OK) {
		require(nlri.prefix_bits <= format.layout.address_bits);
		require(nlri.stack.depth <= LP_STACK_MAX && withdrawn == !nlri.stack.depth);
		/* bgpd refuses a shorter private label. */
		if (!format.layout.private_label || nlri.prefix_bits == LP_LABEL_BITS)
			check_round_trip(&format.layout, &nlri);
	}
	return 0;
}
