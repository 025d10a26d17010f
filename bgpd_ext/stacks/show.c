// SPDX-License-Identifier: GPL-2.0-or-later
/* The part of label stacks in "show bgp neighbors". */
#include "bgpd_ext/stacks/stacks.h"

#include "bgpd/bgp_vty.h"

#include "bgpd_ext/json.h"

static void show_capability(struct vty *vty, const char *family, uint8_t offered, uint8_t received)
{
	vty_out(vty, "      %s:", family);
	if (offered)
		vty_out(vty, " advertised (%u)", offered);
	if (received)
		vty_out(vty, "%s received (%u)", offered ? " and" : "", received);
	vty_out(vty, "\n");
}

static json_object *capability_json(uint8_t offered, uint8_t received)
{
	json_object *json = json_object_new_object();

	if (offered)
		json_object_int_add(json, "advertised", offered);
	if (received)
		json_object_int_add(json, "received", received);
	return json;
}

static int show_capabilities(struct vty *vty, struct peer *peer, json_object *json)
{
	const struct lp_stacks_session *session = &lp_peer(peer)->stacks.session;
	json_object *families = NULL;
	bool first = true;
	safi_t safi;
	afi_t afi;

	FOREACH_AFI_SAFI (afi, safi) {
		uint8_t offered = session->offered[afi][safi];
		uint8_t received = session->received[afi][safi];
		const char *name = get_afi_safi_str(afi, safi, json);

		if (!offered && !received)
			continue;

		if (first && json)
			families = lp_json_object(json, "multipleLabels");
		else if (first)
			vty_out(vty, "    Multiple Labels:\n");
		first = false;

		if (json)
			json_object_object_add(families, name, capability_json(offered, received));
		else
			show_capability(vty, name, offered, received);
	}
	return 0;
}

static int show_family(struct vty *vty, struct peer *peer, afi_t afi, safi_t safi,
		       json_object *parent)
{
	static const char *const modes[] = {
		[LP_READ_SINGLE] = "single",
		[LP_READ_STACK] = "negotiated",
		[LP_READ_LEGACY] = "legacy",
	};
	const struct lp_stacks_family *family = lp_stacks_of(peer, afi, safi);
	struct lp_stacks_terms terms = lp_stacks_terms(peer, afi, safi);
	const struct lp_counter counters[] = {
		{ "malformedCapabilities", "Malformed capabilities",
		  lp_peer(peer)->stacks.malformed_capabilities },
		{ "malformedNlri", "Malformed NLRI", family->malformed },
		{ "tooManyLabels", "UPDATEs with too many labels", family->too_many_labels },
		{ "unexpectedStacks", "Labels without the bottom-of-stack bit",
		  family->unexpected_stacks },
		{ "ignoredPrefixes", "Routes refused", family->ignored_prefixes },
		{ "withheld", "Advertisements withheld", family->withheld },
	};
	json_object *json = NULL;

	if (!lp_family(afi, safi))
		return 0;

	if (parent) {
		json = lp_json_object(parent, "labelStacks");
		json_object_string_add(json, "mode", modes[terms.reading]);
		json_object_int_add(json, "sendLimit", terms.send_limit);
		json_object_int_add(json, "receiveLimit", terms.receive_limit);
	} else {
		vty_out(vty, "  Labels on a route: send up to %u, receive up to %u (%s)\n",
			terms.send_limit, terms.receive_limit, modes[terms.reading]);
	}

	lp_show_counters(vty, json, counters, array_size(counters));
	return 0;
}

void lp_stacks_show_init(void)
{
	hook_register(bgp_peer_show_capabilities, show_capabilities);
	hook_register(bgp_peer_show_af, show_family);
}
