/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * In a large table, each load that finds an entry waits for memory: the bucket, the chain,
 * the value. So an entry with one leg also has a shortcut, a word in an array, with its counter
 * and its last label. The rest of the leg is a pattern, which many entries share.
 *
 * Each label of a space has its own place in the array, but spaces overlap. An entry whose
 * place is taken, or for whose pattern there is no room, does without.
 *
 * In a large table the id of an entry's counter is its place, if that is free. The processor
 * can then load the counter while it waits for the shortcut. Other ids are past the places.
 */
#ifndef LP_BPF_SHORTCUT_H
#define LP_BPF_SHORTCUT_H

#include <stdbool.h>
#include <linux/types.h>
#include <bpf/bpf_endian.h>

#include "zebra_ext/bpf/maps.h"

#define LP_LABEL_SHIFT	12
#define LP_SHORTCUTS	(1 << 20)
#define LP_MAX_PATTERNS (1 << 14)

/* It is read and written in one piece. */
union lp_shortcut {
	__u64 word;
	struct {
		/* 0 in an empty place. */
		__u64 pattern : 16;
		__u64 label : 20;
		__u64 counter : 28;
	};
};

struct lp_pattern_value {
	__u32 space;
	/* Its last label is 0. */
	struct lp_leg_value leg;
};

static inline __u32 lp_shortcut_index(struct lp_entry_key key)
{
	return (key.label + (key.space * 0x9e3779b1 >> LP_LABEL_SHIFT)) % LP_SHORTCUTS;
}

/* Fills in all but the id of the pattern. False for an entry that can have no shortcut. */
static inline bool lp_shortcut_split(struct lp_entry_key key, const struct lp_entry_value *entry,
				     union lp_shortcut *shortcut, struct lp_pattern_value *pattern)
{
	if (key.space >= LP_SPACE_DETOUR || key.label >= LP_SHORTCUTS || entry->legs != 1 ||
	    entry->copies || entry->first.entropy)
		return false;

	*shortcut = (union lp_shortcut){ .counter = entry->counter };
	*pattern = (struct lp_pattern_value){ key.space, entry->first };
	if (pattern->leg.depth) {
		__be32 *last = &pattern->leg.labels[pattern->leg.depth - 1];

		shortcut->label = bpf_ntohl(*last) >> LP_LABEL_SHIFT;
		*last = 0;
	}
	return true;
}

#endif
