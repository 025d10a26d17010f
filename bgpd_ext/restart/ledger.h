/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The ledger gives labels the values that they had in a bgpd that was killed.
 *
 * It is a sparse file among FRR's sockets, with the identity of each label at that
 * label's offset. It exists only where graceful restart is in use, and until a clean stop.
 * The labels in a ledger that bgpd finds are its inheritance. They are kept out of the
 * pool until the sweep, each for the owner with its identity.
 */
#ifndef LP_RESTART_LEDGER_H
#define LP_RESTART_LEDGER_H

#include "bgpd_ext/restart/identity.h"

struct lp_ledger_sessions {
	uint32_t established;
	/* Those of them whose neighbor keeps our routes while we restart. */
	uint32_t graceful;
};

/* Reads the inheritance. Returns the sessions that the last bgpd had, or zeros. */
struct lp_ledger_sessions lp_ledger_inherit(void);
/* Returns whether that has started a new file, which has no labels yet. */
bool lp_ledger_write_sessions(struct lp_ledger_sessions sessions);
void lp_ledger_write(mpls_label_t label, lp_identity identity);

/* The inherited label, or else one from the pool, or MPLS_LABEL_NONE. */
mpls_label_t lp_ledger_take(lp_identity identity);
void lp_ledger_give_back(lp_identity identity, mpls_label_t label);

/* Takes what is left of the inheritance out of the pool. */
void lp_ledger_pool_restarted(void);
/* Gives up what is left of the inheritance. Returns how many labels that is. */
size_t lp_ledger_sweep(void);
/* Unless it is to be kept for the next bgpd, removes the file. */
void lp_ledger_close(bool keep);

#endif
