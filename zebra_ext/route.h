/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Labeled IP routes. The kernel's route leads into the imposition device and
 * names an imposition: an entry that all routes with the same legs share.
 */
#ifndef LP_ROUTE_H
#define LP_ROUTE_H

#include <stddef.h>

struct zebra_dplane_ctx;

/* Diverts the route if it has labels. Returns NULL, or why it cannot be installed. */
const char *lp_route_install(struct zebra_dplane_ctx *ctx);
void lp_route_delete(const struct zebra_dplane_ctx *ctx);

struct route_entry;
struct route_node;
/* NULL, or how the data plane differs from that labeled route of zebra's. */
const char *lp_route_difference(const struct route_node *node, const struct route_entry *zebras);

struct lp_route_key;
bool lp_route_has_key(struct lp_route_key key);
/* False for a route that does not lead into the data plane. */
bool lp_route_imposition(uint32_t table, const struct prefix *prefix, uint32_t *id);

size_t lp_route_count(void);
size_t lp_imposition_count(void);

void lp_routes_finish(void);

#endif
