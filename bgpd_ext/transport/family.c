// SPDX-License-Identifier: GPL-2.0-or-later
/* What LCU and CT have of their own on the wire. */
#include "bgpd_ext/transport/transport.h"

#include "bgpd_ext/transport/config.h"

#define CT_SAFI 76

bool lp_has_inner_null(const struct lp_stack *stack)
{
	for (int i = 0; i < stack->depth - 1; i++)
		if (stack->label[i] == LP_LABEL_IPV4_NULL ||
		    stack->label[i] == LP_LABEL_IPV6_NULL ||
		    stack->label[i] == LP_LABEL_IMPLICIT_NULL)
			return true;
	return false;
}

static const char *refuse_colored(const struct lp_nlri *nlri, const struct prefix *prefix)
{
	static const uint8_t color_zero[LP_RD_SIZE];

	if (!memcmp(nlri->key, color_zero, sizeof(color_zero)))
		return "its color is 0";
	if (lp_has_inner_null(&nlri->stack))
		return "a null label is not its last";
	return lp_refuse_unroutable(nlri, prefix);
}

static bool opaque(const struct bgp_nlri *packet, uint8_t type)
{
	return type == BGP_ATTR_ENCAP ||
	       (type == BGP_ATTR_PREFIX_SID &&
		lp_config.family[packet->afi][packet->safi].prefix_sid == LP_PREFIX_SID_IGNORE);
}

static const struct lp_family labeled_colored = {
	.bgpd = { LP_FAMILY_METHODS, .max_encoded_size = LP_NLRI_MAX_SIZE,
		  .nexthop_like = SAFI_LABELED_UNICAST, .opaque = opaque },
	.key_size = LP_COLOR_SIZE,
	.long_length = true,
	.refuse = refuse_colored,
	.only_plain_next_hops = true,
	.choose_labels = lp_transport_choose_labels,
	.update_key = lp_transport_update_key,
};

static const struct lp_family classful = {
	.bgpd = { LP_FAMILY_METHODS, .max_encoded_size = LP_NLRI_SHORT_SIZE,
		  .nexthop_like = SAFI_MPLS_VPN, .opaque = opaque },
	.key_size = LP_RD_SIZE,
	.refuse = lp_refuse_unroutable,
	.choose_labels = lp_transport_choose_labels,
	.update_key = lp_transport_update_key,
};

void lp_transport_set_colored_safi(uint8_t code)
{
	struct bgp *bgp = lp_transport_instance();
	struct listnode *node, *next;
	struct peer *peer;

	if (safi_module_codes[SAFI_LABELED_COLORED] == code)
		return;

	safi_module_codes[SAFI_LABELED_COLORED] = code;
	if (!bgp)
		return;

	for (ALL_LIST_ELEMENTS(bgp->peer, node, next, peer)) {
		if (!peer->afc[AFI_IP][SAFI_LABELED_COLORED] &&
		    !peer->afc[AFI_IP6][SAFI_LABELED_COLORED])
			continue;

		peer->last_reset = PEER_DOWN_CAPABILITY_CHANGE;
		if (!peer_notify_config_change(peer->connection))
			bgp_session_reset_safe(peer, &next);
	}
}

void lp_transport_families_init(void)
{
	lp_family_register(SAFI_LABELED_COLORED, &labeled_colored);
	lp_family_register(SAFI_TRANSPORT, &classful);
	safi_module_codes[SAFI_LABELED_COLORED] = LP_DEFAULT_COLORED_SAFI;
	safi_module_codes[SAFI_TRANSPORT] = CT_SAFI;
}
