/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The forwarding entries: a label in a space, and its legs. */
#ifndef LP_ENTRY_H
#define LP_ENTRY_H

#include "zebra_ext/leg.h"

/* Never changed: an update makes a new group. */
struct lp_group {
	uint32_t id;
	unsigned int count;
	struct lp_leg legs[];
};

PREDECL_RBTREE_UNIQ(lp_entries);

struct lp_entry {
	struct lp_entries_item item;
	struct lp_entry_key key;
	uint32_t counter;
	/* A private label from a bgpd that has gone. */
	bool stale;
	struct lp_group *group;
	/* Of its shortcut, or NULL. */
	struct lp_pattern *pattern;
};

extern const char lp_table_full[];

/* Adds or replaces an entry in one write. Returns NULL, or why nothing changed. */
const char *lp_entry_set(struct lp_entry_key key, const struct lp_plan *plan);
void lp_entry_delete(struct lp_entry_key key);

struct lp_entry *lp_entry_find(struct lp_entry_key key);
/* The entry with that key, or else the next one in its space, or NULL. */
const struct lp_entry *lp_entry_from(struct lp_entry_key key);
/* Whether that leg of it carries traffic now. */
bool lp_entry_uses(const struct lp_entry *entry, const struct lp_leg *leg);
size_t lp_entry_count(void);

/* NULL, or how the maps differ from it. */
const char *lp_entry_difference(const struct lp_entry *entry);
/* In any order. */
bool lp_entry_has_plan(const struct lp_entry *entry, const struct lp_plan *plan);

/* Has zebra try again what a full table refused, once there is room. */
void lp_entries_tick(void);
void lp_entries_finish(void);

#endif
