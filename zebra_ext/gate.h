/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A gate stands for a BGP next hop, and all legs that lead to it carry its id.
 * bgpd closes it when the next hop fails, which is one write to the maps. A gate
 * never opens again: a next hop that returns has a new one. The message overtakes
 * zebra's queues, so a closed gate is kept until they are empty, even if no leg has it.
 *
 * If the way to the next hop has only changed, the closed gate names a detour. That is
 * an entry with the new way, and it goes with the last leg that has the old one.
 */
#ifndef LP_GATE_H
#define LP_GATE_H

#include "zebra_ext/dataplane.h"

/* Gate 0 is no gate. */
void lp_gate_hold(uint32_t id);
void lp_gate_release(uint32_t id);
bool lp_gate_is_closed(uint32_t id);
bool lp_gate_has_detour(uint32_t id);
size_t lp_detour_count(void);

void lp_gates_init(void);

#endif
