/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * ICMP for a labeled packet that is too big or whose TTL has expired (RFC 3032, RFC 4950).
 * A transit router may have no route to the sender, so the message gets the packet's
 * own labels, follows the LSP to its end, and is routed back from there.
 *
 * This runs in the main thread, which knows the router's addresses.
 */
#ifndef LP_ICMP_H
#define LP_ICMP_H

/* Returns 0 or a negative errno. */
int lp_icmp_start(void);
void lp_icmp_finish(void);

#endif
