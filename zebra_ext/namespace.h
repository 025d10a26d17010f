/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The namespaces and private labels that bgpd sends, and the interfaces that it is told of. */
#ifndef LP_NAMESPACE_H
#define LP_NAMESPACE_H

/* Removes all that bgpd has sent. */
void lp_namespaces_forget(void);
void lp_namespaces_init(void);

#endif
