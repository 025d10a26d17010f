/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which paths resolve in a transport class. */
#ifndef LP_TRANSPORT_STEER_H
#define LP_TRANSPORT_STEER_H

#include "bgpd_ext/transport/endpoint.h"

/* Fills in the key of that next hop. Returns whether the path has a class. */
bool lp_steering_key(struct bgp_path_info *path, const struct prefix *next_hop,
		     struct lp_endpoint_key *key);

void lp_steering_init(void);

#endif
