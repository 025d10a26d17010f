/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A label as the endpoint of a leg: packets go where zebra's LSP of that label sends them. */
#ifndef LP_MULTI_LABEL_H
#define LP_MULTI_LABEL_H

#include "bgpd_ext/core.h"

/* Held, for bgp_nexthop_release(). */
struct bgp_nexthop_cache *lp_label_endpoint_hold(struct bgp *bgp, uint32_t label);

void lp_label_endpoints_init(void);

#endif
