/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The per-CPU counters of entries and of drops. */
#ifndef LP_COUNTER_H
#define LP_COUNTER_H

#include "zebra_ext/dataplane.h"

#define LP_COUNTER_NONE 0

/*
 * A counter at zero, or LP_COUNTER_NONE if the kernel has no memory for it. It has the id
 * place, of a shortcut, unless that is taken or is LP_COUNTER_NONE.
 */
uint32_t lp_counter_new(uint32_t place);
void lp_counter_free(uint32_t counter);

struct lp_counter lp_counter_read(uint32_t counter);
void lp_counter_clear(uint32_t counter);

uint64_t lp_drops_read(enum lp_drop reason);
void lp_drops_clear(void);

/* The sum over all CPUs. Its offenders are in order, the latest first. */
struct lp_space_drops lp_space_drops_read(uint32_t space);
void lp_space_drops_clear(uint32_t space);

/* Returns the descriptor of a new map, or a negative errno. */
int lp_counter_chunk_new(void);

void lp_counters_start(void);
void lp_counters_finish(void);

#endif
