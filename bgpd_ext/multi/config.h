/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The configuration of MultiNexthop, as read from its YANG tree after each change. */
#ifndef LP_MULTI_CONFIG_H
#define LP_MULTI_CONFIG_H

#include "bgpd_ext/multi/attribute.h"

#define LP_MULTI_PATH "/frr-labelplane-multi-nexthop:multi-nexthop"
#define LP_MULTI_STR  "The MultiNexthop attribute\n"

struct lp_multi_config {
	uint8_t attribute_code, capability_code;
	unsigned int leg_limit;
	/* How many route-map clauses build an attribute from a route's paths. */
	unsigned int builders;
};

extern struct lp_multi_config lp_multi_config;

/* NULL if there is no such set. */
struct lp_multi *lp_multi_named(const char *name);

struct lyd_node;
/* From a node with the leaves of a leg, or with some of them. */
struct lp_mnh_leg lp_multi_read_leg(const struct lyd_node *node);

/* After a change to a limit: has the neighbors send their routes again, soon. */
void lp_multi_ask_again(void);

void lp_multi_config_init(void);
void lp_multi_commands_init(void);

#endif
