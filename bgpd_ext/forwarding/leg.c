// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/leg.h"

#include "bgpd/bgp_evpn.h"
#include "bgpd/bgp_mpath.h"
#include "bgpd/bgp_nexthop.h"

#include "bgpd_ext/labels.h"

bool lp_path_is_transit(const struct bgp_path_info *path)
{
	const struct bgp_table *table = bgp_dest_table(path->net);

	if (table->safi != SAFI_UNICAST && table->safi != SAFI_MPLS_VPN &&
	    !SAFI_IS_MODULE(table->safi))
		return false;
	/* The label field of an SRv6 route holds part of a SID, and that of EVPN a VNI. */
	if (!bgp_path_info_has_valid_label(path) || path->attr->srv6_l3vpn ||
	    path->attr->srv6_vpn || is_route_parent_evpn((struct bgp_path_info *)path))
		return false;

	return path->sub_type == BGP_ROUTE_NORMAL ||
	       (path->sub_type == BGP_ROUTE_IMPORTED && table->safi == SAFI_UNICAST);
}

const struct lp_resolution *lp_path_resolution(const struct bgp_path_info *path)
{
	return path->nexthop ? path->nexthop->ext : NULL;
}

bool lp_path_has_leg(const struct bgp_path_info *path)
{
	return lp_path_resolution(path) || SAFI_IS_MODULE(bgp_dest_table(path->net)->safi) ||
	       lp_path_is_transit(path);
}

struct lp_leg lp_path_leg(const struct bgp_path_info *path)
{
	struct lp_leg leg = { .stack = lp_path_stack(path), .endpoint = path->nexthop };

	if (leg.endpoint && leg.endpoint->prefix.family == AF_INET6 &&
	    IN6_IS_ADDR_LINKLOCAL(&leg.endpoint->prefix.u.prefix6))
		leg.ifindex = leg.endpoint->ifindex_ipv6_ll
				      ?: path->attr->nh_lla_ifindex
						 ?: path->attr->nh_ifindex;
	return leg;
}

static bool same_neighbor(const struct lp_hop *a, const struct lp_hop *b)
{
	return a->ifindex == b->ifindex && ipaddr_is_same(&a->gateway, &b->gateway);
}

bool lp_hop_equal(const struct lp_hop *a, const struct lp_hop *b)
{
	return same_neighbor(a, b) && a->vrf_id == b->vrf_id && a->onlink == b->onlink &&
	       !lp_stack_compare(&a->stack, &b->stack);
}

struct zapi_nexthop lp_hop_to_zapi(const struct lp_hop *hop)
{
	bool ipv4 = IS_IPADDR_V4(&hop->gateway);
	struct zapi_nexthop nexthop = {
		.type = ipv4 ? NEXTHOP_TYPE_IPV4_IFINDEX : NEXTHOP_TYPE_IPV6_IFINDEX,
		.vrf_id = hop->vrf_id,
		.ifindex = hop->ifindex,
		.flags = ZAPI_NEXTHOP_FLAG_LABEL | (hop->onlink ? ZAPI_NEXTHOP_FLAG_ONLINK : 0),
		.label_num = hop->stack.depth ?: 1,
		.labels = { MPLS_LABEL_IMPLICIT_NULL },
	};

	memcpy(&nexthop.gate, &hop->gateway.ip, IPADDRSZ(&hop->gateway));
	memcpy(nexthop.labels, hop->stack.label, hop->stack.depth * sizeof(mpls_label_t));
	return nexthop;
}

void lp_hops_init(struct lp_hops *hops)
{
	hops->count = 0;
	hops->problem = "the next hop is unreachable";
}

void lp_hops_add(struct lp_hops *hops, const struct lp_hop *hop)
{
	/* An LSP in zebra has one entry for each neighbor. The better path keeps it. */
	for (unsigned int i = 0; i < hops->count; i++)
		if (same_neighbor(&hops->hop[i], hop))
			return;

	if (hops->count < array_size(hops->hop))
		hops->hop[hops->count++] = *hop;
	hops->problem = NULL;
}

static bool push_below(struct lp_stack *stack, const uint32_t *labels, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		if (labels[i] == MPLS_LABEL_IMPLICIT_NULL)
			continue;
		if (stack->depth == LP_STACK_MAX)
			return false;
		stack->label[stack->depth++] = labels[i];
	}
	return true;
}

static struct ipaddr gateway_of(const struct lp_leg *leg, const struct nexthop *via)
{
	const struct prefix *endpoint = &leg->endpoint->prefix;
	bool on_link = via->type == NEXTHOP_TYPE_IFINDEX;
	bool ipv4 =
		on_link ? endpoint->family == AF_INET
			: via->type == NEXTHOP_TYPE_IPV4 || via->type == NEXTHOP_TYPE_IPV4_IFINDEX;
	struct ipaddr gateway = { .ipa_type = ipv4 ? IPADDR_V4 : IPADDR_V6 };

	memcpy(&gateway.ip, on_link ? (const void *)&endpoint->u : &via->gate, IPADDRSZ(&gateway));
	return gateway;
}

static void add_hop(struct lp_hops *hops, const struct lp_leg *leg, const struct nexthop *via)
{
	const struct mpls_label_stack *tunnel = via->nh_label;
	struct lp_hop hop = { via->vrf_id, via->ifindex, gateway_of(leg, via),
			      CHECK_FLAG(via->flags, NEXTHOP_FLAG_ONLINK) };

	if (via->type == NEXTHOP_TYPE_BLACKHOLE)
		return;

	if ((!tunnel || push_below(&hop.stack, tunnel->label, tunnel->num_labels)) &&
	    push_below(&hop.stack, leg->stack.label, leg->stack.depth))
		lp_hops_add(hops, &hop);
	else if (!hops->count)
		hops->problem = "with the tunnel's labels the stack is deeper than 16";
}

void lp_leg_resolve(const struct lp_leg *leg, struct lp_hops *hops)
{
	const struct bgp_nexthop_cache *endpoint = leg->endpoint;
	bool tunneled;

	if (!endpoint || !CHECK_FLAG(endpoint->flags, BGP_NEXTHOP_VALID))
		return;

	if (leg->ifindex) {
		add_hop(hops, leg,
			&(struct nexthop){ .type = NEXTHOP_TYPE_IFINDEX,
					   .vrf_id = endpoint->bgp->vrf_id,
					   .ifindex = leg->ifindex });
		return;
	}

	/* Beside a tunnel, a plain IP way leads to a router that does not know the labels. */
	tunneled = CHECK_FLAG(endpoint->flags, BGP_NEXTHOP_LABELED_VALID);
	for (const struct nexthop *via = endpoint->nexthop; via; via = via->next)
		if (!tunneled || via->nh_label)
			add_hop(hops, leg, via);
}

void lp_path_resolve(struct bgp_path_info *path, bool multipath, struct lp_hops *hops)
{
	const struct lp_resolution *resolution = lp_path_resolution(path);

	lp_hops_init(hops);
	if (resolution && resolution->problem)
		hops->problem = resolution->problem;

	for (; path; path = multipath ? bgp_path_info_mpath_next(path) : NULL) {
		struct lp_leg leg = lp_path_leg(path);

		if (lp_path_has_leg(path))
			lp_leg_resolve(&leg, hops);
	}
}
