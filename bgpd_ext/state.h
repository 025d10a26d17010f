/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operational state, for "show yang operational-data" and the northbound plugins. */
#ifndef LP_STATE_H
#define LP_STATE_H

#include "bgpd_ext/model.h"

extern const struct frr_yang_module_info lp_state_yang_info;

#endif
