// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/pool.h"

#include "bgpd/bgp_labelpool.h"

/* Returns a free label of a new chunk, which is smaller if that is all that zebra has left. */
static mpls_label_t grow(mpls_label_t latest)
{
	static bool ran_out;

	for (uint32_t size = ran_out ? 1 : bm->labelpool.next_chunksize; size; size /= 2) {
		mpls_label_t first = bgp_lp_grow(size, MPLS_LABEL_MAX);

		ran_out = first == MPLS_LABEL_NONE;
		/* In a chunk that we have just given back, neighbors may still use the latest
		 * labels. */
		if (!ran_out)
			return latest >= first && latest + 1 < first + size ? latest + 1 : first;
	}
	return MPLS_LABEL_NONE;
}

mpls_label_t lp_pool_take(void)
{
	static mpls_label_t latest;
	mpls_label_t label = bgp_lp_next_free();

	if (label == MPLS_LABEL_NONE)
		label = grow(latest);
	if (label == MPLS_LABEL_NONE || !bgp_lp_take(label))
		return MPLS_LABEL_NONE;
	return latest = label;
}

/*
 * zebra gives the lowest range that fits, so chunks are asked for until one has the label.
 * All below the frontier is ours already, or another daemon's.
 */
static bool take(mpls_label_t label, mpls_label_t *frontier)
{
	uint32_t size = bm->labelpool.next_chunksize;

	while (!bgp_lp_take(label)) {
		mpls_label_t first;

		if (label < *frontier)
			return false;

		first = bgp_lp_grow(size, label);
		size = first <= label ? bm->labelpool.next_chunksize : size / 2;
		if (!size)
			*frontier = first;
	}
	return true;
}

void lp_pool_take_these(mpls_label_t *labels, size_t count)
{
	mpls_label_t frontier = 0;

	for (size_t i = 0; i < count; i++)
		if (!take(labels[i], &frontier))
			labels[i] = MPLS_LABEL_NONE;
}

void lp_pool_give_back(mpls_label_t label)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): the pool knows it by its value. */
	bgp_lp_release(LP_TYPE_MODULE, (void *)(uintptr_t)label, label);
}
