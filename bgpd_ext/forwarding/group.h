/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A nexthop group in zebra, for the many IP routes that have the same hops. It spares
 * zebra reading and checking them for each. A group never changes, and no id returns soon,
 * so routes that are still on their way cannot get the hops of another.
 */
#ifndef LP_FORWARDING_GROUP_H
#define LP_FORWARDING_GROUP_H

#include "bgpd_ext/forwarding/hop.h"

struct lp_group {
	uint32_t id;
	/* The connection to zebra on which it was made. */
	int connection;
};

/* 0 if zebra has none. */
uint32_t lp_group_id(const struct lp_group *group);
/* Does nothing for hops that a group cannot have. */
void lp_group_make(struct lp_group *group, const struct lp_hops *hops);
/* zebra keeps it for the routes that have it. */
void lp_group_release(struct lp_group *group);

#endif
