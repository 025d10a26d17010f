// SPDX-License-Identifier: GPL-2.0-or-later
/* A received MNH attribute: sections 4, 6 and 7. Whatever is wrong with it, its routes are kept. */
#include "bgpd_ext/multi/multi.h"

#include "bgpd_ext/errors.h"
#include "bgpd_ext/multi/config.h"
#include "bgpd_ext/stacks/stacks.h"

/* That of the UPDATE that is being read. It points into the message. */
static struct lp_wire_attribute pending;

static int on_attribute(uint8_t flags, uint8_t type, const uint8_t *value, size_t length)
{
	if (type != lp_multi_config.attribute_code)
		return 0;

	pending = (struct lp_wire_attribute){ flags, { value, length } };
	return 1;
}

static bool ignore(struct peer *peer, uint32_t *counter, const char *cause)
{
	++*counter;
	if (lp_ratelimit_pass(&lp_peer(peer)->log))
		flog_warn(EC_LP_MNH, "%pBP sent an MNH attribute that is ignored: %s", peer, cause);
	return false;
}

/* The draft keeps Push for labels too, but on an IP route it can only mean what Forward does. */
static bool suits(const struct lp_mnh_leg *leg, afi_t afi, safi_t safi)
{
	if (leg->problem || lp_family(afi, safi) || leg->action == LP_MNH_FORWARD ||
	    leg->action == LP_MNH_REPLICATE)
		return true;
	return leg->action == LP_MNH_PUSH && safi != SAFI_FLOWSPEC;
}

static const char *check_family(const struct lp_mnh *mnh, afi_t afi, safi_t safi)
{
	if (!lp_family(afi, safi) && safi != SAFI_UNICAST && safi != SAFI_FLOWSPEC)
		return "it has no meaning in this family";
	if (mnh->has_descriptor && !lp_family(afi, safi))
		return "it describes a label, and the route has none";
	if (mnh->has_descriptor && SAFI_IS_PRIVATE(safi))
		return "it describes a label, and a private label is assigned upstream";

	for (size_t i = 0; i < mnh->count; i++)
		if (!suits(&mnh->legs[i], afi, safi))
			return "an action is for labels, and the route has none";
	return NULL;
}

static void note_skipped_legs(struct peer *peer, const struct lp_mnh *mnh)
{
	for (size_t i = 0; i < mnh->count; i++) {
		if (!mnh->legs[i].problem)
			continue;

		lp_peer(peer)->multi.skipped_legs++;
		if (lp_ratelimit_pass(&lp_peer(peer)->log))
			flog_warn(EC_LP_MNH,
				  "%pBP sent an MNH attribute whose leg %zu is skipped: %s", peer,
				  i + 1, mnh->legs[i].problem);
	}
}

static bool is_acceptable(struct peer *peer, const struct attr *attr, afi_t afi, safi_t safi,
			  struct lp_multi *multi)
{
	struct lp_multi_peer *counters = &lp_peer(peer)->multi;
	const char *problem = check_family(&multi->mnh, afi, safi);

	if (!lp_attr_has_next_hop(attr, multi->mnh.address))
		return ignore(peer, &counters->other_next_hop, "it is for another next hop");
	if (problem)
		return ignore(peer, &counters->incompatible, problem);
	if (multi->mnh.count > lp_multi_config.leg_limit)
		return ignore(peer, &counters->too_many_legs,
			      "it has more legs than \"bgp multi-nexthop maximum-legs\"");
	if (!lp_multi_charge(multi, peer, lp_multi_next_hop_limit(peer)))
		return ignore(peer, &counters->too_many_next_hops,
			      "the neighbor would exceed \"multi-nexthop maximum-nexthops\"");

	note_skipped_legs(peer, &multi->mnh);
	return true;
}

static int on_attributes_read(struct peer *peer, struct attr *attr, const struct bgp_nlri *mp)
{
	struct lp_wire_attribute received = pending;
	const char *problem = "it is not optional and non-transitive";
	struct lp_attr data;

	pending = (struct lp_wire_attribute){};
	if (!attr || !received.value.next)
		return 0;
	if (!lp_multi_negotiated(peer))
		return ignore(peer, &lp_peer(peer)->multi.not_negotiated,
			      "the capability was not negotiated");

	data = *lp_attr(attr);
	if ((received.flags & (BGP_ATTR_FLAG_OPTIONAL | BGP_ATTR_FLAG_TRANS)) ==
	    BGP_ATTR_FLAG_OPTIONAL)
		data.multi = lp_multi_get(received.value, &problem);
	if (problem)
		return ignore(peer, &lp_peer(peer)->multi.malformed, problem);

	if (is_acceptable(peer, attr, mp->afi ?: AFI_IP, mp->safi ?: SAFI_UNICAST, data.multi))
		lp_attr_set_received(attr, &data);
	lp_multi_put(data.multi);
	return 0;
}

void lp_multi_receive_init(void)
{
	hook_register(bgp_attr_read, on_attribute);
	hook_register(bgp_attr_read_done, on_attributes_read);
}
