// SPDX-License-Identifier: GPL-2.0-or-later
/* The NHC attribute that goes out: the received one with its next hop, or ours with ours. */
#include "bgpd_ext/reroute/reroute.h"

#include "bgpd/bgp_mpath.h"
#include "bgpd/bgp_updgrp.h"

#include "bgpd_ext/errors.h"
#include "bgpd_ext/forwarding/binding.h"
#include "bgpd_ext/reroute/config.h"
#include "bgpd_ext/stacks/stacks.h"
#include "bgpd_ext/table.h"
#include "codec/update.h"

static const struct lp_wire_attribute none;

static struct lp_wire_attribute passed_on(struct update_subgroup *subgroup, const struct attr *attr)
{
	static uint8_t octets[UINT16_MAX];
	struct lp_wire_attribute result = lp_attr(attr)->nhc;
	afi_t afi = SUBGRP_AFI(subgroup);
	safi_t safi = SUBGRP_SAFI(subgroup);
	struct lp_nhc nhc;

	if (!lp_nhc_of(attr, &nhc) || (nhc.afi << 8 | nhc.safi) != lp_family_code(afi, safi))
		return none;

	if (lp_update_key(subgroup).no_alt_labels ||
	    lp_reroute_config.family[afi][safi].disabled[LP_ALT_LABEL_PROPAGATE])
		result.value = (struct lp_cursor){
			octets,
			lp_nhc_without(result.value, lp_reroute_config.alt_label_code, octets)
		};
	return result;
}

static bool leads_out_of(uint32_t domain, struct bgp_path_info *best)
{
	for (struct bgp_path_info *path = best; path; path = bgp_path_info_mpath_next(path))
		if (lp_neighbor_domain(lp_path_origin(path)->peer) == domain)
			return false;
	return true;
}

static uint32_t label_to_offer(struct update_subgroup *subgroup, struct bgp_path_info *path,
			       const struct attr *attr)
{
	union lp_update_key key = lp_update_key(subgroup);

	if (!key.domain || key.no_alt_labels || lp_attr(attr)->no_alt_labels ||
	    !lp_reroute_of(path->net)->extra_domain ||
	    !CHECK_FLAG(path->flags, BGP_PATH_SELECTED) || !lp_path_is_transit(path) ||
	    !leads_out_of(key.domain, path))
		return 0;
	return lp_bind_extra_domain(path);
}

/* Its next hop is left zero. That differs between the neighbors of a group: see finish(). */
static struct lp_wire_attribute own(struct update_subgroup *subgroup, struct attr *attr,
				    uint32_t label)
{
	static uint8_t octets[LP_NHC_HEADER_SIZE + LP_NHC_NEXT_HOP_MAX + LP_NHC_OWN_TLVS_SIZE];
	struct peer *peer = SUBGRP_PEER(subgroup);
	struct lp_bgpid id = { ntohl(peer->bgp->router_id.s_addr),
			       peer->change_local_as ?: peer->local_as };
	size_t size = lp_next_hop_size(subgroup, attr);
	uint8_t *head = octets;

	memset(octets, 0, sizeof(octets));
	head = lp_put_number(head, 3, lp_family_code(SUBGRP_AFI(subgroup), SUBGRP_SAFI(subgroup)));
	size += lp_put_number(head, 1, size) - octets;
	lp_nhc_write_own(octets + size, id, lp_reroute_config.alt_label_code,
			 (struct lp_alt_label){ LP_ALT_LABEL_EXTRA_DOMAIN, label });
	return (struct lp_wire_attribute){ BGP_ATTR_FLAG_OPTIONAL | BGP_ATTR_FLAG_TRANS,
					   { octets, size + LP_NHC_OWN_TLVS_SIZE } };
}

struct lp_wire_attribute lp_nhc_to_send(struct update_subgroup *subgroup,
					struct bgp_path_info *path, struct attr *attr,
					bool next_hop_is_ours)
{
	uint32_t label;

	if (!next_hop_is_ours)
		return passed_on(subgroup, attr);

	label = label_to_offer(subgroup, path, attr);
	return label ? own(subgroup, attr, label) : none;
}

static int write_attribute(struct peer *peer, struct stream *s, struct attr *attr)
{
	static struct lp_ratelimit limit;

	if (!lp_put_attribute(s, peer, LP_ATTRIBUTE_NHC, &lp_attr(attr)->nhc) &&
	    lp_ratelimit_pass(&limit))
		flog_warn(
			EC_LP_NHC,
			"An NHC attribute of %zu octets is left out of an UPDATE for %s, where it does not fit",
			lp_attr(attr)->nhc.value.left, peer->host);
	return 0;
}

static int finish(struct stream *s)
{
	static const uint8_t zero[LP_NHC_NEXT_HOP_MAX];
	struct lp_cursor message = { STREAM_DATA(s), stream_get_endp(s) }, nhc, reach;
	size_t size;

	if (!lp_update_attribute(message, LP_ATTRIBUTE_NHC, &nhc) ||
	    !lp_update_attribute(message, BGP_ATTR_MP_REACH_NLRI, &reach))
		return 0;

	size = nhc.next[LP_NHC_HEADER_SIZE - 1];
	if (!memcmp(nhc.next, reach.next, LP_NHC_HEADER_SIZE) &&
	    !memcmp(nhc.next + LP_NHC_HEADER_SIZE, zero, size))
		memcpy((uint8_t *)nhc.next, reach.next, LP_NHC_HEADER_SIZE + size);
	return 0;
}

void lp_nhc_advertise_init(void)
{
	hook_register(bgp_attr_write, write_attribute);
	hook_register(bgp_update_finish, finish);
}
