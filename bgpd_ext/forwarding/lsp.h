/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A local label from zebra's label manager, and the LSP that zebra has for it. */
#ifndef LP_FORWARDING_LSP_H
#define LP_FORWARDING_LSP_H

#include "bgpd_ext/forwarding/leg.h"
#include "bgpd_ext/restart/identity.h"

PREDECL_HASH(lp_lsps);

struct lp_lsp {
	struct lp_lsps_item item;
	/* What the label stands for. */
	lp_identity identity;
	/* MPLS_LABEL_NONE until the pool has given one. */
	mpls_label_t label;
	/* The pool has started over, and another daemon has got the label. */
	bool lost;
	/* The label is not the pool's. */
	bool fixed;
	/* The data plane's latest word. */
	bool installed;
	/* As in struct lp_hops. */
	bool watched;
	/* How many routes have it as their extra-domain label, and whether zebra knows of any. */
	bool extra_domain;
	unsigned int extra_domain_routes;

	unsigned int count;
	struct lp_hop *hops;
};

/* zebra has no LSP for it until it has both a label and hops. */
void lp_lsp_init(struct lp_lsp *lsp, lp_identity identity);
void lp_lsp_finish(struct lp_lsp *lsp);

/*
 * Gives it a label from the pool, unless it has one. After a failure the pool is
 * left alone for a while, and then lp_pool_retry says to try again. route is for the log,
 * and NULL for a context label.
 */
bool lp_lsp_take_label(struct lp_lsp *lsp, const struct prefix *route);
DECLARE_HOOK(lp_pool_retry, (), ());

/* Gives it that label, or with MPLS_LABEL_NONE none. False if another LSP has it. */
bool lp_lsp_set_label(struct lp_lsp *lsp, mpls_label_t label);

/* For when the pool has started over: lets go of a label that is lost, and says so. */
bool lp_lsp_forget_lost(struct lp_lsp *lsp);

/* Tells zebra if they differ from the last ones. */
void lp_lsp_set_hops(struct lp_lsp *lsp, const struct lp_hops *hops);

/* Tells zebra if it has become an extra-domain label, or is one no more. */
void lp_lsp_mark(struct lp_lsp *lsp);

void lp_lsps_resend(void);
/* Enters all labels from the pool in the ledger. */
void lp_lsps_record(void);

/* NULL if it is no label of the module's. */
struct lp_lsp *lp_lsp_find(mpls_label_t label);
/* In no order. With NULL, the first. */
const struct lp_lsp *lp_lsp_after(const struct lp_lsp *lsp);

void lp_lsp_table_init(void);

#endif
