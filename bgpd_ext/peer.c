// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/peer.h"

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

struct peer *lp_peer_configured(struct peer *peer)
{
	if (peer->doppelganger && !CHECK_FLAG(peer->flags, PEER_FLAG_CONFIG_NODE))
		return peer->doppelganger;
	return peer;
}

static int on_freed(struct peer *peer)
{
	XFREE(MTYPE_LP_PEER, peer->ext);
	return 0;
}

void lp_peer_init(void)
{
	hook_register(peer_freed, on_freed);
}
