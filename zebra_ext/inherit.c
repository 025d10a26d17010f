// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/inherit.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <linux/if_link.h>

#include "lib/darr.h"

#include "zebra_ext/counter.h"
#include "zebra_ext/device.h"
#include "zebra_ext/entry.h"
#include "zebra_ext/gate.h"
#include "zebra_ext/route.h"
#include "zebra_ext/space.h"

/* The first says how to read the others. */
static const char *const kept[] = { "layout",  "ports", "adjacencies", "closed_gates",
				    "entries", "legs",	"routes",      "space_names" };

/* The highest that the last zebra gave out. */
static struct lp_ids old;
/* A darr of references. */
static struct lp_space **spaces;

/* The program on the device's far end holds all maps. Returns how many ids it has found. */
static uint32_t old_map_ids(uint32_t *ids, uint32_t room)
{
	struct bpf_prog_info info = { .nr_map_ids = room, .map_ids = (uintptr_t)ids };
	int program, error, far = (int)if_nametoindex(LP_DEVICE_FAR);
	uint32_t id;

	if (!far || bpf_xdp_query_id(far, XDP_FLAGS_SKB_MODE, &id))
		return 0;

	program = bpf_prog_get_fd_by_id(id);
	if (program < 0)
		return 0;

	error = bpf_obj_get_info_by_fd(program, &info, &(uint32_t){ sizeof(info) });
	close(program);
	return error ? 0 : MIN(info.nr_map_ids, room);
}

/* Returns a descriptor of the one with the same name and shape, or a negative one. */
static int open_twin(const struct bpf_map *map, const uint32_t *ids, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		struct bpf_map_info info = {};
		int twin = bpf_map_get_fd_by_id(ids[i]);

		if (twin < 0)
			continue;
		if (!bpf_obj_get_info_by_fd(twin, &info, &(uint32_t){ sizeof(info) }) &&
		    strmatch(info.name, bpf_map__name(map)) && info.type == bpf_map__type(map) &&
		    info.key_size == bpf_map__key_size(map) &&
		    info.value_size == bpf_map__value_size(map) &&
		    info.max_entries == bpf_map__max_entries(map))
			return twin;
		close(twin);
	}
	return -1;
}

bool lp_inherit_maps(struct bpf_object *object, struct lp_layout *layout)
{
	uint32_t ids[64] = {}, count = old_map_ids(ids, array_size(ids));
	int twins[array_size(kept)];
	struct lp_layout found;
	bool fits = true;

	for (size_t i = 0; i < array_size(kept); i++) {
		twins[i] = open_twin(bpf_object__find_map_by_name(object, kept[i]), ids, count);
		fits &= twins[i] >= 0;
	}
	fits = fits && !bpf_map_lookup_elem(twins[0], &(uint32_t){ 0 }, &found) &&
	       found.version == layout->version;

	for (size_t i = 0; i < array_size(kept); i++) {
		if (fits)
			bpf_map__reuse_fd(bpf_object__find_map_by_name(object, kept[i]), twins[i]);
		if (twins[i] >= 0)
			close(twins[i]);
	}
	if (fits)
		*layout = found;
	else if (count)
		zlog_notice(
			"labelplane: the last zebra's maps have another layout or size, and are built anew");
	return fits;
}

/* Calls keeps() for each key, and deletes those for which that is false. */
static void filter(int map, bool (*keeps)(const void *key))
{
	/* No key is larger. */
	uint64_t key, next;

	for (bool more = !bpf_map_get_next_key(map, NULL, &next); more;) {
		key = next;
		more = !bpf_map_get_next_key(map, &key, &next);
		if (!keeps(&key))
			bpf_map_delete_elem(map, &key);
	}
}

static uint32_t number_in(const void *key)
{
	uint32_t number;

	memcpy(&number, key, sizeof(number));
	return number;
}

static bool take_entry(const void *octets)
{
	struct lp_entry_value value;
	struct lp_entry_key key;

	memcpy(&key, octets, sizeof(key));
	if (bpf_map_lookup_elem(lp_dataplane.map.entries, &key, &value))
		return false;

	if (key.space == LP_SPACE_IMPOSE)
		old.imposition = MAX(old.imposition, key.label);
	old.group = MAX(old.group, value.group);
	/* The counters are new. */
	value.counter = LP_COUNTER_NONE;
	return !bpf_map_update_elem(lp_dataplane.map.entries, &key, &value, BPF_EXIST);
}

static bool take_leg(const void *key)
{
	old.group = MAX(old.group, number_in(key));
	return true;
}

static bool take_adjacency(const void *key)
{
	old.adjacency = MAX(old.adjacency, number_in(key));
	return true;
}

static bool take_space(const void *key)
{
	char name[LP_NAME_SIZE];

	if (bpf_map_lookup_elem(lp_dataplane.map.space_names, key, name))
		return false;

	name[sizeof(name) - 1] = '\0';
	*darr_append(spaces) = lp_space_get_as(name, number_in(key));
	old.space = MAX(old.space, number_in(key));
	return true;
}

/* Not that of a link, which may have come back since. */
static bool take_gate(const void *key)
{
	lp_closed_gates_tally(number_in(key));
	return !(number_in(key) & LP_LINK_GATE);
}

void lp_inherit_contents(void)
{
	filter(lp_dataplane.map.entries, take_entry);
	filter(lp_dataplane.map.legs, take_leg);
	filter(lp_dataplane.map.adjacencies, take_adjacency);
	filter(lp_dataplane.map.space_names, take_space);
	filter(lp_dataplane.map.closed_gates, take_gate);
	lp_dataplane.last_id = old;
}

static bool entry_is_new(const void *octets)
{
	struct lp_entry_key key;

	memcpy(&key, octets, sizeof(key));
	return lp_entry_find(key);
}

static bool leg_is_new(const void *key)
{
	return number_in(key) > old.group;
}

static bool adjacency_is_new(const void *key)
{
	return number_in(key) > old.adjacency;
}

static bool route_is_new(const void *octets)
{
	struct lp_route_key key;

	memcpy(&key, octets, sizeof(key));
	return lp_route_has_key(key);
}

static bool gate_is_new(const void *key)
{
	return number_in(key) & LP_LINK_GATE || lp_gate_is_closed(number_in(key));
}

static bool is_no_old_private_label(const void *key)
{
	return number_in(key) == LP_SPACE_GLOBAL || number_in(key) >= LP_SPACE_DETOUR ||
	       entry_is_new(key);
}

void lp_inherit_sweep_private_labels(void)
{
	filter(lp_dataplane.map.entries, is_no_old_private_label);
}

void lp_inherit_sweep(void)
{
	struct lp_space **each;

	filter(lp_dataplane.map.routes, route_is_new);
	filter(lp_dataplane.map.entries, entry_is_new);
	filter(lp_dataplane.map.legs, leg_is_new);
	filter(lp_dataplane.map.adjacencies, adjacency_is_new);
	filter(lp_dataplane.map.closed_gates, gate_is_new);
	darr_foreach_p (spaces, each)
		lp_space_put(*each);
	darr_free(spaces);
	lp_dataplane.inherits = false;
}
