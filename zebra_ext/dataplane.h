/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The loaded programs, and what all parts of the module share.
 *
 * The data plane's state changes in zebra's dataplane thread, inside
 * lp_with_dataplane(). The main thread takes the same lock to read it.
 */
#ifndef LP_DATAPLANE_H
#define LP_DATAPLANE_H

#include <zebra.h>

/* Ahead of lib/vrf.h, which otherwise declares some of it again. */
#include <linux/rtnetlink.h>

#include "lib/frr_pthread.h"
#include "lib/memory.h"
#include "lib/privs.h"

#include "zebra_ext/bpf/maps.h"
#include "zebra_ext/errors.h"

DECLARE_MGROUP(LABELPLANE);

#define LP_ERROR_SIZE 320

extern struct zebra_privs_t zserv_privs;

/* No id is used twice. */
struct lp_ids {
	uint32_t group, adjacency, imposition, space;
};

struct lp_dataplane {
	pthread_mutex_t lock;

	/* The module's options */
	bool native;
	uint32_t max_entries;

	/* Why nothing is forwarded. Empty once the programs are loaded. */
	char error[LP_ERROR_SIZE];
	bool kernel_has_seg6;
	/* The maps still have entries of the last zebra's. */
	bool inherits;
	/* The maps, the programs and the device are to stay as they are, for the next. */
	bool frozen;
	struct lp_ids last_id;

	struct {
		int ports, adjacencies, closed_gates, entries, legs, routes, shortcuts, patterns,
			counters, drops, space_drops, punts, device_ends, space_names;
	} map;
	struct {
		int label_switch, confined, closed, impose, tag, copy;
	} program;
};

extern struct lp_dataplane lp_dataplane;

#define lp_with_dataplane()                 \
	frr_with_mutex (&lp_dataplane.lock) \
		frr_with_privs (&zserv_privs)

static inline bool lp_dataplane_loaded(void)
{
	return !lp_dataplane.error[0];
}

/* On failure, logs the cause and keeps it in lp_dataplane.error. */
bool lp_dataplane_load(void);
void lp_dataplane_fail(const char *what, int error, const char *remedy);
void lp_dataplane_freeze(void);
void lp_dataplane_unload(void);

/* These three are for any thread, without the lock. The first returns 0 or a negative errno. */
int lp_closed_gates_add(uint32_t id, const struct lp_gate_value *value);
void lp_closed_gates_delete(uint32_t id);
/* For one that the map had when it was inherited. */
void lp_closed_gates_tally(uint32_t id);

/* The text of a negative errno from libbpf, with the kernel's own words if it gave any. */
const char *lp_bpf_strerror(int error);

#endif
