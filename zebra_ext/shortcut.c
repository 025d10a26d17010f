// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/shortcut.h"

#include <bpf/bpf.h>
#include <sys/mman.h>

#include "lib/id_alloc.h"
#include "lib/typesafe.h"

#include "zebra_ext/bpf/shortcut.h"
#include "zebra_ext/retire.h"

DEFINE_MTYPE_STATIC(LABELPLANE, PATTERN, "Labelplane pattern");

PREDECL_RBTREE_UNIQ(lp_patterns);

/* Never changed, and its id is free only once no packet can be using it. */
struct lp_pattern {
	struct lp_patterns_item item;
	struct lp_pattern_value value;
	uint32_t id;
	unsigned int references;
};

static int pattern_cmp(const struct lp_pattern *a, const struct lp_pattern *b)
{
	return memcmp(&a->value, &b->value, sizeof(a->value));
}

DECLARE_RBTREE_UNIQ(lp_patterns, struct lp_pattern, item, pattern_cmp);

static struct lp_patterns_head patterns = INIT_RBTREE_UNIQ(patterns);
static struct id_alloc *ids;
/* The map itself, since a system call would not write a shortcut in one piece. */
static _Atomic uint64_t *shortcuts;
static long taken;

/* NULL if there is no room. */
static struct lp_pattern *pattern_get(const struct lp_pattern_value *value)
{
	struct lp_pattern wanted = { .value = *value };
	struct lp_pattern *pattern = lp_patterns_find(&patterns, &wanted);

	if (!pattern) {
		wanted.id = idalloc_allocate(ids);
		if (wanted.id >= LP_MAX_PATTERNS ||
		    bpf_map_update_elem(lp_dataplane.map.patterns, &wanted.id, value, BPF_ANY)) {
			idalloc_free(ids, wanted.id);
			return NULL;
		}
		pattern = XMALLOC(MTYPE_PATTERN, sizeof(*pattern));
		*pattern = wanted;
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

	lp_patterns_del(&patterns, pattern);
	idalloc_free(ids, pattern->id);
	XFREE(MTYPE_PATTERN, pattern);
}

void lp_shortcut_set(struct lp_entry_key key, const struct lp_entry_value *value,
		     struct lp_pattern **pattern)
{
	union lp_shortcut shortcut = {};
	struct lp_pattern *old = *pattern;
	struct lp_pattern_value shared;
	_Atomic uint64_t *slot;

	if (!shortcuts || lp_dataplane.frozen)
		return;

	slot = &shortcuts[lp_shortcut_index(key)];
	if (!old && *slot)
		return;

	*pattern = value && lp_shortcut_split(key, value, &shortcut, &shared) ? pattern_get(&shared)
									      : NULL;
	shortcut.pattern = *pattern ? (*pattern)->id : 0;
	*slot = *pattern ? shortcut.word : 0;
	taken += !!*pattern - !!old;
	if (old)
		lp_retire(lp_pattern_put, old);
}

bool lp_shortcut_read(struct lp_entry_key key, struct lp_entry_value *value)
{
	union lp_shortcut shortcut = { .word = shortcuts ? shortcuts[lp_shortcut_index(key)] : 0 };
	struct lp_pattern_value shared;

	if (!shortcut.pattern ||
	    bpf_map_lookup_elem(lp_dataplane.map.patterns, &(uint32_t){ shortcut.pattern },
				&shared) ||
	    shared.space != key.space)
		return false;

	*value = (struct lp_entry_value){
		.counter = shortcut.counter, .primaries = 1, .legs = 1, .first = shared.leg
	};
	if (shared.leg.depth)
		value->first.labels[(shared.leg.depth - 1) % LP_MAX_LABELS] =
			htonl((uint32_t)shortcut.label << LP_LABEL_SHIFT);
	return true;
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
