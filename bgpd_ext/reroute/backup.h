/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The backup of a route: its best labeled path with a next hop that no primary has. */
#ifndef LP_REROUTE_BACKUP_H
#define LP_REROUTE_BACKUP_H

#include "bgpd_ext/forwarding/leg.h"

/* The legs of a best path, its multipaths and its backup. Returns the backup, or NULL. */
struct bgp_path_info *lp_legs_with_backup(struct lp_legs *legs, struct bgp_path_info *best);

/* For a backup out of several routes: the better of rival, if any, and the best of this route. */
struct bgp_path_info *lp_backup_in(struct bgp_dest *dest, const struct lp_legs *primaries,
				   struct bgp_path_info *rival);
/* Completes the legs of best. backup may be NULL. */
void lp_legs_protect(struct lp_legs *legs, const struct bgp_path_info *best,
		     const struct bgp_path_info *backup);

/* The one that a backup leg would use, or 0. */
uint32_t lp_received_extra_domain_label(const struct bgp_path_info *path);

void lp_backups_init(void);

#endif
