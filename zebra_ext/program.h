/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The XDP program on an interface. An earlier zebra's are known by their names. */
#ifndef LP_PROGRAM_H
#define LP_PROGRAM_H

#include "zebra_ext/link.h"

enum lp_program {
	LP_PROGRAM_NONE,
	LP_PROGRAM_FOREIGN,
	LP_PROGRAM_SWITCH,
	LP_PROGRAM_CONFINED,
	LP_PROGRAM_CLOSED,
};

enum lp_program lp_program_on(const struct lp_link *link);

/* Replaces one of ours in one step, and never a foreign one. Returns 0 or a negative errno. */
int lp_program_put(const struct lp_link *link, enum lp_program program);

#endif
