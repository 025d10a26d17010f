// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/dataplane.h"

#include <bpf/bpf.h>

#include "lib/log.h"
#include "lib/network.h"
#include "zebra/debug.h"
#include "zebra/zebra_router.h"

#include "labelplane.skel.h"
#include "zebra_ext/bpf/shortcut.h"
#include "zebra_ext/counter.h"
#include "zebra_ext/inherit.h"

#define KERNEL_MESSAGE "Kernel error message: "

DEFINE_MGROUP(LABELPLANE, "labelplane");

struct lp_dataplane lp_dataplane = {
	.lock = PTHREAD_MUTEX_INITIALIZER,
	.max_entries = 1 << 20,
	.error = "not started",
};

static struct labelplane *skeleton;
static char kernel_message[128];

static int libbpf_message(enum libbpf_print_level level, const char *format, va_list args)
{
	const char *quoted;
	char text[4096];

	if (level != LIBBPF_WARN)
		return 0;

	vsnprintf(text, sizeof(text), format, args);
	quoted = strstr(text, KERNEL_MESSAGE);
	if (quoted)
		sscanf(quoted, KERNEL_MESSAGE "%127[^\n]", kernel_message);
	else if (!lp_dataplane_loaded() || IS_ZEBRA_DEBUG_DPLANE)
		zlog_info("labelplane: %s", text);
	return 0;
}

const char *lp_bpf_strerror(int error)
{
	static char text[sizeof(kernel_message)];

	strlcpy(text, kernel_message[0] ? kernel_message : safe_strerror(-error), sizeof(text));
	kernel_message[0] = '\0';
	return text;
}

void lp_dataplane_fail(const char *what, int error, const char *remedy)
{
	if (error == -EPERM)
		remedy = "Give zebra CAP_SYS_ADMIN and CAP_NET_ADMIN, and let it call bpf()";

	snprintf(lp_dataplane.error, sizeof(lp_dataplane.error),
		 "cannot %s (%s). %s, then restart zebra", what, lp_bpf_strerror(error), remedy);
	flog_err(EC_LP_LOAD, "labelplane: %s", lp_dataplane.error);
}

/* So that the next zebra finds them all from that one program. */
static int bind_maps(void)
{
	int program = bpf_program__fd(skeleton->progs.lp_impose), error = 0;
	struct bpf_map *map = NULL;

	while (!error && (map = bpf_object__next_map(skeleton->obj, map)))
		error = bpf_prog_bind_map(program, bpf_map__fd(map), NULL);
	return error;
}

static int load(void)
{
	struct lp_layout layout = { LP_LAYOUT_VERSION, frr_weak_random() };
	uint32_t size = lp_dataplane.max_entries;
	int chunk, error;

	skeleton = labelplane__open();
	if (!skeleton)
		return -errno;

	bpf_map__set_max_entries(skeleton->maps.entries, size);
	bpf_map__set_max_entries(skeleton->maps.routes, size);
	bpf_map__set_max_entries(skeleton->maps.legs, size);
	/* A deleted entry keeps its counter for a moment, so there are spare ones. */
	bpf_map__set_max_entries(skeleton->maps.counters,
				 (LP_SHORTCUTS + 2 * size) / LP_COUNTER_CHUNK + 2);
	lp_dataplane.inherits = zrouter.graceful_restart && lp_inherit_maps(skeleton->obj, &layout);
	skeleton->rodata->hash_seed = layout.hash_seed;
	chunk = lp_counter_chunk_new();
	if (chunk < 0)
		return chunk;

	error = bpf_map__set_inner_map_fd(skeleton->maps.counters, chunk);
	error = error ?: labelplane__load(skeleton) ?: bind_maps();
	close(chunk);
	if (error)
		return error;
	return bpf_map_update_elem(bpf_map__fd(skeleton->maps.layout), &(uint32_t){ 0 }, &layout,
				   BPF_ANY);
}

bool lp_dataplane_load(void)
{
	int error;

	libbpf_set_print(libbpf_message);
	error = load();
	if (error) {
		lp_dataplane_fail(
			"load the XDP programs", error,
			"Use Linux 6.1 or later with CONFIG_BPF_SYSCALL and CONFIG_BPF_JIT");
		return false;
	}

	lp_dataplane.map.ports = bpf_map__fd(skeleton->maps.ports);
	lp_dataplane.map.adjacencies = bpf_map__fd(skeleton->maps.adjacencies);
	lp_dataplane.map.closed_gates = bpf_map__fd(skeleton->maps.closed_gates);
	lp_dataplane.map.entries = bpf_map__fd(skeleton->maps.entries);
	lp_dataplane.map.legs = bpf_map__fd(skeleton->maps.legs);
	lp_dataplane.map.routes = bpf_map__fd(skeleton->maps.routes);
	lp_dataplane.map.shortcuts = bpf_map__fd(skeleton->maps.shortcuts);
	lp_dataplane.map.patterns = bpf_map__fd(skeleton->maps.patterns);
	lp_dataplane.map.counters = bpf_map__fd(skeleton->maps.counters);
	lp_dataplane.map.drops = bpf_map__fd(skeleton->maps.drops);
	lp_dataplane.map.space_drops = bpf_map__fd(skeleton->maps.space_drops);
	lp_dataplane.map.punts = bpf_map__fd(skeleton->maps.punts);
	lp_dataplane.map.device_ends = bpf_map__fd(skeleton->maps.device_ends);
	lp_dataplane.map.space_names = bpf_map__fd(skeleton->maps.space_names);
	lp_dataplane.program.label_switch = bpf_program__fd(skeleton->progs.lp_switch);
	lp_dataplane.program.confined = bpf_program__fd(skeleton->progs.lp_confined);
	lp_dataplane.program.closed = bpf_program__fd(skeleton->progs.lp_closed);
	lp_dataplane.program.impose = bpf_program__fd(skeleton->progs.lp_impose);
	lp_dataplane.program.tag = bpf_program__fd(skeleton->progs.lp_tag);
	lp_dataplane.program.copy = bpf_program__fd(skeleton->progs.lp_copy);
	lp_dataplane.error[0] = '\0';
	return true;
}

static void tally(uint32_t id, int step)
{
	__atomic_fetch_add(&skeleton->bss->gate_tallies[id % LP_GATE_TALLIES], step,
			   __ATOMIC_SEQ_CST);
}

void lp_closed_gates_tally(uint32_t id)
{
	tally(id, 1);
}

int lp_closed_gates_add(uint32_t id, const struct lp_gate_value *value)
{
	int error = bpf_map_update_elem(lp_dataplane.map.closed_gates, &id, value, BPF_NOEXIST);

	if (!error)
		tally(id, 1);
	return error;
}

void lp_closed_gates_delete(uint32_t id)
{
	if (!bpf_map_delete_elem(lp_dataplane.map.closed_gates, &id))
		tally(id, -1);
}

void lp_dataplane_freeze(void)
{
	lp_dataplane.frozen = true;
	memset(&lp_dataplane.map, -1, sizeof(lp_dataplane.map));
}

void lp_dataplane_unload(void)
{
	strlcpy(lp_dataplane.error, "stopped", sizeof(lp_dataplane.error));
	labelplane__destroy(skeleton);
	skeleton = NULL;
}
