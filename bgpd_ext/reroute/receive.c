// SPDX-License-Identifier: GPL-2.0-or-later
/* A received NHC attribute. Whatever is wrong with it, its routes are kept. */
#include "bgpd_ext/reroute/reroute.h"

#include "bgpd_ext/errors.h"
#include "bgpd_ext/reroute/config.h"

#define OPTIONAL_TRANSITIVE (BGP_ATTR_FLAG_OPTIONAL | BGP_ATTR_FLAG_TRANS)

/* That of the UPDATE that is being read. It points into the message. */
static struct lp_wire_attribute pending;

static int on_attribute(uint8_t flags, uint8_t type, const uint8_t *value, size_t length)
{
	if (type != LP_ATTRIBUTE_NHC)
		return 0;

	pending = (struct lp_wire_attribute){ flags, { value, length } };
	return 1;
}

bool lp_nhc_of(const struct attr *attr, struct lp_nhc *nhc)
{
	return attr->ext && !lp_nhc_read(lp_attr(attr)->nhc.value, nhc) &&
	       lp_attr_has_next_hop(attr, nhc->address);
}

/* Many routers may have the same link-local address. */
static bool is_ambiguous(const struct lp_nhc *nhc, const struct attr *attr, const struct peer *peer)
{
	const struct in6_addr *address = &attr->mp_nexthop_global;
	struct lp_cursor tlvs = nhc->tlvs;
	struct lp_characteristic tlv;
	struct lp_bgpid id;

	if (nhc->address.left != IPV6_MAX_BYTELEN ||
	    !(IN6_IS_ADDR_LINKLOCAL(address) || IN6_IS_ADDR_UNSPECIFIED(address)))
		return false;

	while (lp_nhc_next(&tlvs, &tlv))
		if (tlv.code == LP_NHC_BGPID && !lp_bgpid_read(tlv.value, &id))
			return id.identifier != ntohl(peer->remote_id.s_addr) || id.asn != peer->as;
	return true;
}

static const char *check_tlv(const struct lp_characteristic *tlv)
{
	if (tlv->code == lp_reroute_config.alt_label_code)
		return lp_alt_label_read(tlv->value, &(struct lp_alt_label){});
	if (tlv->code == LP_NHC_BGPID)
		return lp_bgpid_read(tlv->value, &(struct lp_bgpid){});
	return tlv->code == LP_NHC_ELC && tlv->value.left ? "an ELCv3 is not empty" : NULL;
}

static void complain(struct peer *peer, uint32_t *counter, const char *outcome, const char *cause)
{
	++*counter;
	if (lp_ratelimit_pass(&lp_peer(peer)->log))
		flog_warn(EC_LP_NHC, "%pBP sent an NHC attribute %s: %s", peer, outcome, cause);
}

static bool is_acceptable(struct peer *peer, const struct attr *attr, afi_t afi, safi_t safi,
			  const struct lp_wire_attribute *received)
{
	struct lp_reroute_peer_family *counters = &lp_peer(peer)->reroute.family[afi][safi];
	struct lp_characteristic tlv;
	struct lp_nhc nhc;
	const char *problem = lp_nhc_read(received->value, &nhc);

	if ((received->flags & OPTIONAL_TRANSITIVE) != OPTIONAL_TRANSITIVE)
		problem = "it is not optional and transitive";
	if (problem) {
		complain(peer, &counters->malformed, "that is discarded", problem);
		return false;
	}

	if ((nhc.afi << 8 | nhc.safi) != lp_family_code(afi, safi))
		problem = "it is for another family";
	else if (!lp_attr_has_next_hop(attr, nhc.address))
		problem = "it is for another next hop";
	else if (is_ambiguous(&nhc, attr, peer))
		problem = "its next hop is link-local, and no BGPID names the neighbor";
	if (problem) {
		complain(peer, &counters->other_next_hop, "that is discarded", problem);
		return false;
	}

	while (lp_nhc_next(&nhc.tlvs, &tlv)) {
		problem = check_tlv(&tlv);
		if (problem)
			complain(peer, &counters->ignored_tlvs, "with a TLV that is ignored",
				 problem);
	}
	return true;
}

static int on_attributes_read(struct peer *peer, struct attr *attr, const struct bgp_nlri *mp)
{
	struct lp_wire_attribute received = pending;
	struct lp_attr data;

	pending = (struct lp_wire_attribute){};
	if (!attr || !received.value.next ||
	    !is_acceptable(peer, attr, mp->afi ?: AFI_IP, mp->safi ?: SAFI_UNICAST, &received))
		return 0;

	data = *lp_attr(attr);
	data.nhc = received;
	data.nhc.flags &= OPTIONAL_TRANSITIVE | BGP_ATTR_FLAG_PARTIAL;
	lp_attr_set_received(attr, &data);
	return 0;
}

void lp_nhc_receive_init(void)
{
	hook_register(bgp_attr_read, on_attribute);
	hook_register(bgp_attr_read_done, on_attributes_read);
}
