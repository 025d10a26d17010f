// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/counter.h"

#include "zebra_ext/bpf/shortcut.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <sys/mman.h>

#include "lib/darr.h"
#include "lib/id_alloc.h"

/* For the ids past the shortcuts' places, and a bit for each of those. */
static struct id_alloc *ids;
static uint8_t placed[LP_SHORTCUTS / 8];
/* A darr with gaps. Each is mapped at its first use, and then stays. */
static struct lp_counter **chunks;
static int cpus;

static size_t chunk_size(void)
{
	return sizeof(**chunks) * LP_COUNTER_CHUNK * cpus;
}

int lp_counter_chunk_new(void)
{
	LIBBPF_OPTS(bpf_map_create_opts, options, .map_flags = BPF_F_MMAPABLE);

	return bpf_map_create(BPF_MAP_TYPE_ARRAY, "lp_counters", sizeof(uint32_t), sizeof(**chunks),
			      LP_COUNTER_CHUNK * libbpf_num_possible_cpus(), &options);
}

static bool add_chunk(uint32_t index)
{
	int map = lp_counter_chunk_new();
	void *chunk = MAP_FAILED;

	if (map < 0)
		return false;

	if (!bpf_map_update_elem(lp_dataplane.map.counters, &index, &map, BPF_ANY))
		chunk = mmap(NULL, chunk_size(), PROT_READ | PROT_WRITE, MAP_SHARED, map, 0);
	close(map);
	if (chunk == MAP_FAILED)
		return false;

	*darr_ensure_i(chunks, index) = chunk;
	return true;
}

static uint32_t take_id(uint32_t place)
{
	if (place == LP_COUNTER_NONE || placed[place / 8] & 1 << place % 8)
		return LP_SHORTCUTS + idalloc_allocate(ids);

	placed[place / 8] |= 1 << place % 8;
	return place;
}

static void give_id_back(uint32_t counter)
{
	if (counter < LP_SHORTCUTS)
		placed[counter / 8] &= ~(1 << counter % 8);
	else
		idalloc_free(ids, counter - LP_SHORTCUTS);
}

uint32_t lp_counter_new(uint32_t place)
{
	uint32_t counter = take_id(place), index = counter / LP_COUNTER_CHUNK;

	if ((index < darr_len(chunks) && chunks[index]) || add_chunk(index))
		return counter;

	give_id_back(counter);
	return LP_COUNTER_NONE;
}

void lp_counter_free(uint32_t counter)
{
	lp_counter_clear(counter);
	give_id_back(counter);
}

static volatile struct lp_counter *part_of(uint32_t counter, int cpu)
{
	return &chunks[counter / LP_COUNTER_CHUNK]
		      [cpu * LP_COUNTER_CHUNK + counter % LP_COUNTER_CHUNK];
}

struct lp_counter lp_counter_read(uint32_t counter)
{
	struct lp_counter sum = {};

	for (int cpu = 0; cpu < cpus; cpu++) {
		sum.packets += part_of(counter, cpu)->packets;
		sum.bytes += part_of(counter, cpu)->bytes;
	}
	return sum;
}

void lp_counter_clear(uint32_t counter)
{
	for (int cpu = 0; cpu < cpus; cpu++)
		*part_of(counter, cpu) = (struct lp_counter){};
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
	uint64_t zeros[cpus];

	memset(zeros, 0, sizeof(zeros));
	for (uint32_t reason = 0; reason < LP_DROP_COUNT; reason++)
		bpf_map_update_elem(lp_dataplane.map.drops, &reason, zeros, BPF_ANY);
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
	struct lp_counter **chunk;

	darr_foreach_p (chunks, chunk)
		if (*chunk)
			munmap(*chunk, chunk_size());
	darr_free(chunks);
	idalloc_destroy(ids);
}
