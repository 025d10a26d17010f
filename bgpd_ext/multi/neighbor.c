// SPDX-License-Identifier: GPL-2.0-or-later
/* The MNH capability, and the settings of a neighbor. */
#include "bgpd_ext/multi/multi.h"

#include "lib/darr.h"
#include "lib/libfrr.h"
#include "bgpd/bgp_open.h"
#include "bgpd/bgp_vty.h"

#include "bgpd_ext/multi/config.h"
#include "bgpd_ext/stacks/stacks.h"

#include "bgpd_ext/multi/neighbor_clippy.c"

#define DEFAULT_NEXT_HOP_LIMIT 4096

/* A darr of our ends of the sessions. The place in it stands for the address. */
static union sockunion *local_addresses;

static struct lp_multi_peer *own(struct peer *peer)
{
	return &lp_peer(peer)->multi;
}

static struct lp_multi_peer *inherited(struct peer *peer)
{
	return &lp_peer_inherited(peer)->multi;
}

static bool is_enabled(struct peer *peer)
{
	peer = lp_peer_configured(peer);
	return own(peer)->enabled || inherited(peer)->enabled;
}

bool lp_multi_negotiated(struct peer *peer)
{
	return own(peer)->session.offered && own(peer)->session.received;
}

uint32_t lp_multi_next_hop_limit(struct peer *peer)
{
	uint32_t limit = own(peer)->next_hop_limit ?: inherited(peer)->next_hop_limit;

	return limit ?: DEFAULT_NEXT_HOP_LIMIT;
}

/* An attribute of our own may name us as an endpoint. */
void lp_multi_update_key(struct peer *peer, union lp_update_key *key)
{
	const union sockunion *local = peer->connection->su_local;
	unsigned int place = 0;

	key->multi = lp_multi_negotiated(peer);
	if (!key->multi || key->serial || !local)
		return;

	while (place < darr_len(local_addresses) && !sockunion_same(&local_addresses[place], local))
		place++;
	if (place == darr_len(local_addresses))
		*darr_append(local_addresses) = *local;
	key->by_local_address = true;
	key->serial = place;
}

static int write_capability(struct peer *peer, struct stream *s, bool extended)
{
	own(peer)->session.offered = is_enabled(peer);
	if (is_enabled(peer))
		bgp_open_capability_put(s, extended, lp_multi_config.capability_code,
					(const uint8_t *)"", 0);
	return 0;
}

/* The code is an experimental one, so with a value it is somebody else's. */
static int read_capability(struct peer *peer, uint8_t code, const uint8_t *value, uint8_t length)
{
	if (code != lp_multi_config.capability_code || length)
		return 0;

	own(peer)->session.received = true;
	return 1;
}

static int on_session_moved(struct peer *peer, struct peer *from)
{
	own(peer)->session = own(from)->session;
	return 0;
}

static int on_status_changed(struct peer *peer)
{
	enum bgp_fsm_status status = peer->connection->status;
	union lp_update_key key = {};
	safi_t safi;
	afi_t afi;

	if (status != Established && status != OpenSent && status != OpenConfirm && peer->ext)
		own(peer)->session = (struct lp_multi_session){};
	if (status != Established)
		return 0;

	lp_multi_update_key(peer, &key);
	FOREACH_AFI_SAFI (afi, safi)
		if (safi == SAFI_UNICAST || safi == SAFI_FLOWSPEC)
			peer->ext_updgrp_key[afi][safi] = key.value;
	return 0;
}

/* Those that would now offer something else, or with all those that offer it. */
static void reset_sessions(struct bgp *bgp, bool all)
{
	struct listnode *node, *next;
	struct peer *peer;

	for (ALL_LIST_ELEMENTS(bgp->peer, node, next, peer)) {
		bool offered = own(peer)->session.offered;

		if (!BGP_IS_VALID_STATE_FOR_NOTIF(peer->connection->status) ||
		    (all ? !offered : offered == is_enabled(peer)))
			continue;

		peer->last_reset = PEER_DOWN_CAPABILITY_CHANGE;
		peer_notify_config_change(peer->connection);
	}
}

void lp_multi_reset_sessions(void)
{
	struct listnode *node;
	struct bgp *bgp;

	for (ALL_LIST_ELEMENTS_RO(bm->bgp, node, bgp))
		reset_sessions(bgp, true);
}

DEFPY(neighbor_capability_multi, neighbor_capability_multi_cmd,
      "[no] neighbor <A.B.C.D|X:X::X:X|WORD>$neighbor capability multi-nexthop",
      NO_STR NEIGHBOR_STR NEIGHBOR_ADDR_STR2 "Advertise capability to the peer\n" "Exchange the MultiNexthop attribute\n")
{
	struct peer *peer = peer_and_group_lookup_vty(vty, neighbor);

	if (!peer)
		return CMD_WARNING_CONFIG_FAILED;

	own(peer)->enabled = !no;
	reset_sessions(peer->bgp, false);
	return CMD_SUCCESS;
}

DEFPY(neighbor_maximum_nexthops, neighbor_maximum_nexthops_cmd,
      "[no] neighbor <A.B.C.D|X:X::X:X|WORD>$neighbor multi-nexthop maximum-nexthops ![(1-1000000)$limit]",
      NO_STR NEIGHBOR_STR NEIGHBOR_ADDR_STR2 LP_MULTI_STR
      "The most distinct endpoints in all its attributes\n" "Endpoints (default 4096)\n")
{
	struct peer *peer = peer_and_group_lookup_vty(vty, neighbor);

	if (!peer)
		return CMD_WARNING_CONFIG_FAILED;

	own(peer)->next_hop_limit = no ? 0 : limit;
	lp_multi_ask_again();
	return CMD_SUCCESS;
}

static int write_neighbor(struct vty *vty, struct peer *peer, const char *name)
{
	if (own(peer)->enabled)
		vty_out(vty, " neighbor %s capability multi-nexthop\n", name);
	if (own(peer)->next_hop_limit)
		vty_out(vty, " neighbor %s multi-nexthop maximum-nexthops %u\n", name,
			own(peer)->next_hop_limit);
	return 0;
}

static int on_peer_freed(struct peer *peer)
{
	if (peer->ext && own(peer)->next_hops)
		lp_multi_forget_sender(peer);
	return 0;
}

static int on_exit_now(void)
{
	darr_free(local_addresses);
	return 0;
}

void lp_multi_neighbors_init(void)
{
	install_element(BGP_NODE, &neighbor_capability_multi_cmd);
	install_element(BGP_NODE, &neighbor_maximum_nexthops_cmd);
	hook_register(lp_peer_config_write, write_neighbor);
	hook_register(bgp_capability_write, write_capability);
	hook_register(bgp_capability_read, read_capability);
	hook_register(peer_session_moved, on_session_moved);
	hook_register(peer_status_changed, on_status_changed);
	/* Ahead of the freeing of the module's data. */
	hook_register_prio(peer_freed, HOOK_DEFAULT_PRIORITY - 1, on_peer_freed);
	hook_register(frr_fini, on_exit_now);
}
