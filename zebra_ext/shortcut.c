// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/shortcut.h"

#include <bpf/bpf.h>
#include <sys/mman.h>

#include "lib/id_alloc.h"
#include "lib/typesafe.h"

#include "zebra_ext/bpf/shortcut.h"
#include "zebra_ext/retire.h"

DEFINE_MTYPE_STATIC(LABELPLANE, PATTERN, "Labelplane pattern");

/* No pattern has the id 0. Fans can take many, so they leave half to the entries with one leg. */
#define ROOM	      (LP_MAX_PATTERNS - 1)
#define ROOM_FOR_FANS (LP_MAX_PATTERNS / 2)

PREDECL_RBTREE_UNIQ(lp_patterns);

/* Never changed, and its id is free only once no packet can be using it. */
struct lp_pattern {
	struct lp_patterns_item item;
	struct lp_pattern_value value;
	uint32_t id;
	unsigned int references;
	/* Those that a fan names, and holds. */
	struct lp_pattern *legs[];
};

/* What a leg leaves of the union is zero. */
static int value_cmp(const struct lp_pattern_value *a, const struct lp_pattern_value *b)
{
	return memcmp((const void *)a, (const void *)b, sizeof(*a));
}

static int pattern_cmp(const struct lp_pattern *a, const struct lp_pattern *b)
{
	return value_cmp(&a->value, &b->value);
}

DECLARE_RBTREE_UNIQ(lp_patterns, struct lp_pattern, item, pattern_cmp);

static struct lp_patterns_head patterns = INIT_RBTREE_UNIQ(patterns);
static struct id_alloc *ids;
/* The map itself, since a system call would not write a shortcut in one piece. */
static _Atomic uint64_t *shortcuts;
static long taken;

/* NULL if there is no room. The legs are those of a fan. */
static struct lp_pattern *pattern_get(const struct lp_pattern_value *value,
				      struct lp_pattern *const *legs, unsigned int count,
				      size_t room)
{
	struct lp_pattern wanted = { .value = *value };
	struct lp_pattern *pattern = lp_patterns_find(&patterns, &wanted);

	if (!pattern) {
		if (lp_patterns_count(&patterns) >= room)
			return NULL;

		wanted.id = idalloc_allocate(ids);
		if (bpf_map_update_elem(lp_dataplane.map.patterns, &wanted.id, value, BPF_ANY)) {
			idalloc_free(ids, wanted.id);
			return NULL;
		}
		pattern = XMALLOC(MTYPE_PATTERN, sizeof(*pattern) + count * sizeof(void *));
		*pattern = wanted;
		for (unsigned int i = 0; i < count; i++) {
			pattern->legs[i] = legs[i];
			legs[i]->references++;
		}
		lp_patterns_add(&patterns, pattern);
	}
	pattern->references++;
	return pattern;
}

void lp_pattern_put(void *thing)
{
	struct lp_pattern *pattern = thing;

	if (!pattern || --pattern->references)
		return;

	for (unsigned int i = 0; i < pattern->value.slots; i++)
		lp_pattern_put(pattern->legs[i]);
	lp_patterns_del(&patterns, pattern);
	idalloc_free(ids, pattern->id);
	XFREE(MTYPE_PATTERN, pattern);
}

/* NULL if the entry can have none. Otherwise it also fills in the shortcut. */
static struct lp_pattern *pattern_of(struct lp_entry_key key, const struct lp_entry_value *value,
				     const struct lp_leg_value *legs, union lp_shortcut *shortcut)
{
	struct lp_pattern *held[LP_FAN_SLOTS], *fan = NULL;
	struct lp_pattern_value values[LP_FAN_SLOTS];
	uint16_t leg_ids[LP_FAN_SLOTS];
	unsigned int count = 0;

	if (!lp_shortcut_split(key, value, legs, shortcut, values))
		return NULL;
	if (value->legs == 1)
		return pattern_get(values, NULL, 0, ROOM);

	for (; count < value->primaries &&
	       (held[count] = pattern_get(&values[count], NULL, 0, ROOM_FOR_FANS));
	     count++)
		leg_ids[count] = held[count]->id;
	if (count == value->primaries) {
		values[0] = lp_fan_of(key, value, legs, leg_ids);
		fan = pattern_get(values, held, count, ROOM_FOR_FANS);
	}
	while (count--)
		lp_pattern_put(held[count]);
	return fan;
}

void lp_shortcut_set(struct lp_entry_key key, const struct lp_entry_value *value,
		     const struct lp_leg_value *legs, struct lp_pattern **pattern)
{
	union lp_shortcut shortcut = {};
	struct lp_pattern *old = *pattern;
	_Atomic uint64_t *slot;

	if (!shortcuts || lp_dataplane.frozen)
		return;

	slot = &shortcuts[lp_shortcut_index(key)];
	if (!old && *slot)
		return;

	*pattern = value ? pattern_of(key, value, legs, &shortcut) : NULL;
	shortcut.pattern = *pattern ? (*pattern)->id : 0;
	*slot = *pattern ? shortcut.word : 0;
	taken += !!*pattern - !!old;
	if (old)
		lp_retire(lp_pattern_put, old);
}

static bool read_pattern(struct lp_entry_key key, uint32_t id, struct lp_pattern_value *value)
{
	return id && !bpf_map_lookup_elem(lp_dataplane.map.patterns, &id, value) &&
	       value->space == key.space;
}

static union lp_shortcut shortcut_of(struct lp_entry_key key)
{
	return (union lp_shortcut){ .word = shortcuts ? shortcuts[lp_shortcut_index(key)] : 0 };
}

static struct lp_leg_value leg_of(const struct lp_pattern_value *pattern,
				  union lp_shortcut shortcut)
{
	struct lp_leg_value leg = pattern->leg;

	if (leg.depth)
		leg.labels[(leg.depth - 1) % LP_MAX_LABELS] |=
			htonl((uint32_t)shortcut.label << LP_LABEL_SHIFT);
	return leg;
}

unsigned int lp_shortcut_read(struct lp_entry_key key, struct lp_leg_value *legs, bool *is_fan)
{
	union lp_shortcut shortcut = shortcut_of(key);
	struct lp_pattern_value first, named;

	if (!read_pattern(key, shortcut.pattern, &first) || first.slots > LP_FAN_SLOTS)
		return 0;

	*is_fan = first.slots;
	if (!first.slots)
		legs[0] = leg_of(&first, shortcut);
	for (unsigned int i = 0; i < first.slots; i++) {
		if (!read_pattern(key, first.slot[i].pattern[1], &named))
			return 0;
		legs[i] = leg_of(&named, shortcut);
	}
	return first.slots ?: 1;
}

static bool map_has(struct lp_entry_key key, uint32_t id, const struct lp_pattern_value *wanted)
{
	struct lp_pattern_value found;

	return read_pattern(key, id, &found) && !value_cmp(&found, wanted);
}

bool lp_shortcut_is_in_maps(struct lp_entry_key key, const struct lp_entry_value *value,
			    const struct lp_leg_value *legs, const struct lp_pattern *pattern)
{
	struct lp_pattern_value wanted[LP_FAN_SLOTS];
	uint16_t leg_ids[LP_FAN_SLOTS];
	union lp_shortcut shortcut;

	if (!lp_shortcut_split(key, value, legs, &shortcut, wanted))
		return false;

	for (unsigned int i = 0; i < pattern->value.slots; i++) {
		leg_ids[i] = pattern->legs[i]->id;
		if (!map_has(key, leg_ids[i], &wanted[i]))
			return false;
	}
	if (pattern->value.slots)
		wanted[0] = lp_fan_of(key, value, legs, leg_ids);
	shortcut.pattern = pattern->id;
	return shortcut.word == shortcut_of(key).word && map_has(key, pattern->id, wanted);
}

long lp_shortcut_strays(void)
{
	long found = 0;

	for (size_t i = 0; shortcuts && i < LP_SHORTCUTS; i++)
		found += !!shortcuts[i];
	return found - taken;
}

void lp_shortcuts_start(void)
{
	void *map = mmap(NULL, LP_SHORTCUTS * sizeof(*shortcuts), PROT_READ | PROT_WRITE,
			 MAP_SHARED, lp_dataplane.map.shortcuts, 0);

	ids = idalloc_new("Labelplane patterns");
	shortcuts = map == MAP_FAILED ? NULL : map;
	if (!shortcuts && lp_dataplane_loaded())
		flog_warn(EC_LP_LOAD,
			  "labelplane: cannot map the shortcuts (%s); large tables will be slow",
			  safe_strerror(errno));
}

void lp_shortcuts_finish(void)
{
	if (shortcuts)
		munmap((void *)shortcuts, LP_SHORTCUTS * sizeof(*shortcuts));
	shortcuts = NULL;
	idalloc_destroy(ids);
}
