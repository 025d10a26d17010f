/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a local label stands for, as a hash that is the same in the next bgpd. */
#ifndef LP_RESTART_IDENTITY_H
#define LP_RESTART_IDENTITY_H

#include "bgpd_ext/core.h"

#include "lib/jhash.h"

typedef uint64_t lp_identity;

/* Each kind of owner starts from its own. */
enum {
	LP_IDENTITY_ROUTE = 1,
	LP_IDENTITY_CONTEXT,
	LP_IDENTITY_DESTINATION,
	LP_IDENTITY_NAMESPACE,
};

/* Never 0. */
static inline lp_identity lp_identify(lp_identity so_far, const void *octets, size_t size)
{
	uint32_t low = jhash(octets, size, so_far), high = jhash(octets, size, ~(so_far >> 32));

	return (uint64_t)high << 32 | low ?: 1;
}

/* Takes NULL too. */
static inline lp_identity lp_identify_text(lp_identity so_far, const char *text)
{
	return lp_identify(so_far, text ?: "", strlen(text ?: ""));
}

static inline lp_identity lp_identify_prefix(lp_identity so_far, const struct prefix *prefix)
{
	so_far = lp_identify(so_far, &(uint16_t[]){ prefix->family, prefix->prefixlen }, 4);
	return lp_identify(so_far, &prefix->u.val, PSIZE(prefix->prefixlen));
}

#endif
