// SPDX-License-Identifier: GPL-2.0-or-later
/* The MultiNexthop attribute. Its good legs are read alike once written. */
#include "tests/fuzz/fuzz.h"

#include "codec/mnh.h"

#define ROOM 64

static bool same_leg(const struct lp_mnh_leg *a, const struct lp_mnh_leg *b)
{
	return a->role == b->role && a->action == b->action && a->preference == b->preference &&
	       a->arguments == b->arguments && a->label == b->label &&
	       a->proximity == b->proximity && a->color == b->color && a->share == b->share &&
	       a->index == b->index && a->dscp == b->dscp && a->bandwidth == b->bandwidth &&
	       a->entropy == b->entropy && !lp_stack_compare(&a->stack, &b->stack) &&
	       !memcmp(a->sid, b->sid, sizeof(a->sid)) &&
	       !memcmp(a->ipv4, b->ipv4, sizeof(a->ipv4)) &&
	       !memcmp(a->ipv6, b->ipv6, sizeof(a->ipv6)) && !memcmp(a->rd, b->rd, sizeof(a->rd)) &&
	       !memcmp(a->rt, b->rt, sizeof(a->rt));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct lp_mnh_leg read[ROOM], kept[ROOM], reread[ROOM];
	struct lp_mnh mnh = { .legs = read }, good = { .legs = kept }, again = { .legs = reread };
	struct lp_cursor value = { data, size };
	uint8_t *octets;

	if (lp_mnh_read(value, &mnh, ROOM))
		return 0;

	require(is_within(mnh.address, value));
	/* Those of a descriptor go with its endpoint, which ours always have. */
	for (int role = LP_MNH_PRIMARY; role <= LP_MNH_BACKUP; role++)
		for (size_t i = 0; i < mnh.count && i < ROOM; i++)
			if (read[i].role == role && !read[i].problem)
				kept[good.count++] = read[i];

	octets = malloc(LP_MNH_MAX_SIZE(good.count));
	require(!lp_mnh_read((struct lp_cursor){ octets, lp_mnh_write(octets, &good) }, &again,
			     ROOM));
	require(again.count == good.count);
	for (size_t i = 0; i < good.count; i++)
		require(!reread[i].problem && same_leg(&kept[i], &reread[i]));
	free(octets);
	return 0;
}
