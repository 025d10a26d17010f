/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way to and from bgpd's module. For the main thread. */
#ifndef LP_BGPD_H
#define LP_BGPD_H

#include "zebra_ext/dataplane.h"

#include "include/messages.h"

/* Does nothing while no bgpd is connected. */
void lp_tell_bgpd(enum lp_message_type type, const void *payload, size_t size);

/* A message from bgpd's module. Who knows the type returns 1. */
DECLARE_HOOK(lp_bgpd_message, (uint32_t type, struct stream *s), (type, s));

void lp_bgpd_init(void);

#endif
