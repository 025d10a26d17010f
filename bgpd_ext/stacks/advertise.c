// SPDX-License-Identifier: GPL-2.0-or-later
/* The labels of an advertised route (RFC 8277 section 3.2), and their encoding. */
#include "bgpd_ext/stacks/stacks.h"

#include "bgpd/bgp_debug.h"
#include "bgpd/bgp_updgrp.h"

#include "bgpd_ext/attr.h"
#include "bgpd_ext/forwarding/binding.h"
#include "bgpd_ext/labels.h"

#define NEXT_HOP_FROM_POLICY                                            \
	(BATTR_RMAP_IPV4_NHOP_CHANGED | BATTR_RMAP_VPNV4_NHOP_CHANGED | \
	 BATTR_RMAP_IPV6_GLOBAL_NHOP_CHANGED | BATTR_RMAP_VPNV6_GLOBAL_NHOP_CHANGED)

/* The address that bgpd will write into MP_REACH_NLRI. Zero stands for our own. */
static struct ipaddr next_hop(struct update_subgroup *subgroup, const struct attr *attr)
{
	afi_t afi = SUBGRP_AFI(subgroup);
	safi_t safi = SUBGRP_SAFI(subgroup);
	struct ipaddr address = { .ipa_type = IPADDR_V4 };

	if (afi == AFI_IP ? peer_cap_enhe(SUBGRP_PEER(subgroup), afi, safi)
			  : attr->mp_nexthop_len >= IPV6_MAX_BYTELEN) {
		SET_IPADDR_V6(&address);
		address.ipaddr_v6 = attr->mp_nexthop_global;
	} else {
		address.ipaddr_v4 =
			safi == SAFI_MPLS_VPN ? attr->mp_nexthop_global_in : attr->nexthop;
	}
	return address;
}

static bool is_local(struct ipaddr address, vrf_id_t vrf_id)
{
	struct in_addr mapped;

	if (IS_IPADDR_V6(&address) && IS_MAPPED_IPV6(&address.ipaddr_v6)) {
		ipv4_mapped_ipv6_to_ipv4(&address.ipaddr_v6, &mapped);
		return if_address_is_local(&mapped, AF_INET, vrf_id);
	}
	return if_address_is_local(&address.ip, ipaddr_family(&address), vrf_id);
}

/*
 * Returns whether we are the next hop. For eBGP, bgpd would decide that for each
 * neighbor as it sends, when the labels are fixed; so this settles it in attr.
 */
static bool settle_next_hop(struct update_subgroup *subgroup, const struct bgp_path_info *path,
			    struct attr *attr)
{
	struct peer *peer = SUBGRP_PEER(subgroup);
	afi_t afi = SUBGRP_AFI(subgroup);
	safi_t safi = SUBGRP_SAFI(subgroup);
	struct ipaddr address = next_hop(subgroup, attr);

	if (ipaddr_is_zero(&address) ||
	    CHECK_FLAG(attr->rmap_change_flags, BATTR_RMAP_NEXTHOP_PEER_ADDRESS))
		return true;
	/* bgpd puts an IPv4-mapped address of the session's interface into every UPDATE. */
	if (IS_IPADDR_V6(&address) && IS_MAPPED_IPV6(&peer->nexthop.v6_global))
		return true;
	if (CHECK_FLAG(attr->rmap_change_flags, NEXT_HOP_FROM_POLICY) &&
	    is_local(address, peer->bgp->vrf_id))
		return true;
	if (peer->sort != BGP_PEER_EBGP)
		return false;

	if (CHECK_FLAG(attr->rmap_change_flags,
		       NEXT_HOP_FROM_POLICY | BATTR_RMAP_NEXTHOP_UNCHANGED) ||
	    CHECK_FLAG(peer->af_flags[afi][safi], PEER_FLAG_NEXTHOP_UNCHANGED) ||
	    CHECK_FLAG(peer->af_flags[afi][safi] & path->peer->af_flags[afi][safi],
		       PEER_FLAG_RSERVER_CLIENT)) {
		SET_FLAG(attr->rmap_change_flags, BATTR_RMAP_NEXTHOP_UNCHANGED);
		return false;
	}

	attr->nexthop.s_addr = attr->mp_nexthop_global_in.s_addr = INADDR_ANY;
	attr->mp_nexthop_global = in6addr_any;
	return true;
}

/* Returns NULL, or why the route has no labels to go with. */
static const char *choose_labels(struct update_subgroup *subgroup, struct bgp_path_info *path,
				 struct attr *attr, struct lp_stack *stack)
{
	struct peer *peer = SUBGRP_PEER(subgroup);
	safi_t safi = SUBGRP_SAFI(subgroup);
	mpls_label_t label;

	*stack = lp_path_stack(path);
	if (lp_path_is_transit(path)) {
		if (!settle_next_hop(subgroup, path, attr))
			return NULL;
		stack->depth = 1;
		return lp_bind(path, &stack->label[0]);
	}

	if (lp_attr(attr) && path->peer == peer->bgp->peer_self) {
		*stack = lp_attr(attr)->stack;
		return NULL;
	}

	/* What ends here has the label that bgpd gave it. */
	if (safi == SAFI_LABELED_UNICAST) {
		label = bgp_adv_label(path->net, path, peer, SUBGRP_AFI(subgroup), safi);
		*stack = lp_stack_from_bgpd(&label, bgp_is_valid_label(&label) ? 1 : 0);
	}
	return stack->depth ? NULL : "it has no label";
}

static const char *check_depth(struct update_subgroup *subgroup, const struct bgp_dest *dest,
			       const struct lp_stack *stack)
{
	afi_t afi = SUBGRP_AFI(subgroup);
	safi_t safi = SUBGRP_SAFI(subgroup);
	struct lp_nlri_layout layout = lp_stacks_layout(afi, safi);
	unsigned int limit = SUBGRP_PEER(subgroup)->ext_updgrp_key[afi][safi] ?: 1;

	if (stack->depth > limit)
		return "the neighbor takes fewer labels";
	if (stack->depth > lp_nlri_max_depth(&layout, bgp_dest_get_prefix(dest)->prefixlen))
		return "its labels do not fit the 255 bits of an NLRI";
	return NULL;
}

bool lp_stacks_advertise(struct update_subgroup *subgroup, struct bgp_dest *dest,
			 struct bgp_path_info *path, struct attr *attr, struct bgp_labels *labels)
{
	struct lp_stack stack;
	struct peer_af *member;
	const char *problem = choose_labels(subgroup, path, attr, &stack);

	/* It is not on the wire, and would keep routes from sharing an UPDATE. */
	attr->ext = NULL;

	if (!problem) {
		problem = check_depth(subgroup, dest, &stack);
		if (problem)
			lp_stacks_withdraw_if_owed(subgroup, path);
	}
	if (!problem) {
		lp_stack_to_bgpd(&stack, labels);
		return true;
	}

	SUBGRP_FOREACH_PEER (subgroup, member)
		lp_stacks_of(member->peer, member->afi, member->safi)->withheld++;
	if (bgp_debug_update(NULL, bgp_dest_get_prefix(dest), subgroup->update_group, 0))
		zlog_debug("u%" PRIu64 ":s%" PRIu64 " %pBD is withheld: %s",
			   subgroup->update_group->id, subgroup->id, dest, problem);
	return false;
}

void lp_stacks_encode(struct stream *s, afi_t afi, safi_t safi, const struct prefix *prefix,
		      const struct prefix_rd *rd, const mpls_label_t *labels, uint8_t count)
{
	struct lp_nlri_layout layout = lp_stacks_layout(afi, safi);
	struct lp_nlri nlri = { .stack = lp_stack_from_bgpd(labels, count),
				.prefix_bits = prefix->prefixlen };
	uint8_t octets[LP_NLRI_MAX_SIZE];

	if (rd)
		memcpy(nlri.rd, rd->val, LP_RD_SIZE);
	memcpy(nlri.prefix, &prefix->u.val, PSIZE(prefix->prefixlen));
	stream_put(s, octets, lp_nlri_write(octets, &layout, &nlri));
}
