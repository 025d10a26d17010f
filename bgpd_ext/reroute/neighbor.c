// SPDX-License-Identifier: GPL-2.0-or-later
/* The settings of a neighbor for fast reroute. */
#include "bgpd_ext/reroute/reroute.h"

#include "bgpd/bgp_vty.h"

#include "bgpd_ext/nodes.h"
#include "bgpd_ext/reroute/config.h"

#include "bgpd_ext/reroute/neighbor_clippy.c"

static const char *const use_names[] = { "accept", "propagate" };

static struct lp_reroute_peer *own(struct peer *peer)
{
	return &lp_peer(peer)->reroute;
}

static struct lp_reroute_peer *inherited(struct peer *peer)
{
	return &lp_peer_inherited(peer)->reroute;
}

uint32_t lp_neighbor_domain(struct peer *peer)
{
	return own(peer)->domain ?: inherited(peer)->domain ?: peer->as;
}

bool lp_neighbor_disables(struct peer *peer, afi_t afi, safi_t safi, enum lp_alt_label_use use)
{
	return own(peer)->family[afi][safi].disabled[use] ||
	       inherited(peer)->family[afi][safi].disabled[use];
}

void lp_reroute_update_key(struct peer *peer, afi_t afi, safi_t safi, union lp_update_key *key)
{
	key->no_alt_labels = lp_neighbor_disables(peer, afi, safi, LP_ALT_LABEL_PROPAGATE);
	if (lp_reroute_config.family[afi][safi].extra_domain &&
	    (peer->sort == BGP_PEER_IBGP || own(peer)->gets_own_nhc ||
	     inherited(peer)->gets_own_nhc))
		key->domain = lp_neighbor_domain(peer);
}

/* NULL after a complaint. */
static struct lp_reroute_peer *edit(struct vty *vty, const char *name)
{
	struct peer *peer = peer_and_group_lookup_vty(vty, name);

	if (!peer)
		return NULL;

	lp_reroute_refresh();
	return own(peer);
}

DEFPY(neighbor_send_nhc, neighbor_send_nhc_cmd,
      "[no] neighbor <A.B.C.D|X:X::X:X|WORD>$neighbor send-nexthop-characteristics",
      NO_STR NEIGHBOR_STR NEIGHBOR_ADDR_STR2 "Send our own NHC attribute, also over eBGP\n")
{
	struct lp_reroute_peer *settings = edit(vty, neighbor);

	if (settings)
		settings->gets_own_nhc = !no;
	return settings ? CMD_SUCCESS : CMD_WARNING_CONFIG_FAILED;
}

DEFPY(neighbor_domain, neighbor_domain_cmd,
      "[no] neighbor <A.B.C.D|X:X::X:X|WORD>$neighbor domain ![(1-4294967295)$domain]",
      NO_STR NEIGHBOR_STR NEIGHBOR_ADDR_STR2 "Its domain, for extra-domain labels\n" "A number (default its AS)\n")
{
	struct lp_reroute_peer *settings = edit(vty, neighbor);

	if (settings)
		settings->domain = no ? 0 : domain;
	return settings ? CMD_SUCCESS : CMD_WARNING_CONFIG_FAILED;
}

DEFPY(neighbor_label_alternative, neighbor_label_alternative_cmd,
      "[no] neighbor <A.B.C.D|X:X::X:X|WORD>$neighbor label alternative disable <accept$accept|propagate>",
      NO_STR NEIGHBOR_STR NEIGHBOR_ADDR_STR2 LP_ALT_LABEL_STR LP_DISABLE_STR)
{
	enum lp_alt_label_use use = accept ? LP_ALT_LABEL_ACCEPT : LP_ALT_LABEL_PROPAGATE;
	struct lp_reroute_peer *settings = edit(vty, neighbor);

	if (settings)
		settings->family[bgp_node_afi(vty)][bgp_node_safi(vty)].disabled[use] = !no;
	return settings ? CMD_SUCCESS : CMD_WARNING_CONFIG_FAILED;
}

static int write_neighbor(struct vty *vty, struct peer *peer, const char *name)
{
	if (own(peer)->gets_own_nhc)
		vty_out(vty, " neighbor %s send-nexthop-characteristics\n", name);
	if (own(peer)->domain)
		vty_out(vty, " neighbor %s domain %u\n", name, own(peer)->domain);
	return 0;
}

static int write_family(struct vty *vty, struct peer *peer, const char *name, afi_t afi,
			safi_t safi)
{
	for (enum lp_alt_label_use use = 0; use < LP_ALT_LABEL_USES; use++)
		if (own(peer)->family[afi][safi].disabled[use])
			vty_out(vty, "  neighbor %s label alternative disable %s\n", name,
				use_names[use]);
	return 0;
}

void lp_reroute_neighbors_init(void)
{
	install_element(BGP_NODE, &neighbor_send_nhc_cmd);
	install_element(BGP_NODE, &neighbor_domain_cmd);
	LP_INSTALL_IN_LABELED_FAMILIES(&neighbor_label_alternative_cmd);
	hook_register(lp_peer_config_write, write_neighbor);
	hook_register(bgp_peer_config_write_af, write_family);
}
