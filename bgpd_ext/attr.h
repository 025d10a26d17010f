/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's data on a path attribute. Equal data is shared. */
#ifndef LP_ATTR_H
#define LP_ATTR_H

#include "bgpd_ext/core.h"

#include "codec/cursor.h"
#include "codec/stack.h"

/* An attribute as it is on the wire. One without octets is absent. */
struct lp_wire_attribute {
	uint8_t flags;
	struct lp_cursor value;
};

struct lp_multi;

/* What "set multi-nexthop" can build from a route's own forwarding. */
enum lp_build {
	LP_BUILD_AUTO = 1 << 0,
	LP_BUILD_BACKUP_LABEL = 1 << 1,
	LP_BUILD_DESCRIPTOR = 1 << 2,
};

struct lp_attr {
	/* From "set label-stack". */
	struct lp_stack stack;
	/* From "set alt-label none". */
	bool no_alt_labels;
	/* multi holds for any next hop: it is ours, or is on its way out. */
	bool own_multi;
	/* multi has been chosen for a subgroup. The route of "default-originate" never gets that
	 * far. */
	bool sends_multi;
	uint8_t build_multi;
	struct lp_multi *multi;
	struct lp_wire_attribute nhc;
};

/* All empty if it has none. */
const struct lp_attr *lp_attr(const struct attr *attr);

/*
 * Gives an attr that is not interned a copy of that data. It takes no reference: the
 * copy lasts until the current event ends, or for as long as bgpd then keeps attr.
 */
void lp_attr_set(struct attr *attr, const struct lp_attr *data);

/* The same for the attr of an UPDATE that is being read, which has a reference. */
void lp_attr_set_received(struct attr *attr, const struct lp_attr *data);

/* Whether that is its next hop. An address without octets stands for none, as in flowspec. */
bool lp_attr_has_next_hop(const struct attr *attr, struct lp_cursor address);

/* Writes it, unless it is absent. False if it would leave no room for a route. */
bool lp_put_attribute(struct stream *s, const struct peer *peer, uint8_t code,
		      const struct lp_wire_attribute *attribute);

void lp_attrs_init(void);

#endif
