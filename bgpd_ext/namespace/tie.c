// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/namespace/tie.h"

#include "lib/darr.h"
#include "lib/libfrr.h"
#include "bgpd/bgp_updgrp.h"
#include "bgpd/bgp_vty.h"
#include "bgpd/bgp_zebra.h"

#include "bgpd_ext/model.h"
#include "bgpd_ext/namespace/label.h"
#include "bgpd_ext/nodes.h"
#include "bgpd_ext/transport/transport.h"

#include "bgpd_ext/namespace/tie_clippy.c"

/* How long a new zebra has to name the interfaces again. */
#define CONFIRM_SECONDS 30

/* darrs of what this zebra has reported, and of what the last one did. */
static struct lp_confined *interfaces, *unconfirmed;
static struct event *refresher, *confirm_timer;
static bool resend_all;

static struct lp_tie *own(struct peer *peer)
{
	return &lp_peer(peer)->tie;
}

static struct lp_tie *inherited(struct peer *peer)
{
	return &lp_peer_inherited(peer)->tie;
}

static struct lp_confined *find_in(struct lp_confined *list, ifindex_t ifindex)
{
	struct lp_confined *each;

	darr_foreach_p (list, each)
		if (each->ifindex == ifindex)
			return each;
	return NULL;
}

static uint32_t number_for(struct peer *peer)
{
	ifindex_t ifindex = peer->nexthop.ifp ? peer->nexthop.ifp->ifindex : IFINDEX_INTERNAL;
	const struct lp_confined *interface =
		find_in(interfaces, ifindex) ?: find_in(unconfirmed, ifindex);
	const char *name = own(peer)->name[0] ? own(peer)->name : inherited(peer)->name;
	const struct lp_namespace *namespace;

	if (!*name && interface)
		name = interface->name;
	if (!*name)
		return 0;

	namespace = lp_namespace_named(name);
	return namespace ? namespace->number : LP_MISSING_NAMESPACE;
}

void lp_tie_update_key(struct peer *peer, union lp_update_key *key)
{
	if (own(peer)->number)
		key->serial = lp_peer(peer)->serial;
}

uint32_t lp_subgroup_tie(struct update_subgroup *subgroup)
{
	return SUBGRP_PCOUNT(subgroup) == 1 ? own(SUBGRP_PFIRST(subgroup)->peer)->number : 0;
}

bool lp_tie_is_bare(struct peer *peer)
{
	return own(peer)->bare || inherited(peer)->bare;
}

static void advertise_anew(struct peer *peer)
{
	safi_t safi;
	afi_t afi;

	FOREACH_AFI_SAFI (afi, safi) {
		if (!lp_family(afi, safi) || !peer->afc_nego[afi][safi])
			continue;

		lp_stacks_apply_terms(peer, afi, safi);
		update_group_adjust_peer(peer_af_find(peer, afi, safi));
		bgp_announce_route(peer, afi, safi, false);
	}
}

static void reset(struct peer *peer)
{
	peer->last_reset = PEER_DOWN_AF_ACTIVATE;
	peer_notify_config_change(peer->connection);
}

/* Returns its namespace if it is a neighbor in "mpls unicast". */
static struct lp_namespace *follow(struct peer *peer)
{
	bool unicast = peer->afc_nego[AFI_IP][SAFI_PRIVATE_UNICAST];
	union lp_update_key key = { peer->ext_updgrp_key[AFI_IP][SAFI_PRIVATE_UNICAST] };
	uint32_t before = own(peer)->number, now = number_for(peer);

	/* Its routes, or ours, are in another table or form now. */
	if (unicast && (now != before || key.bare != lp_tie_is_bare(peer))) {
		reset(peer);
		return NULL;
	}

	own(peer)->number = now;
	if (now != before || (now && resend_all))
		advertise_anew(peer);
	return unicast ? lp_namespace_of_number(now) : NULL;
}

static void refresh(struct event *event)
{
	struct lp_namespace *namespace, **with_unicast = NULL, **each;
	struct listnode *instances, *node, *next;
	struct peer *peer;
	struct bgp *bgp;

	for (ALL_LIST_ELEMENTS_RO(bm->bgp, instances, bgp))
		for (ALL_LIST_ELEMENTS(bgp->peer, node, next, peer))
			if (peer_established(peer->connection) && (namespace = follow(peer)))
				*darr_append(with_unicast) = namespace;
	resend_all = false;

	frr_each (lp_namespaces, &lp_namespaces, namespace) {
		bool has = false;

		darr_foreach_p (with_unicast, each)
			has |= *each == namespace;
		if (has != namespace->has_unicast_neighbor)
			lp_privates_mark_all(namespace);
		namespace->has_unicast_neighbor = has;
	}
	darr_free(with_unicast);
}

void lp_ties_refresh(bool resend)
{
	resend_all |= resend;
	if (!bm->terminating)
		event_add_event(bm->master, refresh, NULL, 0, &refresher);
}

static int on_status_changed(struct peer *peer)
{
	if (!peer_established(peer->connection))
		return 0;

	own(peer)->number = number_for(peer);
	if (peer->afc_nego[AFI_IP][SAFI_PRIVATE_UNICAST])
		lp_ties_refresh(false);
	return 0;
}

static int on_message(uint32_t type, struct stream *s)
{
	struct lp_confined message, *known;

	if (type != LP_MESSAGE_CONFINED || !lp_read_payload(s, &message, sizeof(message)))
		return 0;

	message.name[sizeof(message.name) - 1] = '\0';
	known = find_in(interfaces, message.ifindex);
	if (known)
		*known = message;
	else
		*darr_append(interfaces) = message;
	lp_ties_refresh(false);
	return 0;
}

static void forget_unconfirmed(struct event *event)
{
	darr_free(unconfirmed);
	lp_ties_refresh(false);
}

static int on_zebra_reconnected(void)
{
	if (!interfaces)
		return 0;

	darr_free(unconfirmed);
	unconfirmed = interfaces;
	interfaces = NULL;
	event_cancel(&confirm_timer);
	event_add_timer(bm->master, forget_unconfirmed, NULL, CONFIRM_SECONDS, &confirm_timer);
	return 0;
}

static int on_exit_now(void)
{
	darr_free(interfaces);
	darr_free(unconfirmed);
	return 0;
}

DEFPY(neighbor_mpls_namespace, neighbor_mpls_namespace_cmd,
      "[no] neighbor <A.B.C.D|X:X::X:X|WORD>$neighbor mpls-namespace ![NAME$name]",
      NO_STR NEIGHBOR_STR NEIGHBOR_ADDR_STR2 "The namespace that its packets arrive in (default that of its interface)\n" "Its name\n")
{
	struct peer *peer = peer_and_group_lookup_vty(vty, neighbor);

	if (!peer)
		return CMD_WARNING_CONFIG_FAILED;
	if (!no && !lp_is_name(name))
		return lp_refuse(vty, LP_BAD_NAME);

	strlcpy(own(peer)->name, no ? "" : name, sizeof(own(peer)->name));
	lp_ties_refresh(false);
	return CMD_SUCCESS;
}

DEFPY(neighbor_omit_label_field, neighbor_omit_label_field_cmd,
      "[no] neighbor <A.B.C.D|X:X::X:X|WORD>$neighbor omit-label-field",
      NO_STR NEIGHBOR_STR NEIGHBOR_ADDR_STR2 "Send NLRI of 24 bits, with only the private label\n")
{
	struct peer *peer = peer_and_group_lookup_vty(vty, neighbor);

	if (!peer)
		return CMD_WARNING_CONFIG_FAILED;

	own(peer)->bare = !no;
	lp_ties_refresh(false);
	return CMD_SUCCESS;
}

static int write_neighbor(struct vty *vty, struct peer *peer, const char *name)
{
	if (own(peer)->name[0])
		vty_out(vty, " neighbor %s mpls-namespace %s\n", name, own(peer)->name);
	return 0;
}

static int write_family(struct vty *vty, struct peer *peer, const char *name, afi_t afi,
			safi_t safi)
{
	if (own(peer)->bare && afi == AFI_IP && safi == SAFI_PRIVATE_UNICAST)
		vty_out(vty, "  neighbor %s omit-label-field\n", name);
	return 0;
}

void lp_ties_init(void)
{
	install_element(BGP_NODE, &neighbor_mpls_namespace_cmd);
	install_element(BGP_MODULE_NODE(AFI_IP, SAFI_PRIVATE_UNICAST),
			&neighbor_omit_label_field_cmd);
	hook_register(lp_peer_config_write, write_neighbor);
	hook_register(bgp_peer_config_write_af, write_family);
	/* Ahead of the update key. */
	hook_register_prio(peer_status_changed, 0, on_status_changed);
	hook_register(bgp_zebra_opaque, on_message);
	hook_register(bgp_zebra_reconnected, on_zebra_reconnected);
	hook_register(frr_fini, on_exit_now);
}
