/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all of the module needs of bgpd. The headers are in an order that compiles. */
#ifndef LP_CORE_H
#define LP_CORE_H

#include <zebra.h>

#include "lib/memory.h"
#include "lib/nexthop.h"
#include "lib/zclient.h"

#include "bgpd/bgpd.h"
#include "bgpd/bgp_attr.h"
#include "bgpd/bgp_label.h"
#include "bgpd/bgp_mplsvpn.h"
#include "bgpd/bgp_route.h"
#include "bgpd/bgp_table.h"

DECLARE_MGROUP(LABELPLANE);

extern struct zclient *zclient;

static inline bool lp_is_transport(safi_t safi)
{
	return safi == SAFI_LABELED_COLORED || safi == SAFI_TRANSPORT;
}

/* A family as the wire has it: the AFI, and in the last octet the SAFI. */
static inline uint32_t lp_family_code(afi_t afi, safi_t safi)
{
	iana_safi_t safi_code = IANA_SAFI_RESERVED;
	iana_afi_t afi_code = IANA_AFI_RESERVED;

	bgp_map_afi_safi_int2iana(afi, safi, &afi_code, &safi_code);
	return afi_code << 8 | safi_code;
}

#endif
