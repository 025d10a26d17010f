/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Spoof protection. Each label of ours that a tied neighbor is sent is granted: it is in
 * the neighbor's namespace for as long as bgpd's record of that advertisement lasts.
 */
#ifndef LP_NAMESPACE_GRANT_H
#define LP_NAMESPACE_GRANT_H

#include "bgpd_ext/forwarding/users.h"
#include "bgpd_ext/namespace/label.h"
#include "bgpd_ext/stacks/stacks.h"

/*
 * What bgpd is to keep with the advertisement, or NULL. A protected
 * address cannot do with a null label, and gets its namespace's context label.
 */
void *lp_grant(struct update_subgroup *subgroup, const struct bgp_path_info *path,
	       const struct attr *attr, struct lp_choice *choice);

/* Adds each route that has been advertised with it, once for each neighbor. */
void lp_grants_list(const struct lp_private *priv, struct lp_users *users);

void lp_grants_init(void);

#endif
