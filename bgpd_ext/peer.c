// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/peer.h"

#include "bgpd/bgp_updgrp.h"

DEFINE_HOOK(lp_peer_config_write, (struct vty * vty, struct peer *peer, const char *name),
	    (vty, peer, name));
DEFINE_MTYPE_STATIC(LABELPLANE, LP_PEER, "Labelplane peer");

struct lp_peer *lp_peer(struct peer *peer)
{
	static uint32_t last_serial;
	struct lp_peer *data = peer->ext;

	if (!data) {
		data = peer->ext = XCALLOC(MTYPE_LP_PEER, sizeof(*data));
		data->serial = ++last_serial;
	}
	return data;
}

struct lp_peer *lp_peer_inherited(struct peer *peer)
{
	return lp_peer(peer->group ? peer->group->conf : peer);
}

struct peer *lp_peer_configured(struct peer *peer)
{
	if (peer->doppelganger && !CHECK_FLAG(peer->flags, PEER_FLAG_CONFIG_NODE))
		return peer->doppelganger;
	return peer;
}

union lp_update_key lp_update_key(struct update_subgroup *subgroup)
{
	return (union lp_update_key){
		SUBGRP_PEER(subgroup)->ext_updgrp_key[SUBGRP_AFI(subgroup)][SUBGRP_SAFI(subgroup)]
	};
}

static int write_config(struct bgp *bgp, struct vty *vty)
{
	struct peer_group *group;
	struct listnode *node;
	struct peer *peer;

	for (ALL_LIST_ELEMENTS_RO(bgp->group, node, group))
		hook_call(lp_peer_config_write, vty, group->conf, group->name);
	for (ALL_LIST_ELEMENTS_RO(bgp->peer, node, peer))
		if (CHECK_FLAG(peer->flags, PEER_FLAG_CONFIG_NODE) && !peer_dynamic_neighbor(peer))
			hook_call(lp_peer_config_write, vty, peer, peer->conf_if ?: peer->host);
	return 0;
}

static int on_freed(struct peer *peer)
{
	XFREE(MTYPE_LP_PEER, peer->ext);
	return 0;
}

void lp_peer_init(void)
{
	hook_register(peer_freed, on_freed);
	hook_register(bgp_inst_config_write, write_config);
}
