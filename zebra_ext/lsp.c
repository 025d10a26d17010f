// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/entry.h"

#include "zebra/zebra_dplane.h"
#include "zebra/zebra_mpls.h"

#include "zebra_ext/lsp.h"
#include "zebra_ext/port.h"

static struct lp_entry_key key_of(const struct zebra_dplane_ctx *ctx)
{
	return (struct lp_entry_key){ LP_SPACE_GLOBAL, dplane_ctx_get_in_label(ctx) };
}

void lp_lsp_plan(struct lp_plan *plan, const struct nhlfe_list_head *primaries,
		 const struct nhlfe_list_head *backups)
{
	const struct zebra_nhlfe *nhlfe;

	lp_plan_init(plan);
	frr_each (nhlfe_list_const, primaries, nhlfe)
		if (CHECK_FLAG(nhlfe->flags, NHLFE_FLAG_SELECTED))
			lp_plan_add(plan, nhlfe->nexthop, LP_TIER_PRIMARY, NULL);
	frr_each (nhlfe_list_const, backups, nhlfe)
		if (!CHECK_FLAG(nhlfe->flags, NHLFE_FLAG_DELETED))
			lp_plan_add(plan, nhlfe->nexthop, LP_TIER_BACKUP, NULL);
}

static const char *install(const struct zebra_dplane_ctx *ctx)
{
	struct lp_plan plan;

	if (!lp_dataplane_loaded())
		return lp_dataplane.error;
	if (lp_ports_error())
		return "the XDP program is attached to no interface; see \"show mpls dataplane\"";

	lp_lsp_plan(&plan, dplane_ctx_get_nhlfe_list(ctx), dplane_ctx_get_backup_nhlfe_list(ctx));
	return lp_entry_set(key_of(ctx), &plan);
}

const char *lp_lsp_install(const struct zebra_dplane_ctx *ctx)
{
	const char *error = install(ctx);

	/* zebra sends no delete for an LSP that it shows as not installed. */
	if (error)
		lp_lsp_delete(ctx);
	return error;
}

void lp_lsp_delete(const struct zebra_dplane_ctx *ctx)
{
	lp_entry_delete(key_of(ctx));
}
