/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the rules of injection ask for, for one prefix. */
#ifndef LP_TRANSPORT_WISH_H
#define LP_TRANSPORT_WISH_H

#include "bgpd_ext/transport/endpoint.h"

struct lp_wish {
	safi_t safi;
	struct prefix_rd key;
	/* Interned, with a reference for the caller. */
	struct attr *attr;
	/* Packets go where this path's do, or without one to the endpoint. */
	const struct bgp_path_info *like;
	struct lp_endpoint_key endpoint;
};

/* A darr with at most one for each family and key. */
struct lp_wish *lp_wishes(struct bgp *bgp, const struct prefix *prefix);

#endif
