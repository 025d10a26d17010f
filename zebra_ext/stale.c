// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/dataplane.h"

#include "lib/darr.h"
#include "lib/libfrr.h"
#include "zebra/label_manager.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_nhg.h"
#include "zebra/zebra_router.h"
#include "zebra/zserv.h"

#include "zebra_ext/bgpd.h"
#include "zebra_ext/inherit.h"
#include "zebra_ext/namespace.h"
#include "zebra_ext/rib.h"
#include "zebra_ext/stale.h"

/* That of the connection on which bgpd asks for labels. */
#define LABEL_SESSION 1

/* It runs while anything is stale. */
static struct event *expiry;
static bool said_goodbye;
/* A darr of their ids. */
static uint32_t *stale_groups;

/* 0 unless bgpd has graceful restart. */
static uint32_t stale_time(const struct zserv *client)
{
	const struct client_gr_info *info;
	uint32_t seconds = 0;

	if (!client || said_goodbye || zebra_router_in_shutdown())
		return 0;

	TAILQ_FOREACH (info, &client->gr_info_queue, gr_info)
		if (info->gr_enable)
			seconds = MAX(seconds, info->stale_removal_time);
	return seconds;
}

static bool is_bgps(const struct zebra_lsp *lsp)
{
	const struct zebra_nhlfe *nhlfe;

	frr_each (nhlfe_list_const, &lsp->nhlfe_list, nhlfe)
		if (nhlfe->type == ZEBRA_LSP_BGP)
			return true;
	return false;
}

static void mark_lsp(struct hash_bucket *bucket, void *unused)
{
	struct zebra_lsp *lsp = bucket->data;

	if (is_bgps(lsp))
		SET_FLAG(lsp->flags, LSP_FLAG_STALE);
}

static void mark_group(struct hash_bucket *bucket, void *unused)
{
	const struct nhg_hash_entry *group = bucket->data;

	if (group->type == ZEBRA_ROUTE_BGP && PROTO_OWNED(group))
		*darr_append(stale_groups) = group->id;
}

/* zebra ignores it when bgpd names the same label for a VRF again. */
static void spare_vrf_labels(struct zebra_vrf *global)
{
	struct vrf *vrf;

	RB_FOREACH (vrf, vrf_id_head, &vrfs_by_id) {
		const struct zebra_vrf *each = vrf->info;

		for (afi_t afi = AFI_IP; each && afi < AFI_MAX; afi++) {
			struct zebra_lsp *lsp = mpls_lsp_find(global, each->label[afi]);

			if (lsp)
				UNSET_FLAG(lsp->flags, LSP_FLAG_STALE);
		}
	}
}

/* A label's new owner must not share it with the stale next hops. */
static int drop_stale_next_hops(mpls_label_t label)
{
	struct zebra_vrf *global = zebra_vrf_lookup_by_id(VRF_DEFAULT);
	struct zebra_lsp *lsp = mpls_lsp_find(global, label);

	if (lsp && CHECK_FLAG(lsp->flags, LSP_FLAG_STALE)) {
		UNSET_FLAG(lsp->flags, LSP_FLAG_STALE);
		mpls_lsp_uninstall_all_vrf(global, ZEBRA_LSP_BGP, label);
	}
	return 0;
}

static void sweep_lsp(struct hash_bucket *bucket, void *unused)
{
	drop_stale_next_hops(((const struct zebra_lsp *)bucket->data)->ile.in_label);
}

static void sweep_private_labels(void)
{
	lp_with_dataplane () {
		lp_namespaces_sweep();
		if (lp_dataplane.inherits)
			lp_inherit_sweep_private_labels();
	}
}

static void sweep(void)
{
	struct zebra_vrf *global = zebra_vrf_lookup_by_id(VRF_DEFAULT);
	const uint32_t *id;

	event_cancel(&expiry);
	/* zebra by itself misses those of the last second, and all if bgpd stays away. */
	lp_rib_sweep_bgp_routes();
	spare_vrf_labels(global);
	hash_iterate(global->lsp_table, sweep_lsp, NULL);
	darr_foreach_p (stale_groups, id) {
		struct nhg_hash_entry *group = zebra_nhg_proto_del(*id, ZEBRA_ROUTE_BGP);

		if (group)
			zebra_nhg_decrement_ref(group);
	}
	darr_free(stale_groups);
	lp_with_dataplane ()
		lp_namespaces_sweep();
}

static void expire(struct event *event)
{
	if (!zserv_find_client(ZEBRA_ROUTE_BGP, 0)) {
		zebra_mpls_client_cleanup_vrf_label(ZEBRA_ROUTE_BGP);
		release_daemon_label_chunks(
			&(struct zserv){ .proto = ZEBRA_ROUTE_BGP, .session_id = LABEL_SESSION });
	}
	sweep();
}

/* bgpd's two connections close in any order. */
static int on_labels_kept(struct zserv *client)
{
	if (client->proto != ZEBRA_ROUTE_BGP)
		return false;
	if (!client->synchronous)
		return stale_time(client) != 0;

	client = zserv_find_client(ZEBRA_ROUTE_BGP, 0);
	return stale_time(client) || expiry;
}

static int on_close(struct zserv *client)
{
	if (client->proto != ZEBRA_ROUTE_BGP || client->synchronous)
		return 0;

	lp_with_dataplane ()
		lp_namespaces_mark_stale();
	/* Otherwise zebra removes these itself. */
	if (!DYNAMIC_CLIENT_GR_DISABLED(client) && !zebra_router_in_shutdown()) {
		hash_iterate(zebra_vrf_lookup_by_id(VRF_DEFAULT)->lsp_table, mark_lsp, NULL);
		hash_iterate(zrouter.nhgs_id, mark_group, NULL);
		lp_rib_mark_bgp_routes();
	}

	event_cancel(&expiry);
	if (stale_time(client))
		event_add_timer(zrouter.master, expire, NULL, stale_time(client), &expiry);
	else
		sweep();
	return 0;
}

static int on_hello(struct zserv *client)
{
	said_goodbye &= client->proto != ZEBRA_ROUTE_BGP;
	return 0;
}

static int on_message(uint32_t type, struct stream *s)
{
	if (type == LP_MESSAGE_SWEEP && expiry)
		sweep();
	if (type == LP_MESSAGE_SWEEP || type == LP_MESSAGE_NO_PAST)
		sweep_private_labels();
	said_goodbye |= type == LP_MESSAGE_GOODBYE;
	return type >= LP_MESSAGE_SWEEP && type <= LP_MESSAGE_GOODBYE;
}

static int on_exit_soon(void)
{
	event_cancel(&expiry);
	darr_free(stale_groups);
	return 0;
}

void lp_stale_init(void)
{
	hook_register(zebra_mpls_lsp_claimed, drop_stale_next_hops);
	hook_register(zserv_labels_kept, on_labels_kept);
	hook_register(zserv_client_close, on_close);
	hook_register(zserv_client_hello, on_hello);
	hook_register(lp_bgpd_message, on_message);
	hook_register(frr_early_fini, on_exit_soon);
}
