/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a route has its color: in an LCU NLRI, a Transport Class RT or a Color community. */
#ifndef LP_TRANSPORT_COLOR_H
#define LP_TRANSPORT_COLOR_H

#include "bgpd_ext/core.h"

#define LP_BEST_EFFORT 0

/* The "CO" bits of a Color community (RFC 9256 section 8.8). The value 3 is read as 0. */
enum lp_color_only {
	LP_CO_EXACT_ENDPOINT,
	LP_CO_NULL_ENDPOINT,
	LP_CO_ANY_ENDPOINT,
};

struct lp_color {
	bool present;
	enum lp_color_only color_only;
	uint32_t value;
};

/* The highest, if there are several. */
struct lp_color lp_color_community(const struct attr *attr);
/* A transitive one if there is any. */
struct lp_color lp_class_target(const struct attr *attr);

/* Each replaces those that attr has. It must not be interned. There is no community for color 0. */
void lp_set_color_community(struct attr *attr, uint32_t color);
void lp_set_class_target(struct attr *attr, struct lp_color color);

/* The class that a transport route is in, or the color that a service route asks for. */
struct lp_color lp_route_color(const struct bgp_dest *dest, const struct attr *attr);

/* The key of a color's table in LCU. */
struct prefix_rd lp_color_key(uint32_t color);

#endif
