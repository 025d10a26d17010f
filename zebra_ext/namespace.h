/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The namespaces and private labels that bgpd sends, and the interfaces that it is told of. */
#ifndef LP_NAMESPACE_H
#define LP_NAMESPACE_H

/* The second removes what bgpd has not sent again since the first. */
void lp_namespaces_mark_stale(void);
void lp_namespaces_sweep(void);
void lp_namespaces_init(void);

#endif
