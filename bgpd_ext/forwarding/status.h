/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What zebra's module reports about BGP's labels and labeled routes. */
#ifndef LP_FORWARDING_STATUS_H
#define LP_FORWARDING_STATUS_H

#include "bgpd_ext/forwarding/lsp.h"

/* "installed" or "not-installed"; "unconfirmed" where zebra runs without its module. */
const char *lp_lsp_status(const struct lp_lsp *lsp);
const char *lp_route_status(const struct bgp_dest *dest);

bool lp_zebra_has_module(void);
/* All zero without it. */
const struct lp_zebra_facts *lp_zebra_facts(void);
/* zebra's module has stated its facts: on a new connection, or after a change. */
DECLARE_HOOK(lp_zebra_greeted, (), ());
/* A new zebra has had time to report all that it has. */
DECLARE_HOOK(lp_zebra_settled, (), ());
/* Sends all LSPs and private labels again. */
void lp_zebra_resend(void);
/* Does nothing without the module. */
void lp_tell_zebra(enum lp_message_type type, const void *payload, size_t size);

void lp_status_init(void);

#endif
