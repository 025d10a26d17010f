/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The configuration of colored transport, as read from its YANG tree after each change. */
#ifndef LP_TRANSPORT_CONFIG_H
#define LP_TRANSPORT_CONFIG_H

#include "bgpd_ext/core.h"

#define LP_TRANSPORT_PATH	"/frr-labelplane-transport:transport"
#define LP_DEFAULT_COLORED_SAFI 241
#define LP_MAX_FALLBACKS	8

struct lp_class {
	uint32_t color;
	char *name;
	bool has_rd;
	struct prefix_rd rd;
	/* Without it, each kind of route has its default. Names of no class are left out. */
	bool has_fallback;
	unsigned int fallbacks;
	uint32_t fallback[LP_MAX_FALLBACKS];
};

struct lp_label_binding {
	uint32_t color;
	struct prefix prefix;
	uint32_t label;
};

/* Where two rules ask for the same route, the earlier source has it. */
enum lp_source {
	LP_FROM_NETWORK,
	LP_FROM_TUNNELS,
	LP_FROM_UNICAST,
	LP_FROM_OTHER_FAMILY,
};

struct lp_injection {
	enum lp_source source;
	struct prefix prefix;
	/* The color to give. For a source with colors, the one to take, or 0 for all. */
	uint32_t color;
	char *route_map;
};

enum lp_prefix_sid {
	LP_PREFIX_SID_PROCESS,
	LP_PREFIX_SID_IGNORE,
	LP_PREFIX_SID_STRIP,
};

/* The arrays are darrs. */
struct lp_config {
	unsigned int imposition_limit;
	/* By color. */
	struct lp_class *classes;
	struct lp_label_binding *label_bindings;
	struct lp_family_config {
		enum lp_prefix_sid prefix_sid;
		bool label_per_rd;
		struct lp_injection *injections;
	} family[AFI_MAX][SAFI_MAX];
	/* A bit for each source that a rule has. */
	unsigned int sources[AFI_MAX];
};

extern struct lp_config lp_config;

/* NULL for a color without a "transport-class" line. */
const struct lp_class *lp_config_class(uint32_t color);
/* The RD of the CT routes that we originate in that class. */
struct prefix_rd lp_config_rd(const struct bgp *bgp, uint32_t color);
/* MPLS_LABEL_NONE if none is configured. */
uint32_t lp_config_label(uint32_t color, const struct prefix *prefix);
bool lp_config_uses_route_map(const char *name);

/* For "no router bgp": the tree goes with the instance. */
void lp_config_remove(void);

#endif
