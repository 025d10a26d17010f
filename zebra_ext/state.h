/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operational state, for "show yang operational-data" and the northbound plugins. */
#ifndef LP_ZEBRA_STATE_H
#define LP_ZEBRA_STATE_H

#include "zebra_ext/dataplane.h"

#include "lib/northbound.h"

extern const struct frr_yang_module_info lp_dataplane_yang_info;

#endif
