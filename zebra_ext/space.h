/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A space is the data plane's side of an MPLS namespace. It exists while an interface
 * or bgpd names it, so an interface is confined whether or not bgpd runs.
 */
#ifndef LP_SPACE_H
#define LP_SPACE_H

#include "zebra_ext/dataplane.h"

#include "lib/typesafe.h"

#include "include/messages.h"

PREDECL_RBTREE_UNIQ(lp_spaces_by_id);
PREDECL_RBTREE_UNIQ(lp_spaces_by_name);
PREDECL_RBTREE_UNIQ(lp_spaces_by_number);
PREDECL_RBTREE_UNIQ(lp_refusals);

/* A label that is not installed. */
struct lp_refusal {
	struct lp_refusals_item item;
	uint32_t label;
	char reason[];
};

static inline int lp_refusal_cmp(const struct lp_refusal *a, const struct lp_refusal *b)
{
	return numcmp(a->label, b->label);
}

DECLARE_RBTREE_UNIQ(lp_refusals, struct lp_refusal, item, lp_refusal_cmp);

struct lp_space {
	struct lp_spaces_by_id_item id_item;
	struct lp_spaces_by_name_item name_item;
	struct lp_spaces_by_number_item number_item;
	/* In the maps. None is used twice. */
	uint32_t id;
	char name[LP_NAME_SIZE];
	unsigned int references;

	/* All zero while bgpd has no such namespace. */
	struct lp_namespace_facts facts;
	/* The number that a bgpd which has gone gave it, or 0. */
	uint32_t stale_number;
	size_t labels;
	struct lp_refusals_head refusals;
};

/* Finds or makes one, and takes a reference. */
struct lp_space *lp_space_get(const char *name);
/* The same, with the id that it has in inherited maps. */
struct lp_space *lp_space_get_as(const char *name, uint32_t id);
/* Takes NULL too. */
void lp_space_put(struct lp_space *space);

struct lp_space *lp_space_find(const char *name);
/* The one with that id, or else the next, or NULL. */
struct lp_space *lp_space_from(uint32_t id);
/* By bgpd's number for it. */
struct lp_space *lp_space_of_number(uint32_t number);
/* By its stale number. */
struct lp_space *lp_space_once_of_number(uint32_t number);
const char *lp_space_name(uint32_t id);

void lp_space_set_facts(struct lp_space *space, const struct lp_namespace_facts *facts);

#endif
