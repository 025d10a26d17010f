// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/link.h"

#include <net/if_arp.h>

#include "zebra_ext/rtnl.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LINK, "Labelplane link");

/* From linux/if.h, which cannot be included beside net/if.h. */
#define LINK_HAS_CARRIER (1 << 16)

static int link_cmp(const struct lp_link *a, const struct lp_link *b)
{
	return numcmp(a->ifindex, b->ifindex);
}

DECLARE_RBTREE_UNIQ(lp_links, struct lp_link, item, link_cmp);

static struct lp_links_head links = INIT_RBTREE_UNIQ(links);

static uint32_t number(const struct rtattr *attribute)
{
	return attribute ? *(const uint32_t *)RTA_DATA(attribute) : 0;
}

static bool has_driver(struct rtattr *link_info, const char *name)
{
	struct rtattr *info[IFLA_INFO_MAX + 1] = {};

	if (link_info)
		netlink_parse_rtattr_nested(info, IFLA_INFO_MAX, link_info);
	return info[IFLA_INFO_KIND] && strmatch(RTA_DATA(info[IFLA_INFO_KIND]), name);
}

static enum lp_link_kind link_kind(const struct ifinfomsg *header, struct rtattr *link_info)
{
	if (has_driver(link_info, "vrf"))
		return LP_LINK_VRF;
	if (header->ifi_type == ARPHRD_LOOPBACK)
		return LP_LINK_LOOPBACK;
	return header->ifi_type == ARPHRD_ETHER ? LP_LINK_ETHERNET : LP_LINK_OTHER;
}

bool lp_link_fetch(ifindex_t ifindex, struct lp_link *link)
{
	struct lp_request request = lp_link_request(RTM_GETLINK, 0, ifindex);
	struct rtattr *table[IFLA_MAX + 1], *xdp[IFLA_XDP_MAX + 1] = {};
	const struct ifinfomsg *header;
	struct nlmsghdr *answer;

	nl_attr_put32(LP_INTO(request), IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	answer = lp_rtnl_get(&request);
	if (!answer)
		return false;

	header = NLMSG_DATA(answer);
	lp_rtnl_attributes(answer, table, IFLA_MAX);
	if (table[IFLA_XDP])
		netlink_parse_rtattr_nested(xdp, IFLA_XDP_MAX, table[IFLA_XDP]);

	link->ifindex = ifindex;
	strlcpy(link->name, RTA_DATA(table[IFLA_IFNAME]), sizeof(link->name));
	link->kind = link_kind(header, table[IFLA_LINKINFO]);
	if (table[IFLA_ADDRESS] && RTA_PAYLOAD(table[IFLA_ADDRESS]) == LP_MAC_SIZE)
		memcpy(link->mac, RTA_DATA(table[IFLA_ADDRESS]), LP_MAC_SIZE);
	link->lower = table[IFLA_LINK_NETNSID] || has_driver(table[IFLA_LINKINFO], "veth")
			      ? 0
			      : number(table[IFLA_LINK]);
	link->mtu = number(table[IFLA_MTU]);
	link->has_carrier = header->ifi_flags & LINK_HAS_CARRIER;
	link->up = link->has_carrier && (header->ifi_flags & IFF_RUNNING);
	link->generic_program = number(xdp[IFLA_XDP_SKB_PROG_ID]);
	link->native_program = number(xdp[IFLA_XDP_DRV_PROG_ID]);
	return true;
}

const struct lp_link *lp_link_get(ifindex_t ifindex)
{
	struct lp_link key = { .ifindex = ifindex };
	struct lp_link *link = lp_links_find(&links, &key);

	if (link || !lp_link_fetch(ifindex, &key))
		return link;

	link = XMALLOC(MTYPE_LINK, sizeof(*link));
	*link = key;
	lp_links_add(&links, link);
	return link;
}

static bool refresh(struct lp_link *link)
{
	uint32_t mtu = link->mtu;

	if (lp_link_fetch(link->ifindex, link))
		return link->mtu != mtu;

	lp_links_del(&links, link);
	XFREE(MTYPE_LINK, link);
	return false;
}

bool lp_link_refresh(ifindex_t ifindex)
{
	struct lp_link key = { .ifindex = ifindex };
	struct lp_link *link = lp_links_find(&links, &key);

	return link && refresh(link);
}

bool lp_links_refresh(void)
{
	struct lp_link *link;
	bool changed = false;

	frr_each_safe (lp_links, &links, link)
		changed |= refresh(link);
	return changed;
}

void lp_links_finish(void)
{
	struct lp_link *link;

	while ((link = lp_links_pop(&links)))
		XFREE(MTYPE_LINK, link);
}
