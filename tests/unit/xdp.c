// SPDX-License-Identifier: GPL-2.0-or-later
#include "tests/unit/xdp.h"

#include <arpa/inet.h>
#include <bpf/bpf.h>
#include <stdio.h>
#include <unistd.h>

#include "labelplane.skel.h"
#include "zebra_ext/bpf/shortcut.h"
#include "zebra_ext/weights.h"

/* A test run takes its frames from the loopback device. */
#define INGRESS 1

static struct labelplane *programs;
static struct ring_buffer *punts;
static struct lp_punt last_punt;
static int counters;

bool xdp_permitted(void)
{
	if (geteuid())
		printf("Skipped: loading XDP programs needs root.\n");
	return !geteuid();
}

static void put(const struct bpf_map *map, const void *key, const void *value)
{
	assert_int_equal(bpf_map_update_elem(bpf_map__fd(map), key, value, BPF_ANY), 0);
}

static int on_punt(void *unused, void *punt, size_t size)
{
	memcpy(&last_punt, punt, sizeof(last_punt));
	return 0;
}

int xdp_setup(void **state)
{
	LIBBPF_OPTS(bpf_map_create_opts, chunk, .map_flags = BPF_F_MMAPABLE);
	uint32_t size = LP_COUNTER_CHUNK * libbpf_num_possible_cpus();

	counters = bpf_map_create(BPF_MAP_TYPE_ARRAY, NULL, sizeof(uint32_t),
				  sizeof(struct lp_counter), size, &chunk);
	programs = labelplane__open();
	if (!programs || bpf_map__set_inner_map_fd(programs->maps.counters, counters) ||
	    labelplane__load(programs))
		return -1;

	put(programs->maps.counters, &(uint32_t){ 0 }, &counters);
	confine(LP_SPACE_GLOBAL);
	for (uint32_t id = 1; id <= 8; id++)
		set_adjacency(id, LP_ADJACENCY_UP, 1500);
	punts = ring_buffer__new(bpf_map__fd(programs->maps.punts), on_punt, NULL, NULL);
	return punts ? 0 : -1;
}

int xdp_teardown(void **state)
{
	ring_buffer__free(punts);
	close(counters);
	labelplane__destroy(programs);
	return 0;
}

void set_adjacency(uint32_t id, enum lp_adjacency_state state, uint32_t mtu)
{
	struct lp_adjacency_value value = {
		{ 2, 0, 0, 0, 1, id }, { 2, 0, 0, 0, 0, 2 }, INGRESS, mtu, state,
	};

	put(programs->maps.adjacencies, &id, &value);
}

void close_gate(uint32_t id, uint32_t detour, uint32_t outer)
{
	programs->bss->gate_tallies[id % LP_GATE_TALLIES]++;
	put(programs->maps.closed_gates, &id, &(struct lp_gate_value){ detour, outer });
}

struct lp_leg_value leg_to(uint32_t adjacency, const char *labels)
{
	struct lp_leg_value leg = { .adjacency = adjacency, .weight = 1 };

	for (char *end; *labels; labels = end + (*end == '/'))
		leg.labels[leg.depth++] = htonl(strtoul(labels, &end, 10) << 12);
	return leg;
}

static uint16_t add_pattern(struct lp_pattern_value pattern)
{
	static uint32_t last_id;

	last_id = last_id % (LP_MAX_PATTERNS - 1) + 1;
	put(programs->maps.patterns, &last_id, &pattern);
	return last_id;
}

/* Only odd labels get one, so that the tests take both ways. */
static void add_shortcut(struct lp_entry_key key, const struct lp_entry_value *entry,
			 const struct lp_leg_value *legs)
{
	struct lp_pattern_value patterns[LP_FAN_SLOTS];
	union lp_shortcut shortcut = {};
	uint16_t ids[LP_FAN_SLOTS] = {};

	if (key.label % 2 && lp_shortcut_split(key, entry, legs, &shortcut, patterns)) {
		for (unsigned int i = 0; i < entry->primaries; i++)
			ids[i] = add_pattern(patterns[i]);
		shortcut.pattern =
			entry->legs == 1 ? ids[0] : add_pattern(lp_fan_of(key, entry, legs, ids));
	}
	put(programs->maps.shortcuts, &(uint32_t){ lp_shortcut_index(key) }, &shortcut.word);
}

void remove_shortcut(uint32_t label)
{
	put(programs->maps.shortcuts, &label, &(uint64_t){ 0 });
}

void add_entry(uint32_t space, uint32_t label, struct lp_leg_value *legs, unsigned int count)
{
	struct lp_entry_value entry = { .counter = label % LP_COUNTER_CHUNK,
					.group = label,
					.legs = count };

	while (entry.primaries < count && !legs[entry.primaries].tier)
		entry.primaries++;
	lp_weights_spread(legs, entry.primaries);
	entry.first = legs[0];
	for (uint32_t i = 1; i < count; i++)
		put(programs->maps.legs, &(struct lp_leg_key){ entry.group, i }, &legs[i]);
	put(programs->maps.entries, &(struct lp_entry_key){ space, label }, &entry);
	add_shortcut((struct lp_entry_key){ space, label }, &entry, legs);
}

void add_label(uint32_t label, struct lp_leg_value leg)
{
	add_entry(LP_SPACE_GLOBAL, label, &leg, 1);
}

static struct result run(const struct bpf_program *program, const struct bytes *frame)
{
	struct result result;
	LIBBPF_OPTS(bpf_test_run_opts, options, .data_in = frame->data, .data_size_in = frame->size,
		    .data_out = result.frame.data, .data_size_out = sizeof(result.frame.data));

	assert_int_equal(bpf_prog_test_run_opts(bpf_program__fd(program), &options), 0);
	result.verdict = options.retval;
	result.frame.size = options.data_size_out;
	return result;
}

struct result run_switch(struct bytes frame)
{
	return run(programs->progs.lp_switch, &frame);
}

void confine(uint32_t space)
{
	put(programs->maps.ports, &(uint32_t){ INGRESS },
	    &(struct lp_port_value){ .space = space, .mac = { 2, 0, 0, 0, 0, 1 } });
}

struct result run_confined(struct bytes frame)
{
	return run(programs->progs.lp_confined, &frame);
}

struct result run_closed(struct bytes frame)
{
	return run(programs->progs.lp_closed, &frame);
}

struct result run_impose(struct bytes frame)
{
	return run(programs->progs.lp_impose, &frame);
}

uint64_t take_drops(enum lp_drop reason)
{
	int cpus = libbpf_num_possible_cpus();
	uint64_t each[cpus], sum = 0;
	uint32_t key = reason;

	assert_int_equal(bpf_map_lookup_elem(bpf_map__fd(programs->maps.drops), &key, each), 0);
	for (int cpu = 0; cpu < cpus; cpu++)
		sum += each[cpu];
	memset(each, 0, sizeof(each));
	put(programs->maps.drops, &key, each);
	return sum;
}

struct lp_counter read_counter(uint32_t label)
{
	struct lp_counter each, sum = {};

	for (uint32_t index = label; !bpf_map_lookup_elem(counters, &index, &each);
	     index += LP_COUNTER_CHUNK) {
		sum.packets += each.packets;
		sum.bytes += each.bytes;
	}
	return sum;
}

bool take_punt(struct lp_punt *punt)
{
	bool any = ring_buffer__consume(punts) > 0;

	*punt = last_punt;
	return any;
}
