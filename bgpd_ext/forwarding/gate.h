/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A gate stands for a BGP next hop in the data plane, where all legs toward it
 * carry its id. When the next hop or its session fails, one message closes it, ahead
 * of the work on its routes. A next hop that returns gets a new gate.
 *
 * The same happens when the way to it changes. The message then has the new way, as a
 * detour that packets take until their entries have been written again.
 */
#ifndef LP_FORWARDING_GATE_H
#define LP_FORWARDING_GATE_H

#include "bgpd_ext/forwarding/leg.h"

/* For those of its hops on which the way has that many labels. */
uint32_t lp_gate_of(const struct lp_leg *leg, uint8_t outer);

void lp_gates_init(void);

#endif
