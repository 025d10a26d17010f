// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/status.h"

#include "lib/libfrr.h"
#include "bgpd/bgp_fsm.h"
#include "bgpd/bgp_nexthop.h"
#include "bgpd/bgp_zebra.h"

#include "bgpd_ext/multi/multi.h"
#include "bgpd_ext/restart/hold.h"
#include "bgpd_ext/restart/ledger.h"

#define POLL_MSEC 100
/* A phase ends when bgpd has been idle that often in a row, or that long after its start. */
#define QUIET_POLLS  5
#define BUSY_SECONDS 60
/* The wait for a neighbor that may itself be waiting for us, or may send no End-of-RIB. */
#define DOUBTFUL_SECONDS 5
/* Lets neighbors take in the labels that have changed. */
#define SWEEP_SECONDS 5

static enum phase {
	LEARNING,
	SELECTING,
	/* zebra's answers about next hops may make more routes usable. */
	INSTALLING,
	ADVERTISING,
	DONE,
} phase = DONE;

static struct lp_ledger_sessions before;
static time_t phase_start;
static unsigned int idle_polls;
static struct event *poller, *counter;

#define each_instance(bgp)                                                             \
	for (struct listnode *at = listhead(bm->bgp); at && ((bgp) = listgetdata(at)); \
	     at = at->next)

static bool has_all_flags(const struct peer *peer, uint16_t flag)
{
	afi_t afi;
	safi_t safi;

	FOREACH_AFI_SAFI (afi, safi)
		if (peer->afc_nego[afi][safi] && !CHECK_FLAG(peer->af_sflags[afi][safi], flag))
			return false;
	return true;
}

static bool has_sent_routes(const struct peer *peer)
{
	bool doubtful = !CHECK_FLAG(peer->cap, PEER_CAP_RESTART_RCV) ||
			CHECK_FLAG(peer->cap, PEER_CAP_GRACEFUL_RESTART_R_BIT_RCV);

	return has_all_flags(peer, PEER_STATUS_EOR_RECEIVED) ||
	       (doubtful &&
		monotime(NULL) - MAX(peer->uptime, peer->update_time) > DOUBTFUL_SECONDS);
}

static bool has_our_routes(const struct peer *peer)
{
	return CHECK_FLAG(peer->bgp->flags, BGP_FLAG_GR_DISABLE_EOR) ||
	       has_all_flags(peer, PEER_STATUS_EOR_SEND);
}

/* A router with only other sessions restarts as it does without the module. */
static bool carries_labels(const struct peer *peer)
{
	afi_t afi;
	safi_t safi;

	FOREACH_AFI_SAFI (afi, safi)
		if (peer->afc_nego[afi][safi] &&
		    (safi == SAFI_LABELED_UNICAST || safi == SAFI_MPLS_VPN || SAFI_IS_MODULE(safi)))
			return true;
	return lp_multi_negotiated((struct peer *)peer);
}

static bool is_graceful(const struct peer *peer)
{
	return CHECK_FLAG(peer->flags, PEER_FLAG_GRACEFUL_RESTART) &&
	       CHECK_FLAG(peer->cap, PEER_CAP_RESTART_RCV) && carries_labels(peer);
}

/* Of the established sessions, or with NULL all of them. */
static uint32_t count(bool (*which)(const struct peer *peer))
{
	const struct peer *peer;
	struct listnode *node;
	uint32_t sessions = 0;
	struct bgp *bgp;

	each_instance (bgp)
		for (ALL_LIST_ELEMENTS_RO(bgp->peer, node, peer))
			sessions += peer_established(peer->connection) && (!which || which(peer));
	return sessions;
}

static void write_sessions(struct event *event)
{
	if (phase >= ADVERTISING && lp_ledger_write_sessions((struct lp_ledger_sessions){
					    count(NULL), count(is_graceful) }))
		lp_lsps_record();
}

/* A session that the last bgpd had is waited for as long as its neighbor keeps our routes. */
static bool has_learned(time_t waited)
{
	const struct bgp *bgp = bgp_get_default() ?: listnode_head(bm->bgp);
	time_t for_sessions = bgp ? bgp->restart_time : BGP_DEFAULT_RESTART_TIME;
	time_t for_routes = bgp ? bgp->select_defer_time : BGP_DEFAULT_SELECT_DEFERRAL_TIME;

	return waited >= for_routes ||
	       (count(has_sent_routes) == count(NULL) &&
		(count(NULL) >= before.established || waited >= for_sessions));
}

static bool is_idle(void)
{
	struct bgp *bgp;
	afi_t afi;
	safi_t safi;

	each_instance (bgp) {
		if (bgp->mq->size)
			return false;
		FOREACH_AFI_SAFI (afi, safi)
			if (bgp->gr_info[afi][safi].gr_deferred)
				return false;
	}
	return !zebra_announce_count(&bm->zebra_announce_head);
}

/* A zebra that restarts too answers only when it has a way there. */
static bool awaits_next_hops(void)
{
	struct bgp_nexthop_cache *cache;
	struct bgp *bgp;

	each_instance (bgp)
		for (afi_t afi = AFI_IP; afi <= AFI_IP6 && lp_zebra_facts()->restarting; afi++)
			frr_each (bgp_nexthop_cache, &bgp->nexthop_cache_table[afi], cache)
				if (!cache->last_update && !LIST_EMPTY(&cache->paths))
					return true;
	return false;
}

static void tell_zebra(void)
{
	struct bgp *bgp;

	each_instance (bgp) {
		bgp_zebra_announce_table(bgp, AFI_IP, SAFI_UNICAST);
		bgp_zebra_announce_table(bgp, AFI_IP6, SAFI_UNICAST);
		bgp_zebra_announce_table(bgp, AFI_IP, SAFI_FLOWSPEC);
		bgp_zebra_announce_table(bgp, AFI_IP6, SAFI_FLOWSPEC);
	}
	lp_zebra_resend();
}

static void tell_neighbors(void)
{
	struct bgp *bgp;

	each_instance (bgp) {
		bgp_start_routeadv(bgp);
	}
	write_sessions(NULL);
}

static void sweep(void)
{
	size_t unused = lp_ledger_sweep();
	struct bgp *bgp;

	lp_tell_zebra(LP_MESSAGE_SWEEP, NULL, 0);
	if (!before.graceful)
		return;

	each_instance (bgp)
		for (afi_t afi = AFI_IP; afi < AFI_MAX; afi++)
			bgp_zebra_update(bgp, afi, SAFI_UNICAST,
					 ZEBRA_CLIENT_ROUTE_UPDATE_COMPLETE);
	zlog_notice("Graceful restart is over; %zu labels have not come back into use", unused);
}

static bool phase_is_over(time_t waited)
{
	if (phase == LEARNING)
		return has_learned(waited);

	if (phase == ADVERTISING) {
		idle_polls = is_idle() && count(has_our_routes) == count(NULL) ? idle_polls + 1 : 0;
		return idle_polls * POLL_MSEC > SWEEP_SECONDS * 1000 || waited >= BUSY_SECONDS;
	}

	idle_polls = is_idle() && (phase == SELECTING || !awaits_next_hops()) ? idle_polls + 1 : 0;
	return idle_polls >= QUIET_POLLS || waited >= BUSY_SECONDS;
}

static void enter(enum phase next)
{
	static const uint8_t holds[] = { BGP_HOLD_ZEBRA, BGP_HOLD_ZEBRA, BGP_HOLD_PEERS,
					 BGP_HOLD_SWEEP, BGP_HOLD_NONE };

	phase = next;
	phase_start = monotime(NULL);
	idle_polls = 0;
	bm->hold = before.graceful ? holds[phase] : BGP_HOLD_NONE;
}

static void poll_phase(struct event *event)
{
	if (phase_is_over(monotime(NULL) - phase_start)) {
		enter(phase + 1);
		if (phase == INSTALLING)
			tell_zebra();
		else if (phase == ADVERTISING)
			tell_neighbors();
		else if (phase == DONE)
			sweep();
	}
	if (phase != DONE)
		event_add_timer_msec(bm->master, poll_phase, NULL, POLL_MSEC, &poller);
}

static int on_session_changed(struct peer *peer)
{
	if (!bm->terminating)
		event_add_timer_msec(bm->master, write_sessions, NULL, POLL_MSEC, &counter);
	return 0;
}

/* By now the pid file has shown that no other bgpd runs. */
static void start(struct event *event)
{
	before = lp_ledger_inherit();
	enter(before.graceful ? LEARNING : ADVERTISING);
	if (before.graceful)
		zlog_notice("Restarting gracefully: waiting for the routes of %u neighbors",
			    before.established);
	poll_phase(NULL);
}

static int on_zebra_greeted(void)
{
	static bool greeted;

	if (!greeted && !before.graceful)
		lp_tell_zebra(LP_MESSAGE_NO_PAST, NULL, 0);
	greeted = true;
	return 0;
}

static int on_exit_soon(void)
{
	event_cancel(&poller);
	event_cancel(&counter);
	enter(DONE);
	/* When zebra dies, watchfrr stops bgpd too, but the labels go on forwarding. */
	lp_ledger_close(zclient->sock < 0);
	lp_ledger_sweep();
	if (lp_zebra_has_module())
		zclient_send_opaque(zclient, LP_MESSAGE_GOODBYE, NULL, 0);
	return 0;
}

void lp_restart_init(void)
{
	event_add_event(bm->master, start, NULL, 0, &poller);
	hook_register(peer_status_changed, on_session_changed);
	hook_register_prio(lp_zebra_greeted, HOOK_DEFAULT_PRIORITY - 1, on_zebra_greeted);
	hook_register(frr_early_fini, on_exit_soon);
}
