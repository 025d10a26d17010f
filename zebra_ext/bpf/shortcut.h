/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * In a large table, each load that finds an entry waits for memory: the bucket, the chain,
 * the value. So an entry also has a shortcut, a word in an array, with its counter and its
 * last label. The rest of its leg is a pattern, which many entries share.
 *
 * The pattern of an entry with more legs is a fan, which names a pattern for each primary leg.
 * A flow takes the same leg by it as by the entry. If that leg is dead or has a detour, the entry
 * decides.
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
#define LP_FAN_SLOTS	16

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

/* As keep and alias of struct lp_leg_value. */
struct lp_slot {
	__u16 keep;
	/* Of the alias, and of the leg itself. */
	__u16 pattern[2];
};

struct lp_pattern_value {
	__u32 space;
	/* 0 unless it is a fan. */
	__u32 slots;
	union {
		struct lp_slot slot[LP_FAN_SLOTS];
		/* Its last label is 0 if the shortcut has that. */
		struct lp_leg_value leg;
	};
};

static inline __u32 lp_shortcut_index(struct lp_entry_key key)
{
	return (key.label + (key.space * 0x9e3779b1 >> LP_LABEL_SHIFT)) % LP_SHORTCUTS;
}

static inline __be32 lp_last_label(const struct lp_leg_value *leg)
{
	return leg->depth ? leg->labels[leg->depth - 1] : 0;
}

/*
 * Fills in all of the shortcut but the id of its pattern, and a pattern for each primary leg.
 * False for an entry that can have no shortcut.
 */
static inline bool lp_shortcut_split(struct lp_entry_key key, const struct lp_entry_value *entry,
				     const struct lp_leg_value *legs, union lp_shortcut *shortcut,
				     struct lp_pattern_value patterns[LP_FAN_SLOTS])
{
	__be32 last = lp_last_label(legs);

	if (key.space >= LP_SPACE_DETOUR || key.label >= LP_SHORTCUTS || entry->copies ||
	    entry->primaries > LP_FAN_SLOTS)
		return false;

	for (unsigned int i = 0; i < entry->primaries; i++) {
		if (legs[i].entropy || (entry->legs > 1 && legs[i].action >= LP_ACTION_LOOKUP))
			return false;
		last = last == lp_last_label(&legs[i]) ? last : 0;
	}

	*shortcut = (union lp_shortcut){ .label = bpf_ntohl(last) >> LP_LABEL_SHIFT,
					 .counter = entry->counter };
	for (unsigned int i = 0; i < entry->primaries; i++) {
		struct lp_leg_value *leg = &patterns[i].leg;

		patterns[i] = (struct lp_pattern_value){ .space = key.space };
		*leg = legs[i];
		if (last)
			leg->labels[leg->depth - 1] = 0;
	}
	return true;
}

/* The pattern of an entry with more than one leg, from the ids of those of its primaries. */
static inline struct lp_pattern_value lp_fan_of(struct lp_entry_key key,
						const struct lp_entry_value *entry,
						const struct lp_leg_value *legs, const __u16 *ids)
{
	struct lp_pattern_value fan = { .space = key.space, .slots = entry->primaries };

	/* A leg that keeps all its flows is its own alias, so its keep may overflow. */
	for (unsigned int i = 0; i < fan.slots; i++)
		fan.slot[i] = (struct lp_slot){ legs[i].keep, { ids[legs[i].alias], ids[i] } };
	return fan;
}

#endif
