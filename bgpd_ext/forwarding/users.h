/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From a label back to what made it, for "show bgp local-label" and for zebra's trace. */
#ifndef LP_FORWARDING_USERS_H
#define LP_FORWARDING_USERS_H

#include "bgpd_ext/forwarding/lsp.h"

/* A label may stand for any number of routes. */
struct lp_users {
	/* Then the list has an object for each of the first few. Else it has a line for each. */
	bool for_trace;
	json_object *list;
	size_t count;
};

/* Each counts one, and returns its object if it has one. */
json_object *lp_users_add(struct lp_users *users, const char *format, ...) PRINTFRR(2, 3);
/* path may be NULL. The remark ends the description. */
json_object *lp_users_add_route(struct lp_users *users, struct bgp_dest *dest,
				const struct bgp_path_info *path, const char *remark);

/* Adds what tells the route from all others. Takes NULL for user and for path. */
void lp_user_identify(json_object *user, struct bgp_dest *dest, const struct bgp_path_info *path);

DECLARE_HOOK(lp_lsp_users, (const struct lp_lsp *lsp, struct lp_users *users), (lsp, users));
DECLARE_HOOK(lp_private_label_users, (uint32_t namespace, uint32_t label, struct lp_users *users),
	     (namespace, label, users));

void lp_users_of_lsp(const struct lp_lsp *lsp, struct lp_users *users);

void lp_users_init(void);

#endif
