/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Only bgpd knows the routes behind its labels, and a copy in zebra would cost memory for
 * each label. So a trace asks for them. The command waits for the answers; zebra does not.
 */
#ifndef LP_INQUIRY_H
#define LP_INQUIRY_H

#include "zebra_ext/trace.h"

#include "lib/vty.h"

/*
 * Gives each step that has a question its "sources", or else "sourcesUnknown", and then calls
 * show, now or later. The command must return at once, with CMD_SUCCESS.
 */
void lp_inquire(struct vty *vty, const struct lp_trace *trace,
		void (*show)(struct vty *vty, json_object *trace));

void lp_inquiries_init(void);

#endif
