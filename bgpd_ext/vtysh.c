// SPDX-License-Identifier: GPL-2.0-or-later
/* The part of vtysh's module that is not generated: the commands that change the node. */
#include "bgpd_ext/nodes.h"

#include "vtysh/vtysh.h"

/* One for each node, because vtysh calls them without their arguments. */
#define ENTER(name, words, help, afi, safi)                            \
	DEFUNSH(VTYSH_BGPD, name, name##_cmd, "address-family " words, \
		LP_ADDRESS_FAMILY_STR BGP_AF_STR help)                 \
	{                                                              \
		vty->node = BGP_MODULE_NODE(afi, safi);                \
		return CMD_SUCCESS;                                    \
	}

ENTER(ipv4_colored, "ipv4 labeled-colored", LP_LABELED_COLORED_STR, AFI_IP, SAFI_LABELED_COLORED)
ENTER(ipv6_colored, "ipv6 labeled-colored", LP_LABELED_COLORED_STR, AFI_IP6, SAFI_LABELED_COLORED)
ENTER(ipv4_transport, "ipv4 transport", LP_TRANSPORT_STR, AFI_IP, SAFI_TRANSPORT)
ENTER(ipv6_transport, "ipv6 transport", LP_TRANSPORT_STR, AFI_IP6, SAFI_TRANSPORT)
ENTER(mpls_vpn, "mpls vpn", LP_PRIVATE_VPN_STR, AFI_IP, SAFI_PRIVATE_VPN)
ENTER(mpls_unicast, "mpls unicast", LP_PRIVATE_UNICAST_STR, AFI_IP, SAFI_PRIVATE_UNICAST)

DEFUNSH(VTYSH_BGPD, mpls_namespace, mpls_namespace_cmd, "mpls namespace NAME",
	MPLS_STR LP_NAMESPACE_STR)
{
	vty->node = MPLS_NAMESPACE_NODE;
	return CMD_SUCCESS;
}

void lp_vtysh_nodes_init(void)
{
	lp_nodes_init();
	install_element(BGP_NODE, &ipv4_colored_cmd);
	install_element(BGP_NODE, &ipv6_colored_cmd);
	install_element(BGP_NODE, &ipv4_transport_cmd);
	install_element(BGP_NODE, &ipv6_transport_cmd);
	install_element(BGP_NODE, &mpls_vpn_cmd);
	install_element(BGP_NODE, &mpls_unicast_cmd);
	install_element(CONFIG_NODE, &mpls_namespace_cmd);
}
