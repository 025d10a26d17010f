// SPDX-License-Identifier: GPL-2.0-or-later
/* neighbor X multiple-labels */
#include "bgpd_ext/stacks/stacks.h"

#include "lib/command.h"
#include "bgpd/bgp_vty.h"

#include "bgpd_ext/nodes.h"

#include "bgpd_ext/stacks/config_clippy.c"

uint8_t lp_stacks_setting(struct peer *peer, afi_t afi, safi_t safi)
{
	peer = lp_peer_configured(peer);
	return lp_stacks_of(peer, afi, safi)->setting
		       ?: lp_peer_inherited(peer)->stacks.family[afi][safi].setting;
}

uint8_t lp_stacks_offer(uint8_t setting)
{
	if (setting == LP_SETTING_DEFAULT)
		return LP_STACK_MAX;
	return setting == LP_SETTING_LEGACY ? 0 : setting;
}

/* Makes a neighbor's session follow a change of its setting. */
static void apply(struct peer *peer, afi_t afi, safi_t safi, uint8_t before)
{
	uint8_t now = lp_stacks_setting(peer, afi, safi);

	if (now == before || !peer->afc[afi][safi])
		return;

	if (lp_stacks_offer(now) != lp_stacks_offer(before)) {
		peer->last_reset = PEER_DOWN_CAPABILITY_CHANGE;
		if (!peer_notify_config_change(peer->connection))
			bgp_session_reset(peer);
	} else if (!lp_stacks_offer(now) && peer_established(peer->connection)) {
		lp_stacks_apply_terms(peer, afi, safi);
		peer_change_action(peer, afi, safi, peer_change_reset_out);
		/* Stored routes are of no use: the octets themselves now read differently. */
		peer_change_action(peer, afi, safi, peer_change_reset_in);
	}
}

static int configure(struct vty *vty, const char *name, uint8_t setting)
{
	struct peer *member, *peer = peer_and_group_lookup_vty(vty, name);
	safi_t safi = bgp_node_safi(vty);
	afi_t afi = bgp_node_afi(vty);
	struct listnode *node, *next;
	uint8_t before;

	if (!peer)
		return CMD_WARNING_CONFIG_FAILED;

	before = lp_stacks_setting(peer, afi, safi);
	lp_stacks_of(peer, afi, safi)->setting = setting;
	if (!CHECK_FLAG(peer->sflags, PEER_STATUS_GROUP)) {
		apply(peer, afi, safi, before);
		return CMD_SUCCESS;
	}

	for (ALL_LIST_ELEMENTS(peer->group->peer, node, next, member))
		if (lp_stacks_of(member, afi, safi)->setting == LP_SETTING_NONE)
			apply(member, afi, safi, before);
	return CMD_SUCCESS;
}

DEFPY(neighbor_multiple_labels, neighbor_multiple_labels_cmd,
      "[no] neighbor <A.B.C.D|X:X::X:X|WORD>$neighbor multiple-labels [<(2-16)$count|legacy$legacy>]",
      NO_STR NEIGHBOR_STR NEIGHBOR_ADDR_STR2
      "Exchange label stacks (RFC 8277)\n"
      "The most labels to accept on a route (default 16)\n"
      "Read and send stacks without the Multiple Labels capability\n")
{
	uint8_t setting = legacy ? LP_SETTING_LEGACY : (count ?: LP_SETTING_DEFAULT);

	return configure(vty, neighbor, no ? LP_SETTING_NONE : setting);
}

static int write_config(struct vty *vty, struct peer *peer, const char *name, afi_t afi,
			safi_t safi)
{
	uint8_t setting = lp_stacks_of(peer, afi, safi)->setting;

	if (setting == LP_SETTING_NONE)
		return 0;

	vty_out(vty, "  neighbor %s multiple-labels", name);
	if (setting == LP_SETTING_LEGACY)
		vty_out(vty, " legacy");
	else if (setting != LP_SETTING_DEFAULT)
		vty_out(vty, " %u", setting);
	vty_out(vty, "\n");
	return 0;
}

void lp_stacks_config_init(void)
{
	LP_INSTALL_IN_LABELED_FAMILIES(&neighbor_multiple_labels_cmd);
	LP_INSTALL_IN_PRIVATE_FAMILIES(&neighbor_multiple_labels_cmd);
	hook_register(bgp_peer_config_write_af, write_config);
}
