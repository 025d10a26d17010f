// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/attr.h"

#include "lib/jhash.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_ATTR, "Labelplane attribute");

static int attr_cmp(const struct lp_attr *a, const struct lp_attr *b)
{
	return lp_stack_compare(&a->stack, &b->stack);
}

static uint32_t attr_hash(const struct lp_attr *attr)
{
	return jhash2(attr->stack.label, attr->stack.depth, 0);
}

DECLARE_HASH(lp_attrs, struct lp_attr, item, attr_cmp, attr_hash);

static struct lp_attrs_head attrs = INIT_HASH(attrs);

static void attr_free(struct bgp_attr_ext *ext)
{
	struct lp_attr *attr = container_of(ext, struct lp_attr, ext);

	lp_attrs_del(&attrs, attr);
	XFREE(MTYPE_LP_ATTR, attr);
}

struct bgp_attr_ext *lp_attr_intern(const struct lp_attr *wanted)
{
	struct lp_attr *attr = lp_attrs_find(&attrs, wanted);

	if (!attr) {
		attr = XMALLOC(MTYPE_LP_ATTR, sizeof(*attr));
		*attr = *wanted;
		attr->ext = (struct bgp_attr_ext){ .hash = attr_hash(attr), .free = attr_free };
		lp_attrs_add(&attrs, attr);
	}
	attr->ext.refcnt++;
	return &attr->ext;
}
