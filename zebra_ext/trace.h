/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What would become of a packet, worked out from the maps as the XDP programs read them.
 * Of the module's own state it takes only names.
 */
#ifndef LP_TRACE_H
#define LP_TRACE_H

#include "zebra_ext/link.h"

#include "lib/json.h"

struct lp_trace {
	/* The packet's labels, top first, and how many are used up. */
	mpls_label_t labels[2 * LP_MAX_LABELS];
	unsigned int depth, popped;
	/* As in the programs' struct walk. */
	uint32_t space;
	bool may_deliver;

	/* The outcome. */
	json_object *json, *steps;
	/* For bgpd, with its number for the namespace. A label that is an alias makes two. */
	struct lp_trace_question {
		json_object *step;
		uint32_t namespace, label;
	} questions[2 * LP_MAX_LABELS];
	unsigned int question_count;
};

/* Both are called inside lp_with_dataplane(). */
void lp_trace_frame(struct lp_trace *trace, ifindex_t ifindex);
void lp_trace_imposition(struct lp_trace *trace, json_object *step, uint32_t id);

json_object *lp_trace_step(struct lp_trace *trace);
void lp_trace_end(struct lp_trace *trace, const char *result, const char *reason);

void lp_show_trace_init(void);

#endif
