/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which local label stands for which route (RFC 8277 section 3.2.2).
 *
 * A route gets a label when it is first advertised with ourselves as next hop,
 * and keeps it while it exists. So a reflector spends none.
 *
 * The best path of a unicast prefix has the prefix's own label, which follows
 * the best path and its multipaths. Any other path shares the label of its
 * context: all paths with the same next hop and the same received stack.
 */
#ifndef LP_FORWARDING_BINDING_H
#define LP_FORWARDING_BINDING_H

#include "bgpd_ext/forwarding/lsp.h"

/* The label to advertise for a transit path. Returns NULL, or why there is none. */
const char *lp_bind(struct bgp_path_info *path, uint32_t *label);

/* The LSP that the path is bound to, or NULL. */
const struct lp_lsp *lp_bound_lsp(const struct bgp_path_info *path);

/* For when the label of a route has changed. */
void lp_advertise_again(struct bgp_dest *dest);

void lp_bindings_init(void);

#endif
