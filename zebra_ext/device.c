// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/device.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <linux/veth.h>
#include <sys/ioctl.h>

#include "lib/log.h"

#include "include/ratelimit.h"
#include "zebra_ext/rib.h"
#include "zebra_ext/rtnl.h"

static ifindex_t near, far;
static bool broken;

ifindex_t lp_device_ifindex(void)
{
	return near;
}

union g_addr lp_device_gateway(int family)
{
	union g_addr gateway = { .ipv6 = {} };

	inet_pton(family, family == AF_INET ? "169.254.0.1" : "fe80::1", &gateway);
	return gateway;
}

static void put_name_and_mtu(struct lp_request *request, const char *name)
{
	nl_attr_put(LP_INTO(*request), IFLA_IFNAME, name, strlen(name) + 1);
	nl_attr_put32(LP_INTO(*request), IFLA_MTU, LP_DEVICE_MTU);
}

static int add_pair(void)
{
	struct lp_request request = lp_link_request(RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, 0);
	struct rtattr *info, *data, *peer;

	put_name_and_mtu(&request, LP_DEVICE_NEAR);
	info = nl_attr_nest(LP_INTO(request), IFLA_LINKINFO);
	nl_attr_put(LP_INTO(request), IFLA_INFO_KIND, "veth", sizeof("veth"));
	data = nl_attr_nest(LP_INTO(request), IFLA_INFO_DATA);
	peer = nl_attr_nest(LP_INTO(request), VETH_INFO_PEER);
	request.header.nlmsg_len += sizeof(struct ifinfomsg);
	put_name_and_mtu(&request, LP_DEVICE_FAR);
	nl_attr_nest_end(&request.header, peer);
	nl_attr_nest_end(&request.header, data);
	nl_attr_nest_end(&request.header, info);
	return lp_rtnl_change(&request);
}

/* Without a link-local address or ARP, an end sends nothing of its own. */
static int bring_up(ifindex_t ifindex)
{
	struct lp_request request = lp_link_request(RTM_SETLINK, 0, ifindex);
	struct rtattr *families, *ipv6;

	families = nl_attr_nest(LP_INTO(request), IFLA_AF_SPEC);
	ipv6 = nl_attr_nest(LP_INTO(request), AF_INET6);
	nl_attr_put8(LP_INTO(request), IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
	nl_attr_nest_end(&request.header, ipv6);
	nl_attr_nest_end(&request.header, families);
	/* This fails on a kernel without IPv6, where it is not needed. */
	lp_rtnl_change(&request);

	request = lp_link_request(RTM_SETLINK, 0, ifindex);
	request.link.ifi_flags = request.link.ifi_change = IFF_UP | IFF_NOARP;
	return lp_rtnl_change(&request);
}

static int set_offload(const char *name, uint32_t command, bool on)
{
	struct ethtool_value value = { command, on };
	struct ifreq request = { .ifr_data = (void *)&value };
	int error, any = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	if (any < 0)
		return -errno;

	strlcpy(request.ifr_name, name, sizeof(request.ifr_name));
	error = ioctl(any, SIOCETHTOOL, &request) ? -errno : 0;
	close(any);
	return error;
}

/*
 * XDP must see finished packets, since nothing after it can segment or checksum
 * them. The kernel turns segmentation offload off together with that of checksums.
 * Without scatter-gather it copies and sums in one pass, into the one piece that XDP needs.
 * Native XDP can redirect into a veth only if its peer has GRO.
 */
static int set_offloads(void)
{
	int error = set_offload(LP_DEVICE_NEAR, ETHTOOL_STXCSUM, false)
			    ?: set_offload(LP_DEVICE_NEAR, ETHTOOL_SSG, false);

	if (error || !lp_dataplane.native)
		return error;
	return set_offload(LP_DEVICE_NEAR, ETHTOOL_SGRO, true)
		       ?: set_offload(LP_DEVICE_FAR, ETHTOOL_SGRO, true);
}

/* Generic XDP can redirect to any kind of device. */
static int attach_xdp(uint32_t end, ifindex_t ifindex, int program)
{
	return bpf_map_update_elem(lp_dataplane.map.device_ends, &end, &ifindex, BPF_ANY)
		       ?: bpf_xdp_attach(ifindex, program, XDP_FLAGS_SKB_MODE, NULL);
}

static int attach_programs(bool has_hook)
{
	LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = near, .attach_point = BPF_TC_EGRESS);
	LIBBPF_OPTS(bpf_tc_opts, tag, .prog_fd = lp_dataplane.program.tag,
		    .flags = BPF_TC_F_REPLACE, .handle = 1, .priority = 1);
	int error = attach_xdp(0, near, lp_dataplane.program.copy)
			    ?: attach_xdp(1, far, lp_dataplane.program.impose);

	if (!error && !has_hook)
		error = bpf_tc_hook_create(&hook);
	return error ?: bpf_tc_attach(&hook, &tag);
}

void lp_device_delete(void)
{
	struct lp_request request = lp_link_request(RTM_DELLINK, 0, 0);

	nl_attr_put(LP_INTO(request), IFLA_IFNAME, LP_DEVICE_NEAR, sizeof(LP_DEVICE_NEAR));
	if (!lp_dataplane.frozen)
		lp_rtnl_change(&request);
}

int lp_device_create(void)
{
	int error;

	lp_device_delete();
	error = add_pair();
	if (error)
		return error;

	near = if_nametoindex(LP_DEVICE_NEAR);
	far = if_nametoindex(LP_DEVICE_FAR);
	error = set_offloads();
	if (!error)
		error = attach_programs(false);
	if (!error)
		error = bring_up(far) ?: bring_up(near);
	if (error)
		lp_device_delete();
	return error;
}

int lp_device_take_over(void)
{
	near = if_nametoindex(LP_DEVICE_NEAR);
	far = if_nametoindex(LP_DEVICE_FAR);
	if (set_offloads() || attach_programs(true))
		return lp_device_create();

	lp_device_refresh(IFINDEX_INTERNAL);
	return 0;
}

bool lp_device_is_in(const struct nexthop_group *group)
{
	struct nexthop *nexthop;

	for (ALL_NEXTHOPS_PTR(group, nexthop))
		if (near && nexthop->ifindex == near)
			return true;
	return false;
}

void lp_device_refresh(ifindex_t changed)
{
	struct lp_link link;

	/* The mending waits for the tick, so as not to race whoever is at work on the device. */
	if (changed == IFINDEX_INTERNAL || changed == near || changed == far)
		broken |= !lp_link_fetch(far, &link) || !link.has_carrier || !link.generic_program;
}

void lp_device_tick(void)
{
	static struct lp_ratelimit limit;
	int error;

	if (!broken)
		return;

	error = lp_device_create();
	broken = error;
	if (!error)
		lp_rib_reinstall_routes();
	if (lp_ratelimit_pass(&limit))
		flog_warn(EC_LP_LOAD,
			  "labelplane: %s was removed or taken down; making it again: %s",
			  LP_DEVICE_NEAR, error ? lp_bpf_strerror(error) : "done");
}
