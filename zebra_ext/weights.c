// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/weights.h"

#include <stdint.h>

/*
 * Each leg has a slot that holds the mean weight. A leg with less than that
 * gives the rest of its slot to a leg with more.
 */
void lp_weights_spread(struct lp_leg_value *legs, unsigned int count)
{
	uint64_t unplaced[LP_MAX_LEGS], slot = 0;

	for (unsigned int i = 0; i < count; i++) {
		slot += legs[i].weight;
		unplaced[i] = (uint64_t)legs[i].weight * count;
		legs[i].keep = LP_KEEP_ALWAYS;
		legs[i].alias = i;
	}

	for (;;) {
		unsigned int light = 0, heavy = 0;

		while (light < count && (legs[light].alias != light || unplaced[light] >= slot))
			light++;
		while (heavy < count && unplaced[heavy] <= slot)
			heavy++;
		if (light == count || heavy == count)
			return;

		legs[light].keep = unplaced[light] * LP_KEEP_ALWAYS / slot;
		legs[light].alias = heavy;
		unplaced[heavy] -= slot - unplaced[light];
	}
}
