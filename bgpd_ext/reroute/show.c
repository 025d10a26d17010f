// SPDX-License-Identifier: GPL-2.0-or-later
/* The part of fast reroute in the detail of a route, and in "show bgp neighbors". */
#include "bgpd_ext/reroute/reroute.h"

#include "bgpd/bgp_vty.h"

#include "bgpd_ext/forwarding/binding.h"
#include "bgpd_ext/forwarding/show.h"
#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/reroute/backup.h"
#include "bgpd_ext/reroute/config.h"
#include "bgpd_ext/transport/index.h"

/* Whether an earlier TLV has the same type and label. */
static bool is_repeated(struct lp_cursor tlvs, const struct lp_characteristic *later,
			struct lp_alt_label alt)
{
	struct lp_characteristic tlv;
	struct lp_alt_label other;

	while (lp_nhc_next(&tlvs, &tlv) && tlv.value.next != later->value.next)
		if (tlv.code == later->code && !lp_alt_label_read(tlv.value, &other) &&
		    other.type == alt.type && other.label == alt.label)
			return true;
	return false;
}

static void show_alt_label(struct vty *vty, json_object *list, struct lp_alt_label alt)
{
	json_object *json = lp_json_append(list);

	if (json) {
		json_object_int_add(json, "type", alt.type);
		json_object_int_add(json, "label", alt.label);
	} else if (alt.type == LP_ALT_LABEL_EXTRA_DOMAIN) {
		vty_out(vty, LP_INDENT "Remote extra-domain label: %u\n", alt.label);
	} else {
		vty_out(vty, LP_INDENT "Remote alternative label: %u, type %u\n", alt.label,
			alt.type);
	}
}

static void show_bgpid(struct vty *vty, json_object *json, struct lp_bgpid id)
{
	struct in_addr identifier = { htonl(id.identifier) };

	if (json) {
		json_object_string_addf(json, "routerId", "%pI4", &identifier);
		json_object_int_add(json, "as", id.asn);
	} else {
		vty_out(vty, LP_INDENT "Next hop's BGP identifier: %pI4, AS %u\n", &identifier,
			id.asn);
	}
}

static void show_nhc(struct vty *vty, json_object *parent, const struct lp_nhc *nhc)
{
	json_object *json = lp_json_object(parent, "nexthopCharacteristics");
	json_object *labels = lp_json_list(json, "altLabels"),
		    *others = lp_json_list(json, "otherCodes");
	struct lp_cursor tlvs = nhc->tlvs;
	struct lp_characteristic tlv;
	struct lp_alt_label alt;
	struct lp_bgpid id;

	while (lp_nhc_next(&tlvs, &tlv)) {
		if (tlv.code == lp_reroute_config.alt_label_code) {
			if (!lp_alt_label_read(tlv.value, &alt) &&
			    !is_repeated(nhc->tlvs, &tlv, alt))
				show_alt_label(vty, labels, alt);
		} else if (tlv.code == LP_NHC_BGPID) {
			if (!lp_bgpid_read(tlv.value, &id))
				show_bgpid(vty, json, id);
		} else if (json) {
			json_object_array_add(others, json_object_new_int(tlv.code));
		} else {
			vty_out(vty, LP_INDENT "Next hop characteristic %u, %zu octets\n", tlv.code,
				tlv.value.left);
		}
	}
}

static void show_leg(struct vty *vty, json_object *json, const struct lp_hop *hop, bool carrying)
{
	const char *role = hop->cookie.tier ? "backup" : "primary";

	if (json) {
		json_object_string_add(json, "role", role);
		json_object_boolean_add(json, "carrying", carrying);
	} else {
		vty_out(vty, LP_INDENT "Leg, %s%s: ", role, carrying ? ", carrying" : "");
	}
	lp_show_hop(vty, json, hop);
}

static bool is_up(const struct lp_hop *hop)
{
	const struct interface *ifp = if_lookup_by_index(hop->ifindex, hop->vrf_id);

	return ifp && if_is_operative(ifp);
}

static void show_legs(struct vty *vty, json_object *json, struct bgp_path_info *best)
{
	const struct lp_hop *first_up = NULL;
	struct lp_legs legs;
	struct lp_hops hops;
	json_object *list;

	if (lp_is_transport(bgp_dest_table(best->net)->safi))
		lp_class_legs(&legs, best);
	else
		lp_legs_with_backup(&legs, best);
	lp_legs_resolve(&legs, LP_FOR_NEXT_HOP, &hops);
	if (!hops.watched)
		return;

	list = lp_json_list(json, "legs");
	for (const struct lp_hop *hop = hops.hop; hop < hops.hop + hops.count; hop++) {
		first_up = first_up ?: is_up(hop) ? hop : NULL;
		show_leg(vty, lp_json_append(list), hop,
			 first_up && is_up(hop) && hop->cookie.tier == first_up->cookie.tier);
	}
	if (!json && !lp_zebra_has_module())
		vty_out(vty, LP_INDENT
			"zebra runs without -M labelplane, so only FPM gets the backup\n");
}

static void show_extra_domain_label(struct vty *vty, json_object *json, const struct lp_lsp *lsp)
{
	if (!lsp || lsp->label == MPLS_LABEL_NONE)
		return;

	if (json) {
		json_object_int_add(json, "extraDomainLabel", lsp->label);
		json_object_string_add(json, "extraDomainLabelState", lp_lsp_status(lsp));
	} else {
		vty_out(vty, LP_INDENT "Local extra-domain label: %u, %s\n", lsp->label,
			lp_lsp_status(lsp));
	}
}

static int on_path_detail(struct vty *vty, struct bgp_path_info *path, json_object *json)
{
	struct lp_nhc nhc;

	if (lp_nhc_of(path->attr, &nhc))
		show_nhc(vty, json, &nhc);

	if (path->net && CHECK_FLAG(path->flags, BGP_PATH_SELECTED) && lp_path_fits_leg(path)) {
		show_extra_domain_label(vty, json, lp_bound_extra_domain_lsp(path));
		show_legs(vty, json, path);
	}
	return 0;
}

static int show_family(struct vty *vty, struct peer *peer, afi_t afi, safi_t safi,
		       json_object *parent)
{
	const struct lp_reroute_peer_family *family = &lp_peer(peer)->reroute.family[afi][safi];
	const struct lp_counter counters[] = {
		{ "malformed", "Malformed NHC attributes", family->malformed },
		{ "otherNexthop", "NHC attributes for another next hop", family->other_next_hop },
		{ "ignoredTlvs", "Bad TLVs in NHC attributes", family->ignored_tlvs },
	};

	lp_show_counters(vty, lp_json_object(parent, "nexthopCharacteristics"), counters,
			 array_size(counters));
	return 0;
}

void lp_reroute_show_init(void)
{
	hook_register(bgp_path_show_detail, on_path_detail);
	hook_register(bgp_peer_show_af, show_family);
}
