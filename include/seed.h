/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For hashes of what a neighbor sends, so that it cannot work out which of them collide. */
#ifndef LP_SEED_H
#define LP_SEED_H

#include <sys/random.h>

#include "lib/jhash.h"
#include "lib/prefix.h"

/* Each file has its own. */
static inline uint32_t lp_hash_seed(void)
{
	static uint32_t seed;

	if (!seed && getrandom(&seed, sizeof(seed), 0) != sizeof(seed))
		seed = 1;
	return seed;
}

static inline uint32_t lp_prefix_hash(const struct prefix *prefix)
{
	return jhash(&prefix->u.val, PSIZE(prefix->prefixlen), lp_hash_seed() + prefix->prefixlen);
}

#endif
