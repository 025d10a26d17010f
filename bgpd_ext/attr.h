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

struct lp_attr {
	/* From "set label-stack". */
	struct lp_stack stack;
	/* From "set alt-label none". */
	bool no_alt_labels;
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

/* Writes it, unless it is absent. False if it would leave no room for a route. */
bool lp_put_attribute(struct stream *s, const struct peer *peer, uint8_t code,
		      const struct lp_wire_attribute *attribute);

void lp_attrs_init(void);

#endif
