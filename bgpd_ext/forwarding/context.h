/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A local label with its LSP. All routes with the same legs share one: those legs
 * are its context. A label of a route's own has no context.
 */
#ifndef LP_FORWARDING_CONTEXT_H
#define LP_FORWARDING_CONTEXT_H

#include "bgpd_ext/forwarding/lsp.h"

struct lp_context;

/* Each takes a reference. The second makes one that is not shared. */
struct lp_context *lp_context_get(const struct lp_legs *legs);
struct lp_context *lp_context_new(lp_identity identity);
/* With seconds, the label goes on forwarding that long after its last reference. */
void lp_context_put(struct lp_context *context, unsigned int seconds);

struct lp_lsp *lp_context_lsp(struct lp_context *context);

enum lp_context_change {
	LP_CONTEXT_SAME,
	/* Only the labels of the backup differ. */
	LP_CONTEXT_BACKUP_RELABELED,
	LP_CONTEXT_OTHER,
};

/* Without legs, it is the same if it is not shared. */
enum lp_context_change lp_context_compare(const struct lp_context *context,
					  const struct lp_legs *legs);

/* Ends the time of all labels that have no reference. */
void lp_contexts_flush(void);
void lp_contexts_init(void);

#endif
