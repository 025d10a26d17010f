// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/status.h"

#include "bgpd/bgp_zebra.h"

#include "include/messages.h"

DEFINE_HOOK(lp_zebra_greeted, (), ());
DEFINE_HOOK(lp_zebra_settled, (), ());

static bool heard_from_zebra;
static struct lp_zebra_facts facts;

const struct lp_zebra_facts *lp_zebra_facts(void)
{
	return &facts;
}

void lp_tell_zebra(enum lp_message_type type, const void *payload, size_t size)
{
	if (heard_from_zebra && !bm->terminating)
		zclient_send_opaque(zclient, type, payload, size);
}

bool lp_zebra_has_module(void)
{
	return heard_from_zebra;
}

static const char *status_name(bool installed)
{
	if (installed)
		return "installed";
	return heard_from_zebra ? "not-installed" : "unconfirmed";
}

const char *lp_lsp_status(const struct lp_lsp *lsp)
{
	return status_name(lsp->installed);
}

const char *lp_route_status(const struct bgp_dest *dest)
{
	return status_name(CHECK_FLAG(dest->flags, BGP_NODE_FIB_INSTALLED));
}

static void on_label_status(const struct lp_label_status *status)
{
	struct lp_lsp *lsp = lp_lsp_find(status->label);

	if (lsp)
		lsp->installed = status->installed && lsp->count;
}

static void on_route_status(const struct lp_route_status *status)
{
	struct bgp *bgp = bgp_lookup_by_vrf_id(status->vrf_id);
	struct prefix prefix = { .prefixlen = status->prefix_bits };
	struct bgp_dest *dest;

	/* With "bgp suppress-fib-pending", bgpd keeps the flag itself. */
	if (!bgp || BGP_SUPPRESS_FIB_ENABLED(bgp) ||
	    (status->afi != AFI_IP && status->afi != AFI_IP6))
		return;

	prefix.family = afi2family(status->afi);
	if (prefix.prefixlen > prefix_blen(&prefix) * 8)
		return;

	memcpy(&prefix.u.val, status->prefix, prefix_blen(&prefix));
	dest = bgp_node_lookup(bgp->rib[status->afi][SAFI_UNICAST], &prefix);
	if (!dest)
		return;

	COND_FLAG(dest->flags, BGP_NODE_FIB_INSTALLED, status->installed);
	bgp_dest_unlock_node(dest);
}

void lp_zebra_resend(void)
{
	if (heard_from_zebra)
		hook_call(lp_zebra_greeted);
	lp_lsps_resend();
}

static void on_facts(struct lp_zebra_facts news)
{
	bool first = !heard_from_zebra, settled = facts.restarting && !news.restarting;

	/* Its configuration may be yet to come. */
	if (news.restarting && !news.srgb_first) {
		news.srgb_first = facts.srgb_first;
		news.srgb_last = facts.srgb_last;
	}
	facts = news;
	heard_from_zebra = true;
	/* What went to zebra so far has had no cookies. */
	if (first)
		lp_zebra_resend();
	else
		hook_call(lp_zebra_greeted);
	if (settled && !first)
		hook_call(lp_zebra_settled);
}

static int on_message(uint32_t type, struct stream *s)
{
	struct lp_label_status label;
	struct lp_route_status route;
	struct lp_zebra_facts news;

	if (type == LP_MESSAGE_FACTS && lp_read_payload(s, &news, sizeof(news)))
		on_facts(news);

	while (type == LP_MESSAGE_LABEL_STATUS && STREAM_READABLE(s) >= sizeof(label)) {
		stream_get(&label, s, sizeof(label));
		on_label_status(&label);
	}
	while (type == LP_MESSAGE_ROUTE_STATUS && STREAM_READABLE(s) >= sizeof(route)) {
		stream_get(&route, s, sizeof(route));
		on_route_status(&route);
	}
	return 0;
}

/* A new zebra has none of bgpd's routes, and bgpd would not send them again by itself. */
static void resend_routes(struct event *event)
{
	struct listnode *node;
	struct bgp *bgp;

	if (!heard_from_zebra) {
		facts = (struct lp_zebra_facts){};
		lp_lsps_resend();
	}
	if (!facts.restarting)
		hook_call(lp_zebra_settled);

	for (ALL_LIST_ELEMENTS_RO(bm->bgp, node, bgp)) {
		for (afi_t afi = AFI_IP; afi <= AFI_IP6; afi++) {
			for (struct bgp_dest *dest = bgp_table_top(bgp->rib[afi][SAFI_UNICAST]);
			     dest; dest = bgp_route_next(dest))
				if (!BGP_SUPPRESS_FIB_ENABLED(bgp))
					UNSET_FLAG(dest->flags, BGP_NODE_FIB_INSTALLED);
			bgp_zebra_announce_table(bgp, afi, SAFI_UNICAST);
		}
	}
}

static int on_zebra_reconnected(void)
{
	heard_from_zebra = false;
	/* The second lets zebra name its VRFs, and its module speak. */
	if (bgp_zebra_num_connects() > 1)
		event_add_timer(bm->master, resend_routes, NULL, 1, NULL);
	return 0;
}

void lp_status_init(void)
{
	hook_register(bgp_zebra_opaque, on_message);
	hook_register(bgp_zebra_reconnected, on_zebra_reconnected);
}
