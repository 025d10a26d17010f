/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's data on a path attribute. Equal data is shared. */
#ifndef LP_ATTR_H
#define LP_ATTR_H

#include "bgpd_ext/core.h"

#include "codec/stack.h"

PREDECL_HASH(lp_attrs);

struct lp_attr {
	struct bgp_attr_ext ext;
	struct lp_attrs_item item;

	/* From "set label-stack". */
	struct lp_stack stack;
};

/* Takes a reference, which bgp_attr_ext_unref() gives back. */
struct bgp_attr_ext *lp_attr_intern(const struct lp_attr *wanted);

/* NULL if it has none. */
static inline const struct lp_attr *lp_attr(const struct attr *attr)
{
	return attr->ext ? container_of(attr->ext, const struct lp_attr, ext) : NULL;
}

#endif
