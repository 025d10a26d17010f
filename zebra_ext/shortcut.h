/* SPDX-License-Identifier: GPL-2.0-or-later */
/* zebra's side of the shortcuts; bpf/shortcut.h says what they are. */
#ifndef LP_SHORTCUT_H
#define LP_SHORTCUT_H

#include "zebra_ext/dataplane.h"

struct lp_pattern;

/*
 * Gives the entry a shortcut if it can have one, and else takes away the one that it has.
 * *pattern is NULL while it has none. A NULL value is an entry that is gone.
 */
void lp_shortcut_set(struct lp_entry_key key, const struct lp_entry_value *value,
		     const struct lp_leg_value *legs, struct lp_pattern **pattern);
/* Lets go of a pattern and leaves the maps alone. Takes NULL too. */
void lp_pattern_put(void *pattern);

/* Reads the legs that the programs find by the shortcut, LP_FAN_SLOTS at most, and counts them. */
unsigned int lp_shortcut_read(struct lp_entry_key key, struct lp_leg_value *legs, bool *is_fan);
bool lp_shortcut_is_in_maps(struct lp_entry_key key, const struct lp_entry_value *value,
			    const struct lp_leg_value *legs, const struct lp_pattern *pattern);
/* How many more the map has than were set. */
long lp_shortcut_strays(void);

void lp_shortcuts_start(void);
void lp_shortcuts_finish(void);

#endif
