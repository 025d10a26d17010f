// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/stacks/stacks.h"

static const struct bgp_label_family family = {
	.parse = lp_stacks_parse,
	.encode = lp_stacks_encode,
	.max_encoded_size = LP_NLRI_MAX_SIZE,
	.advertise = lp_stacks_advertise,
};

void lp_stacks_init(void)
{
	for (afi_t afi = AFI_IP; afi <= AFI_IP6; afi++) {
		bgp_label_families[afi][SAFI_LABELED_UNICAST] = &family;
		bgp_label_families[afi][SAFI_MPLS_VPN] = &family;
	}

	lp_stacks_config_init();
	lp_stacks_session_init();
	lp_stacks_routemap_init();
	lp_stacks_show_init();
}
