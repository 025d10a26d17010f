/* SPDX-License-Identifier: GPL-2.0-or-later */
/* "show mpls dataplane" and its kin. */
#ifndef LP_SHOW_H
#define LP_SHOW_H

#include "zebra_ext/entry.h"

#include "lib/vty.h"

#define LP_DATAPLANE_STR "The XDP data plane\n"

struct lp_drop_name {
	const char *key, *text;
};

extern const struct lp_drop_name lp_drop_names[LP_DROP_COUNT];

const char *lp_interface_name(ifindex_t ifindex);

/* Says so if there is nothing to show. */
bool lp_show_running(struct vty *vty, bool json);

/* Holds the lock for one entry at a time, so that a long listing delays no repair. */
void lp_each_entry(struct lp_entry_key key, uint32_t last,
		   void (*visit)(void *context, const struct lp_entry *entry), void *context);
void lp_show_entry(void *vty, const struct lp_entry *entry);
void lp_add_entry_json(void *parent, const struct lp_entry *entry);

void lp_show_init(void);
void lp_show_space_init(void);

#endif
