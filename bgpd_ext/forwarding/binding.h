/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which local label stands for which route (RFC 8277 section 3.2.2).
 *
 * A route gets a label when it is first advertised with ourselves as next hop,
 * and keeps it while it exists. So a reflector spends none.
 *
 * A path shares the label of its context (context.h). The exception is the best
 * path of a unicast prefix, which has a label of the prefix's own unless the family
 * has alternative labels. With fast reroute, the legs of a best path include its
 * multipaths and its backup.
 */
#ifndef LP_FORWARDING_BINDING_H
#define LP_FORWARDING_BINDING_H

#include "bgpd_ext/forwarding/lsp.h"

/* The label to advertise for a transit path. Returns NULL, or why there is none. */
const char *lp_bind(struct bgp_path_info *path, uint32_t *label);
/* The label that leads along a best path and its multipaths only, or 0. */
uint32_t lp_bind_extra_domain(struct bgp_path_info *best);

/* The LSP that the path is bound to, or NULL. */
const struct lp_lsp *lp_bound_lsp(const struct bgp_path_info *path);
const struct lp_lsp *lp_bound_extra_domain_lsp(const struct bgp_path_info *best);

void lp_bindings_init(void);

#endif
