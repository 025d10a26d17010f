/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which namespaces each path of the two families is in. */
#ifndef LP_NAMESPACE_IMPORT_H
#define LP_NAMESPACE_IMPORT_H

#include "bgpd_ext/namespace/label.h"

PREDECL_HASH(lp_imported_paths);

struct lp_import {
	/* Only the first of a path is in the table. */
	struct lp_imported_paths_item item;
	struct bgp_path_info *path;
	struct lp_private *priv;
	/* Of the same label, and of the same path. */
	struct lp_import *next, *sibling;
};

/* The first, or NULL. */
const struct lp_import *lp_imports_of(const struct bgp_path_info *path);

/* The key of a namespace's table in "mpls unicast", and back. Untied neighbors have that of 0. */
struct prefix_rd lp_unicast_key(uint32_t number);
uint32_t lp_unicast_number(const struct bgp_dest *dest);

/* After a change to the targets that namespaces import. */
void lp_imports_refresh(void);
void lp_imports_init(void);

#endif
