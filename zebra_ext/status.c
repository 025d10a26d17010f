// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/leg.h"

#include "zebra/rib.h"
#include "zebra/zebra_dplane.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"

#include "zebra_ext/bgpd.h"
#include "zebra_ext/status.h"

#define GATHER_MSEC 20

/* Each message costs bgpd a turn of its event loop, so outcomes go in lists. */
static struct batch {
	enum lp_message_type type;
	size_t size;
	uint8_t octets[LP_BATCH_SIZE];
} labels = { LP_MESSAGE_LABEL_STATUS }, routes = { LP_MESSAGE_ROUTE_STATUS };

static void flush(struct batch *batch)
{
	if (batch->size)
		lp_tell_bgpd(batch->type, batch->octets, batch->size);
	batch->size = 0;
}

static void on_gathered(struct event *event)
{
	flush(EVENT_ARG(event));
}

static void report(struct batch *batch, const void *status, size_t size)
{
	if (!batch->size)
		event_add_timer_msec(zrouter.master, on_gathered, batch, GATHER_MSEC, NULL);
	if (batch->size + size > sizeof(batch->octets))
		flush(batch);
	memcpy(batch->octets + batch->size, status, size);
	batch->size += size;
}

static void report_label(const struct zebra_dplane_ctx *ctx, bool installed)
{
	const struct zebra_nhlfe *first = nhlfe_list_const_first(dplane_ctx_get_nhlfe_list(ctx));
	struct lp_label_status status = { dplane_ctx_get_in_label(ctx), installed };

	if (!first || first->type == ZEBRA_LSP_BGP)
		report(&labels, &status, sizeof(status));
}

static void report_route(const struct zebra_dplane_ctx *ctx, bool installed)
{
	const struct prefix *prefix = dplane_ctx_get_dest(ctx);
	bool ours = dplane_ctx_get_type(ctx) == ZEBRA_ROUTE_BGP;
	struct lp_route_status status = {
		.vrf_id = dplane_ctx_get_vrf(ctx),
		.installed = installed && ours,
		.afi = dplane_ctx_get_afi(ctx),
		.prefix_bits = prefix->prefixlen,
	};

	/* The second case is that of a route that another protocol has displaced. */
	if (ours ? !lp_nexthops_labeled(dplane_ctx_get_ng(ctx))
		 : dplane_ctx_get_old_type(ctx) != ZEBRA_ROUTE_BGP)
		return;

	memcpy(status.prefix, &prefix->u.val, prefix_blen(prefix));
	report(&routes, &status, sizeof(status));
}

static int on_result(const struct zebra_dplane_ctx *ctx)
{
	bool success = dplane_ctx_get_status(ctx) == ZEBRA_DPLANE_REQUEST_SUCCESS;
	enum dplane_op_e op = dplane_ctx_get_op(ctx);

	if (op == DPLANE_OP_LSP_INSTALL || op == DPLANE_OP_LSP_UPDATE || op == DPLANE_OP_LSP_DELETE)
		report_label(ctx, success && op != DPLANE_OP_LSP_DELETE);
	else if (op == DPLANE_OP_ROUTE_INSTALL || op == DPLANE_OP_ROUTE_UPDATE ||
		 op == DPLANE_OP_ROUTE_DELETE)
		report_route(ctx, success && op != DPLANE_OP_ROUTE_DELETE);
	return 0;
}

void lp_status_init(void)
{
	hook_register(rib_dplane_result, on_result);
}
