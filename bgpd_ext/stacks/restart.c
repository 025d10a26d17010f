// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Graceful restart into a session that carries fewer labels (RFC 8277 section 2.1).
 * Stale routes that are now too deep go at once, and in the other direction we
 * withdraw ours explicitly, although this session never announced them.
 */
#include "bgpd_ext/stacks/stacks.h"

#include "bgpd_ext/table.h"

#include "bgpd/bgp_addpath.h"
#include "bgpd/bgp_updgrp.h"

struct restart {
	struct peer *peer;
	unsigned int limit;
};

static void drop_stale(struct bgp_dest *dest, void *context)
{
	const struct bgp_table *table = bgp_dest_table(dest);
	const struct restart *restart = context;
	struct bgp_path_info *path, *next;

	for (path = bgp_dest_get_bgp_path_info(dest); path; path = next) {
		next = path->next;
		if (path->peer != restart->peer || !CHECK_FLAG(path->flags, BGP_PATH_STALE) ||
		    CHECK_FLAG(path->flags, BGP_PATH_REMOVED) ||
		    BGP_PATH_INFO_NUM_LABELS(path) <= restart->limit)
			continue;

		if (table->safi == SAFI_MPLS_VPN)
			vpn_leak_to_vrf_withdraw(path);
		else if (table->safi == SAFI_UNICAST)
			vpn_leak_from_vrf_withdraw(bgp_get_default(), table->bgp, path);
		bgp_rib_remove(dest, path, path->peer, table->afi, table->safi);
	}
}

void lp_stacks_restarted(struct peer *peer, afi_t afi, safi_t safi)
{
	struct lp_stacks_terms terms = lp_stacks_terms(peer, afi, safi);
	struct lp_stacks_family *family = lp_stacks_of(peer, afi, safi);
	/* If bgpd itself has restarted, it cannot know what it had sent. */
	bool fewer = family->last_send_limit
			     ? terms.send_limit < family->last_send_limit
			     : CHECK_FLAG(peer->cap, PEER_CAP_GRACEFUL_RESTART_R_BIT_ADV);

	family->owed_withdrawals = fewer && CHECK_FLAG(peer->cap, PEER_CAP_RESTART_RCV);
	if (peer->nsf[afi][safi] && terms.receive_limit < family->last_receive_limit)
		lp_each_route(peer->bgp, afi, safi, drop_stale,
			      &(struct restart){ peer, terms.receive_limit });
}

/* End-of-RIB removes whatever is left. */
static bool owed(struct update_subgroup *subgroup)
{
	const struct peer_af *each;

	SUBGRP_FOREACH_PEER (subgroup, each)
		if (lp_stacks_of(each->peer, each->afi, each->safi)->owed_withdrawals &&
		    !CHECK_FLAG(each->peer->af_sflags[each->afi][each->safi], PEER_STATUS_EOR_SEND))
			return true;
	return false;
}

void lp_stacks_withdraw_if_owed(struct update_subgroup *subgroup, struct bgp_path_info *path)
{
	uint32_t id = bgp_addpath_id_for_peer(SUBGRP_PEER(subgroup), SUBGRP_AFI(subgroup),
					      SUBGRP_SAFI(subgroup), &path->tx_addpath);
	struct bgp_adj_out *sent;

	if (!owed(subgroup))
		return;

	RB_FOREACH (sent, bgp_adj_out_rb, &path->net->adj_out)
		if (sent->subgroup == subgroup && sent->addpath_tx_id == id)
			return;

	/* Record the route as sent. bgpd withdraws what was sent and is now withheld. */
	sent = bgp_adj_out_alloc(subgroup, path->net, id);
	sent->attr = bgp_attr_intern(path->attr);
	subgroup->scount++;
	if (!CHECK_FLAG(subgroup->sflags, SUBGRP_STATUS_TABLE_REPARSING))
		subgroup->pscount++;
}
