/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The CLI nodes of the module's own address families, in bgpd and in vtysh. */
#ifndef LP_NODES_H
#define LP_NODES_H

#include <zebra.h>

#include "lib/command.h"

/* Spelled out, because vtysh learns a command's nodes from each install_element(). */
#define LP_INSTALL_IN_TRANSPORT_FAMILIES(command)                                         \
	do {                                                                              \
		install_element(BGP_MODULE_NODE(AFI_IP, SAFI_LABELED_COLORED), command);  \
		install_element(BGP_MODULE_NODE(AFI_IP6, SAFI_LABELED_COLORED), command); \
		install_element(BGP_MODULE_NODE(AFI_IP, SAFI_TRANSPORT), command);        \
		install_element(BGP_MODULE_NODE(AFI_IP6, SAFI_TRANSPORT), command);       \
	} while (0)

#define LP_INSTALL_IN_LABELED_FAMILIES(command)            \
	do {                                               \
		install_element(BGP_IPV4L_NODE, command);  \
		install_element(BGP_IPV6L_NODE, command);  \
		install_element(BGP_VPNV4_NODE, command);  \
		install_element(BGP_VPNV6_NODE, command);  \
		LP_INSTALL_IN_TRANSPORT_FAMILIES(command); \
	} while (0)

#define LP_CODE_POINT_STR      "A value that IANA has not assigned\n"
#define LP_ADDRESS_FAMILY_STR  "Enter Address Family command mode\n"
#define LP_LABELED_COLORED_STR "Labeled colored unicast (BGP-LCU)\n"
#define LP_TRANSPORT_STR       "Classful transport (BGP-CT)\n"

/* Installs the nodes, and in them the commands of labeled unicast that apply. */
void lp_nodes_init(void);

/* The same, with the commands that take vtysh there. */
void lp_vtysh_nodes_init(void);

#endif
