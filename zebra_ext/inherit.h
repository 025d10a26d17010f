/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The maps of the zebra before this one. They outlive it, since its programs stay attached.
 *
 * With "zebra -K" the new programs use the same maps. New entries replace the old ones, and
 * all ids go on from the highest in use. What has not been replaced goes with the sweep.
 */
#ifndef LP_INHERIT_H
#define LP_INHERIT_H

#include "zebra_ext/dataplane.h"

struct bpf_object;

/* Ahead of loading. Has it use the old maps, if they have its layout. Sets the seed if so. */
bool lp_inherit_maps(struct bpf_object *object, struct lp_layout *layout);
/* After loading. Takes in the ids and the spaces. */
void lp_inherit_contents(void);
void lp_inherit_sweep_private_labels(void);
void lp_inherit_sweep(void);

#endif
