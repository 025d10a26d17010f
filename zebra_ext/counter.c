// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/counter.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "lib/darr.h"
#include "lib/id_alloc.h"

static struct id_alloc *ids;
/* A descriptor for each chunk. They are made as the ids grow, and then stay. */
static int *chunks;
static int cpus;

static bool add_chunk(void)
{
	uint32_t index = darr_len(chunks);
	int chunk = bpf_map_create(BPF_MAP_TYPE_PERCPU_ARRAY, "lp_counters", sizeof(uint32_t),
				   sizeof(struct lp_counter), LP_COUNTER_CHUNK, NULL);

	if (chunk < 0)
		return false;

	if (bpf_map_update_elem(lp_dataplane.map.counters, &index, &chunk, BPF_ANY)) {
		close(chunk);
		return false;
	}
	*darr_append(chunks) = chunk;
	return true;
}

uint32_t lp_counter_new(void)
{
	uint32_t counter = idalloc_allocate(ids);

	while (counter / LP_COUNTER_CHUNK >= darr_len(chunks)) {
		if (!add_chunk()) {
			idalloc_free(ids, counter);
			return LP_COUNTER_NONE;
		}
	}
	return counter;
}

void lp_counter_free(uint32_t counter)
{
	lp_counter_clear(counter);
	idalloc_free(ids, counter);
}

struct lp_counter lp_counter_read(uint32_t counter)
{
	uint32_t index = counter % LP_COUNTER_CHUNK;
	struct lp_counter each[cpus], sum = {};

	if (bpf_map_lookup_elem(chunks[counter / LP_COUNTER_CHUNK], &index, each))
		return sum;

	for (int cpu = 0; cpu < cpus; cpu++) {
		sum.packets += each[cpu].packets;
		sum.bytes += each[cpu].bytes;
	}
	return sum;
}

static void clear(int map, uint32_t index)
{
	struct lp_counter zeros[cpus];

	memset(zeros, 0, sizeof(zeros));
	bpf_map_update_elem(map, &index, zeros, BPF_ANY);
}

void lp_counter_clear(uint32_t counter)
{
	clear(chunks[counter / LP_COUNTER_CHUNK], counter % LP_COUNTER_CHUNK);
}

uint64_t lp_drops_read(enum lp_drop reason)
{
	uint64_t each[cpus], sum = 0;
	uint32_t index = reason;

	if (bpf_map_lookup_elem(lp_dataplane.map.drops, &index, each))
		return sum;

	for (int cpu = 0; cpu < cpus; cpu++)
		sum += each[cpu];
	return sum;
}

void lp_drops_clear(void)
{
	for (uint32_t reason = 0; reason < LP_DROP_COUNT; reason++)
		clear(lp_dataplane.map.drops, reason);
}

static bool same_offense(const struct lp_offender *a, const struct lp_offender *b)
{
	return a->label == b->label && a->ifindex == b->ifindex && a->reason == b->reason;
}

/* Each offense keeps one place, by its latest time. */
static void rank_offender(struct lp_offender *ranks, struct lp_offender offender)
{
	struct lp_offender *place = ranks;

	while (place < ranks + LP_OFFENDERS - 1 && place->time && !same_offense(place, &offender))
		place++;
	if (place->time >= offender.time)
		return;

	for (; place > ranks && place[-1].time < offender.time; place--)
		*place = place[-1];
	*place = offender;
}

struct lp_space_drops lp_space_drops_read(uint32_t space)
{
	struct lp_space_drops *each = XCALLOC(MTYPE_TMP, cpus * sizeof(*each)), sum = {};

	bpf_map_lookup_elem(lp_dataplane.map.space_drops, &space, each);
	for (int cpu = 0; cpu < cpus; cpu++) {
		for (int reason = 0; reason < LP_DROP_COUNT; reason++)
			sum.count[reason] += each[cpu].count[reason];
		for (int i = 0; i < LP_OFFENDERS; i++)
			rank_offender(sum.offenders, each[cpu].offenders[i]);
	}
	XFREE(MTYPE_TMP, each);
	return sum;
}

void lp_space_drops_clear(uint32_t space)
{
	struct lp_space_drops *zeros = XCALLOC(MTYPE_TMP, cpus * sizeof(*zeros));

	bpf_map_update_elem(lp_dataplane.map.space_drops, &space, zeros, BPF_ANY);
	XFREE(MTYPE_TMP, zeros);
}

void lp_counters_start(void)
{
	/* Loading the programs has already failed if this does. */
	cpus = libbpf_num_possible_cpus();
	ids = idalloc_new("Labelplane counters");
}

void lp_counters_finish(void)
{
	int *chunk;

	darr_foreach_p (chunks, chunk)
		close(*chunk);
	darr_free(chunks);
	idalloc_destroy(ids);
}
