// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/stacks/stacks.h"

static const struct lp_family labeled_unicast = {
	.bgpd = { LP_FAMILY_METHODS, .max_encoded_size = LP_NLRI_SHORT_SIZE },
	.refuse = lp_refuse_unroutable,
	.choose_labels = lp_stacks_choose_labels,
};

static const struct lp_family vpn = {
	.bgpd = { LP_FAMILY_METHODS, .max_encoded_size = LP_NLRI_SHORT_SIZE },
	.key_size = LP_RD_SIZE,
	.choose_labels = lp_stacks_choose_labels,
};

void lp_family_register(safi_t safi, const struct lp_family *family)
{
	bgp_label_families[AFI_IP][safi] = &family->bgpd;
	bgp_label_families[AFI_IP6][safi] = &family->bgpd;
}

void lp_stacks_init(void)
{
	lp_family_register(SAFI_LABELED_UNICAST, &labeled_unicast);
	lp_family_register(SAFI_MPLS_VPN, &vpn);

	lp_stacks_config_init();
	lp_stacks_session_init();
	lp_stacks_routemap_init();
	lp_stacks_show_init();
}
