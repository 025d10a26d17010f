/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What zebra's module is told of namespaces, and its answers. ZAPI has no words for them. */
#ifndef LP_NAMESPACE_INSTALL_H
#define LP_NAMESPACE_INSTALL_H

#include "bgpd_ext/namespace/label.h"

void lp_install_namespace(const struct lp_namespace *namespace);

/* Without hops it is removed. Labels wait for a full message, or for the flush. */
void lp_install_label(struct lp_private *priv, const struct lp_hops *hops);
void lp_install_flush(void);

/* NULL if it is installed. */
const char *lp_why_not_installed(const struct lp_private *priv);

void lp_install_init(void);

#endif
