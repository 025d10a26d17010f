/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A private label: its sources, the one that decides, and our routes for it. */
#ifndef LP_NAMESPACE_LABEL_H
#define LP_NAMESPACE_LABEL_H

#include "bgpd_ext/namespace/namespace.h"

/* The first one that a label has decides. */
enum lp_private_source {
	LP_CONFIGURED,
	LP_ADVERTISED,
	LP_MIRRORED,
	LP_IMPORTED,
	LP_NO_SOURCE,
};

/* What a configured label does. With neither, it names a set or a namespace that is missing. */
struct lp_meaning {
	struct lp_multi *multi;
	bool crosses;
	/* 0 for the global table. */
	uint32_t into;
};

PREDECL_DLIST(lp_unsettled);

struct lp_private {
	struct lp_privates_item item;
	struct lp_unsettled_item unsettled_item;
	struct lp_namespace *namespace;
	uint32_t label;

	uint8_t source;
	/* zebra has been given hops, and has answered with state. */
	bool sent;
	uint8_t state;
	/* What neighbors get for it may have changed. */
	bool relabeled;

	struct lp_configured *configured;
	/* Advertisements; those for a protected address; and the namespace that protects it. */
	uint32_t grants, guards, guarded_by;
	uint32_t mirrors;
	struct lp_import *imports;
	/* The one of them that forwards. */
	struct bgp_path_info *chosen;

	/* Ours, in "mpls vpn" and in "mpls unicast". */
	struct bgp_path_info *exported, *offered;
};

static inline int lp_private_cmp(const struct lp_private *a, const struct lp_private *b)
{
	return numcmp(a->label, b->label);
}

DECLARE_RBTREE_UNIQ(lp_privates, struct lp_private, item, lp_private_cmp);

static inline struct prefix lp_private_prefix(uint32_t label)
{
	return (struct prefix){ AF_MPLS, MPLS_PREFIX_BITLEN, .u.val32 = { htonl(label << 12) } };
}

struct lp_private *lp_private_find(struct lp_namespace *namespace, uint32_t label);
/* Finds or makes one. A new one is marked. */
struct lp_private *lp_private_get(struct lp_namespace *namespace, uint32_t label);
/* Has it settled, soon. It goes if it has no source by then. */
void lp_private_mark(struct lp_private *priv);
/* The same for all, which are also advertised again. */
void lp_privates_mark_all(struct lp_namespace *namespace);

/* It takes over the reference to multi. */
void lp_private_configure(struct lp_namespace *namespace, uint32_t label,
			  struct lp_meaning meaning);
/* Removes the configuration of those that have had none since the last call. */
void lp_privates_sweep(void);

/* When the instance goes, for all that are marked. The configuration must be read again. */
void lp_privates_forget_paths(void);

/* Returns the imported path that they come from, if any. */
struct bgp_path_info *lp_private_hops(const struct lp_private *priv, struct lp_hops *hops);

void lp_privates_hooks_init(void);

#endif
