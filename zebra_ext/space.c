// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/space.h"

#include <bpf/bpf.h>

#include "zebra_ext/counter.h"

DEFINE_MTYPE_STATIC(LABELPLANE, SPACE, "Labelplane space");

static_assert(LP_MAX_SPACES >= LP_MAX_NAMESPACES + LP_MAX_PORTS, "each space has its counters");
static_assert(LP_SPACE_NAME_SIZE == LP_NAME_SIZE, "a name fits its map");

static int id_cmp(const struct lp_space *a, const struct lp_space *b)
{
	return numcmp(a->id, b->id);
}

static int name_cmp(const struct lp_space *a, const struct lp_space *b)
{
	return strcmp(a->name, b->name);
}

static int number_cmp(const struct lp_space *a, const struct lp_space *b)
{
	return numcmp(a->facts.number, b->facts.number);
}

DECLARE_RBTREE_UNIQ(lp_spaces_by_id, struct lp_space, id_item, id_cmp);
DECLARE_RBTREE_UNIQ(lp_spaces_by_name, struct lp_space, name_item, name_cmp);
DECLARE_RBTREE_UNIQ(lp_spaces_by_number, struct lp_space, number_item, number_cmp);

static struct lp_spaces_by_id_head by_id = INIT_RBTREE_UNIQ(by_id);
static struct lp_spaces_by_name_head by_name = INIT_RBTREE_UNIQ(by_name);
static struct lp_spaces_by_number_head by_number = INIT_RBTREE_UNIQ(by_number);

struct lp_space *lp_space_find(const char *name)
{
	struct lp_space key;

	if (strlcpy(key.name, name, sizeof(key.name)) >= sizeof(key.name))
		return NULL;
	return lp_spaces_by_name_find(&by_name, &key);
}

struct lp_space *lp_space_from(uint32_t id)
{
	return lp_spaces_by_id_find_gteq(&by_id, &(struct lp_space){ .id = id });
}

struct lp_space *lp_space_of_number(uint32_t number)
{
	return lp_spaces_by_number_find(&by_number, &(struct lp_space){ .facts.number = number });
}

struct lp_space *lp_space_once_of_number(uint32_t number)
{
	struct lp_space *space;

	frr_each (lp_spaces_by_id, &by_id, space)
		if (space->stale_number == number)
			return space;
	return NULL;
}

const char *lp_space_name(uint32_t id)
{
	const struct lp_space *space = lp_space_from(id);

	if (id == LP_SPACE_GLOBAL)
		return "global";
	return space && space->id == id ? space->name : "(gone)";
}

struct lp_space *lp_space_get_as(const char *name, uint32_t id)
{
	struct lp_space *space = lp_space_find(name);

	if (!space) {
		space = XCALLOC(MTYPE_SPACE, sizeof(*space));
		space->id = id ?: ++lp_dataplane.last_id.space;
		strlcpy(space->name, name, sizeof(space->name));
		lp_refusals_init(&space->refusals);
		lp_spaces_by_id_add(&by_id, space);
		lp_spaces_by_name_add(&by_name, space);
		lp_space_drops_clear(space->id);
		bpf_map_update_elem(lp_dataplane.map.space_names, &space->id, space->name, BPF_ANY);
	}
	space->references++;
	return space;
}

struct lp_space *lp_space_get(const char *name)
{
	return lp_space_get_as(name, 0);
}

void lp_space_put(struct lp_space *space)
{
	if (!space || --space->references)
		return;

	bpf_map_delete_elem(lp_dataplane.map.space_drops, &space->id);
	bpf_map_delete_elem(lp_dataplane.map.space_names, &space->id);
	lp_spaces_by_id_del(&by_id, space);
	lp_spaces_by_name_del(&by_name, space);
	XFREE(MTYPE_SPACE, space);
}

void lp_space_set_facts(struct lp_space *space, const struct lp_namespace_facts *facts)
{
	if (space->facts.number)
		lp_spaces_by_number_del(&by_number, space);
	space->facts = *facts;
	if (space->facts.number)
		lp_spaces_by_number_add(&by_number, space);
}
