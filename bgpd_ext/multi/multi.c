// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/multi/multi.h"

#include "bgpd_ext/multi/config.h"
#include "bgpd_ext/multi/label.h"
#include "bgpd_ext/multi/set.h"

void lp_multi_init(void)
{
	lp_multi_config_init();
	lp_multi_neighbors_init();
	lp_multi_receive_init();
	lp_multi_advertise_init();
	lp_multi_routemap_init();
	lp_multi_flowspec_init();
	lp_multi_show_init();
	lp_set_hooks_init();
	lp_label_endpoints_init();
}
