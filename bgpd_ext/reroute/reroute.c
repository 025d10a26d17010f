// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/reroute/reroute.h"

#include "bgpd_ext/reroute/backup.h"
#include "bgpd_ext/reroute/config.h"

void lp_reroute_init(void)
{
	lp_reroute_config_init();
	lp_reroute_neighbors_init();
	lp_reroute_routemap_init();
	lp_reroute_show_init();
	lp_backups_init();
	lp_nhc_receive_init();
	lp_nhc_advertise_init();
}
