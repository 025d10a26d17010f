/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Paths that the module puts into bgpd's tables itself. Each is always valid. */
#ifndef LP_ORIGIN_H
#define LP_ORIGIN_H

#include "bgpd_ext/core.h"

/* Makes, changes or moves *path. It interns attr. key is NULL for a table of one level. */
void lp_originate(struct bgp_path_info **path, struct bgp_table *table, const struct prefix_rd *key,
		  const struct prefix *prefix, struct attr *attr);
/* Takes NULL too. */
void lp_retract(struct bgp_path_info **path);

#endif
