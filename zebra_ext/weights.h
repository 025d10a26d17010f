/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Weighted choice in constant time, by Walker's alias method. */
#ifndef LP_WEIGHTS_H
#define LP_WEIGHTS_H

#include "zebra_ext/bpf/maps.h"

/* Sets keep and alias of each leg from the weights of all. */
void lp_weights_spread(struct lp_leg_value *legs, unsigned int count);

#endif
