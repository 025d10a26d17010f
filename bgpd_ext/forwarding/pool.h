/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Labels from bgpd's pool, taken at once, where the rest of bgpd waits for a callback. */
#ifndef LP_FORWARDING_POOL_H
#define LP_FORWARDING_POOL_H

#include "bgpd_ext/core.h"

/* MPLS_LABEL_NONE if zebra has none left. */
mpls_label_t lp_pool_take(void);
/* They are in rising order. Each that cannot be had becomes MPLS_LABEL_NONE. */
void lp_pool_take_these(mpls_label_t *labels, size_t count);
void lp_pool_give_back(mpls_label_t label);

#endif
