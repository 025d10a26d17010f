/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A port is an interface with "mpls enable" or "mpls namespace". Each has an XDP program. */
#ifndef LP_PORT_H
#define LP_PORT_H

#include "zebra_ext/link.h"
#include "zebra_ext/space.h"

PREDECL_RBTREE_UNIQ(lp_ports);

struct lp_port {
	struct lp_ports_item item;
	ifindex_t ifindex;
	char name[IFNAMSIZ];
	bool enabled;
	/* It is as the last zebra left it. */
	bool inherited;
	/* Held. NULL for the global table. */
	struct lp_space *space;
	/* Why it takes no labeled frames. Empty if it does. */
	char error[LP_ERROR_SIZE];
};

static inline int lp_port_cmp(const struct lp_port *a, const struct lp_port *b)
{
	return numcmp(a->ifindex, b->ifindex);
}

DECLARE_RBTREE_UNIQ(lp_ports, struct lp_port, item, lp_port_cmp);

extern struct lp_ports_head lp_ports;

void lp_port_enable(ifindex_t ifindex);
void lp_port_disable(ifindex_t ifindex);
/*
 * With an empty name, to no namespace. Returns whether that is a change. The port
 * is then closed, until it is enabled or disabled.
 */
bool lp_port_confine(ifindex_t ifindex, const char *name);

/* Returns whether it was still inherited. */
bool lp_port_end_inheritance(ifindex_t ifindex);

/* NULL unless this is a port whose program could not be attached. */
const char *lp_port_error(ifindex_t ifindex);
/* NULL unless there are ports, and the program could be attached to none. */
const char *lp_ports_error(void);

/* After a change to this link, or with IFINDEX_INTERNAL to any. */
void lp_ports_refresh(ifindex_t ifindex);
void lp_ports_tick(void);

/*
 * Takes over the ports of inherited maps, and detaches the other programs that a zebra
 * left behind. What it had confined stays closed.
 */
void lp_ports_start(void);
void lp_ports_finish(void);

#endif
