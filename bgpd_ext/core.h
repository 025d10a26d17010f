/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The headers of bgpd that all of the module needs, in an order that compiles. */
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

#endif
