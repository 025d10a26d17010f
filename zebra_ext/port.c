// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/port.h"

#include <bpf/bpf.h>

#include "lib/log.h"

#include "zebra_ext/program.h"
#include "zebra_ext/rib.h"

DEFINE_MTYPE_STATIC(LABELPLANE, PORT, "Labelplane port");

struct lp_ports_head lp_ports = INIT_RBTREE_UNIQ(lp_ports);
static size_t failed_ports;

static struct lp_port *find(ifindex_t ifindex)
{
	struct lp_port key = { .ifindex = ifindex };

	return lp_ports_find(&lp_ports, &key);
}

/* Or else it could switch the labeled frames that reach it while no program is attached. */
static void close_kernel_mpls(const char *name)
{
	char path[64];
	FILE *file;

	snprintf(path, sizeof(path), "/proc/sys/net/mpls/conf/%s/input", name);
	file = fopen(path, "w");
	if (file) {
		fputs("0", file);
		fclose(file);
	}
}

#define MAX_STACKED_LINKS 8

/* A confined port on top of that interface, or NULL. */
static const struct lp_port *confined_above(ifindex_t ifindex)
{
	const struct lp_port *port;

	frr_each (lp_ports_const, &lp_ports, port) {
		const struct lp_link *link = port->space ? lp_link_get(port->ifindex) : NULL;

		for (int i = 0; link && link->lower && i < MAX_STACKED_LINKS;
		     i++, link = lp_link_get(link->lower))
			if (link->lower == ifindex)
				return port;
	}
	return NULL;
}

/* Leaves error alone on success. */
static void attach(const struct lp_port *port, const struct lp_link *link,
		   char error[LP_ERROR_SIZE])
{
	struct lp_port_value value = { port->space ? port->space->id : LP_SPACE_GLOBAL,
				       .closed = !port->enabled };
	const struct lp_port *above = port->space ? NULL : confined_above(port->ifindex);
	int result;

	if (port->space || above)
		close_kernel_mpls(link->name);
	/* XDP sees no tag that the hardware has stripped, and would take the VLAN's frames. */
	if (above) {
		bpf_map_delete_elem(lp_dataplane.map.ports, &link->ifindex);
		lp_program_put(link, LP_PROGRAM_NONE);
		snprintf(error, LP_ERROR_SIZE,
			 "%s is on top of it, and confined to a namespace. Remove \"mpls enable\"",
			 above->name);
		return;
	}
	if (link->kind != LP_LINK_ETHERNET) {
		strlcpy(error, "it is not an Ethernet interface. Remove \"mpls enable\"",
			LP_ERROR_SIZE);
		return;
	}
	if (lp_program_on(link) == LP_PROGRAM_FOREIGN) {
		snprintf(
			error, LP_ERROR_SIZE,
			"XDP program %u of another application is attached. Stop that, or run \"ip link set %s %s off\"",
			link->generic_program ?: link->native_program, link->name,
			link->generic_program ? "xdpgeneric" : "xdpdrv");
		return;
	}

	memcpy(value.mac, link->mac, LP_MAC_SIZE);
	result = bpf_map_update_elem(lp_dataplane.map.ports, &link->ifindex, &value, BPF_ANY)
			 ?: lp_program_put(link, port->space || !port->enabled ? LP_PROGRAM_CONFINED
									       : LP_PROGRAM_SWITCH);
	if (result)
		snprintf(error, LP_ERROR_SIZE, "the XDP program cannot be attached (%s). %s",
			 lp_bpf_strerror(result),
			 lp_dataplane.native
				 ? "Start zebra with -M labelplane:xdp-mode=generic"
				 : "Check the devices above and below it for XDP programs");
}

static void set_error(struct lp_port *port, const char *error)
{
	bool failed = error[0];

	if (failed && !strmatch(error, port->error))
		flog_err(EC_LP_ATTACH, "labelplane: %s switches no labels: %s", port->name, error);

	if (failed != (bool)port->error[0]) {
		failed_ports += failed ? 1 : -1;
		lp_rib_reinstall_lsps();
		lp_rib_reinstall_routes();
	}
	strlcpy(port->error, error, sizeof(port->error));
}

static void detach(ifindex_t ifindex, bool stays_closed)
{
	struct lp_link link;

	if (!lp_dataplane.frozen && lp_link_fetch(ifindex, &link))
		lp_program_put(&link, stays_closed ? LP_PROGRAM_CLOSED : LP_PROGRAM_NONE);
}

static void remove_port(struct lp_port *port)
{
	detach(port->ifindex, port->space);
	bpf_map_delete_elem(lp_dataplane.map.ports, &port->ifindex);
	set_error(port, "");
	lp_space_put(port->space);
	lp_ports_del(&lp_ports, port);
	XFREE(MTYPE_PORT, port);
	if (lp_ports_error())
		lp_rib_reinstall_lsps();
}

static void refresh(struct lp_port *port)
{
	char error[LP_ERROR_SIZE] = "";
	struct lp_link link;

	if (lp_dataplane.frozen)
		return;
	if (!lp_link_fetch(port->ifindex, &link)) {
		remove_port(port);
		return;
	}

	strlcpy(port->name, link.name, sizeof(port->name));
	attach(port, &link, error);
	set_error(port, error);
}

/* NULL for an interface that cannot be one. */
static struct lp_port *get(ifindex_t ifindex)
{
	const struct lp_link *link = lp_link_get(ifindex);
	struct lp_port *port = find(ifindex);

	/* Kernel MPLS needs it on these, so configurations have it. No frame arrives there. */
	if (!link || link->kind == LP_LINK_LOOPBACK || link->kind == LP_LINK_VRF)
		return NULL;

	if (!port) {
		if (lp_ports_error())
			lp_rib_reinstall_lsps();
		port = XCALLOC(MTYPE_PORT, sizeof(*port));
		port->ifindex = ifindex;
		lp_ports_add(&lp_ports, port);
	}
	return port;
}

void lp_port_enable(ifindex_t ifindex)
{
	struct lp_port *port = get(ifindex);

	if (port) {
		port->enabled = true;
		port->inherited = false;
		refresh(port);
	}
}

void lp_port_disable(ifindex_t ifindex)
{
	struct lp_port *port = find(ifindex);

	/* zebra says this as it reads the namespace, ahead of "mpls enable". */
	if (port && port->inherited)
		return;

	if (!port) {
		detach(ifindex, false);
	} else if (port->space) {
		port->enabled = false;
		refresh(port);
	} else {
		remove_port(port);
	}
}

bool lp_port_confine(ifindex_t ifindex, const char *name)
{
	struct lp_port *port = *name ? get(ifindex) : find(ifindex), *other;

	if (!port || strmatch(port->space ? port->space->name : "", name))
		return false;

	port->inherited = false;
	lp_space_put(port->space);
	port->space = *name ? lp_space_get(name) : NULL;
	port->enabled = false;
	/* The kernel lets no program be detached under a device that has one. */
	if (lp_link_get(ifindex) && lp_link_get(ifindex)->lower)
		frr_each_safe (lp_ports, &lp_ports, other)
			if (other != port)
				refresh(other);
	refresh(port);
	return true;
}

bool lp_port_end_inheritance(ifindex_t ifindex)
{
	struct lp_port *port = find(ifindex);
	bool was = port && port->inherited;

	if (was)
		port->inherited = false;
	return was;
}

const char *lp_port_error(ifindex_t ifindex)
{
	const struct lp_port *port = failed_ports ? find(ifindex) : NULL;

	return port && port->error[0] ? port->error : NULL;
}

const char *lp_ports_error(void)
{
	if (!failed_ports || failed_ports < lp_ports_count(&lp_ports))
		return NULL;
	return lp_ports_first(&lp_ports)->error;
}

void lp_ports_refresh(ifindex_t ifindex)
{
	struct lp_port *port;

	frr_each_safe (lp_ports, &lp_ports, port)
		if (ifindex == IFINDEX_INTERNAL || port->ifindex == ifindex)
			refresh(port);
}

void lp_ports_tick(void)
{
	struct lp_port *port;

	frr_each_safe (lp_ports, &lp_ports, port)
		if (port->error[0])
			refresh(port);
}

/* Returns whether the inherited maps have it. */
static bool inherit(ifindex_t ifindex)
{
	const struct lp_space *space;
	struct lp_port_value value;
	struct lp_port *port;

	if (bpf_map_lookup_elem(lp_dataplane.map.ports, &ifindex, &value))
		return false;

	space = lp_space_from(value.space);
	port = !value.space || (space && space->id == value.space) ? get(ifindex) : NULL;
	if (!port)
		return false;

	port->space = value.space ? lp_space_get(space->name) : NULL;
	port->enabled = !value.closed;
	port->inherited = true;
	return true;
}

void lp_ports_start(void)
{
	struct if_nameindex *interfaces = if_nameindex();
	struct lp_link link;

	if (!interfaces)
		return;

	for (const struct if_nameindex *each = interfaces; each->if_index; each++)
		if (!inherit(each->if_index) && lp_link_fetch(each->if_index, &link))
			lp_program_put(&link, lp_program_on(&link) >= LP_PROGRAM_CONFINED
						      ? LP_PROGRAM_CLOSED
						      : LP_PROGRAM_NONE);
	if_freenameindex(interfaces);
	lp_ports_refresh(IFINDEX_INTERNAL);
}

void lp_ports_finish(void)
{
	while (lp_ports_count(&lp_ports))
		remove_port(lp_ports_first(&lp_ports));
}
