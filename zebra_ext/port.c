// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/port.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <linux/if_link.h>

#include "lib/log.h"

#include "zebra_ext/rib.h"

DEFINE_MTYPE_STATIC(LABELPLANE, PORT, "Labelplane port");

#define PROGRAM_NAME "lp_switch"

struct lp_ports_head lp_ports = INIT_RBTREE_UNIQ(lp_ports);
static size_t failed_ports;

static struct lp_port *find(ifindex_t ifindex)
{
	struct lp_port key = { .ifindex = ifindex };

	return lp_ports_find(&lp_ports, &key);
}

/* Detaches the program with that id, if it is this or an earlier zebra's. */
static void detach_own(ifindex_t ifindex, uint32_t id, uint32_t mode)
{
	LIBBPF_OPTS(bpf_xdp_attach_opts, only, .old_prog_fd = id ? bpf_prog_get_fd_by_id(id) : -1);
	struct bpf_prog_info info = {};
	uint32_t size = sizeof(info);

	if (only.old_prog_fd < 0)
		return;

	if (!bpf_obj_get_info_by_fd(only.old_prog_fd, &info, &size) &&
	    strmatch(info.name, PROGRAM_NAME))
		bpf_xdp_detach(ifindex, mode, &only);
	close(only.old_prog_fd);
}

static void detach(ifindex_t ifindex)
{
	struct lp_link link;

	if (!lp_link_fetch(ifindex, &link))
		return;

	detach_own(ifindex, link.generic_program, XDP_FLAGS_SKB_MODE);
	detach_own(ifindex, link.native_program, XDP_FLAGS_DRV_MODE);
}

/* Leaves error alone on success. */
static void attach(const struct lp_link *link, char error[LP_ERROR_SIZE])
{
	uint32_t mode = lp_dataplane.native ? XDP_FLAGS_DRV_MODE : XDP_FLAGS_SKB_MODE;
	uint32_t present = link->generic_program ?: link->native_program;
	struct lp_port_value value = { .space = LP_SPACE_GLOBAL };
	int result;

	if (link->kind != LP_LINK_ETHERNET) {
		strlcpy(error, "it is not an Ethernet interface. Remove \"mpls enable\"",
			LP_ERROR_SIZE);
		return;
	}
	if (present && present != lp_dataplane.switch_id) {
		snprintf(
			error, LP_ERROR_SIZE,
			"XDP program %u of another application is attached. Stop that, or run \"ip link set %s %s off\"",
			present, link->name, link->generic_program ? "xdpgeneric" : "xdpdrv");
		return;
	}

	memcpy(value.mac, link->mac, LP_MAC_SIZE);
	result = bpf_map_update_elem(lp_dataplane.map.ports, &link->ifindex, &value, BPF_ANY);
	if (!result && !present)
		result = bpf_xdp_attach(link->ifindex, lp_dataplane.program.label_switch,
					mode | XDP_FLAGS_UPDATE_IF_NOEXIST, NULL);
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

static void remove_port(struct lp_port *port)
{
	detach(port->ifindex);
	bpf_map_delete_elem(lp_dataplane.map.ports, &port->ifindex);
	set_error(port, "");
	lp_ports_del(&lp_ports, port);
	XFREE(MTYPE_PORT, port);
	if (lp_ports_error())
		lp_rib_reinstall_lsps();
}

static void refresh(struct lp_port *port)
{
	char error[LP_ERROR_SIZE] = "";
	struct lp_link link;

	if (!lp_link_fetch(port->ifindex, &link)) {
		remove_port(port);
		return;
	}

	strlcpy(port->name, link.name, sizeof(port->name));
	attach(&link, error);
	set_error(port, error);
}

void lp_port_enable(ifindex_t ifindex)
{
	const struct lp_link *link = lp_link_get(ifindex);
	struct lp_port *port = find(ifindex);

	/* Kernel MPLS needs it on these, so configurations have it. No frame arrives there. */
	if (!link || link->kind == LP_LINK_LOOPBACK || link->kind == LP_LINK_VRF)
		return;

	if (!port) {
		if (lp_ports_error())
			lp_rib_reinstall_lsps();
		port = XCALLOC(MTYPE_PORT, sizeof(*port));
		port->ifindex = ifindex;
		lp_ports_add(&lp_ports, port);
	}
	refresh(port);
}

void lp_port_disable(ifindex_t ifindex)
{
	struct lp_port *port = find(ifindex);

	if (port)
		remove_port(port);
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

void lp_ports_start(void)
{
	struct if_nameindex *interfaces = if_nameindex();

	if (!interfaces)
		return;

	for (const struct if_nameindex *each = interfaces; each->if_index; each++)
		detach(each->if_index);
	if_freenameindex(interfaces);
}

void lp_ports_finish(void)
{
	while (lp_ports_count(&lp_ports))
		remove_port(lp_ports_first(&lp_ports));
}
