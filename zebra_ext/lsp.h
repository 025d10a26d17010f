/* SPDX-License-Identifier: GPL-2.0-or-later */
/* zebra's LSPs: the entries of the global label space. */
#ifndef LP_LSP_H
#define LP_LSP_H

struct zebra_dplane_ctx;

/* Returns NULL, or why the label now has no entry. */
const char *lp_lsp_install(const struct zebra_dplane_ctx *ctx);
void lp_lsp_delete(const struct zebra_dplane_ctx *ctx);

struct lp_plan;
struct nhlfe_list_head;
void lp_lsp_plan(struct lp_plan *plan, const struct nhlfe_list_head *primaries,
		 const struct nhlfe_list_head *backups);

#endif
