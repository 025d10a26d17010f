/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How an endpoint is resolved: LCU section 6.3, and RFC 9832 sections 7.3 and 7.8. */
#ifndef LP_TRANSPORT_RESOLVE_H
#define LP_TRANSPORT_RESOLVE_H

#include "bgpd_ext/transport/config.h"
#include "bgpd_ext/transport/endpoint.h"

/* The classes to look in, in order. */
struct lp_scheme {
	unsigned int count;
	uint32_t color[LP_MAX_FALLBACKS + 1];
};

struct lp_scheme lp_scheme_of(const struct lp_endpoint_key *key);

struct lp_way lp_find_way(struct lp_endpoint *endpoint);

#endif
