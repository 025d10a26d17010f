/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The CLI nodes of the module's own address families and namespaces, in bgpd and in vtysh. */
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

#define LP_INSTALL_IN_PRIVATE_FAMILIES(command)                                          \
	do {                                                                             \
		install_element(BGP_MODULE_NODE(AFI_IP, SAFI_PRIVATE_VPN), command);     \
		install_element(BGP_MODULE_NODE(AFI_IP, SAFI_PRIVATE_UNICAST), command); \
	} while (0)

#define LP_PRIVATE_STR	       "Private labels of MPLS namespaces\n"
#define LP_PRIVATE_VPN_STR     "With RDs and route targets, over shared interfaces\n"
#define LP_PRIVATE_UNICAST_STR "Of one namespace, over a private interface\n"
#define LP_NAMESPACE_STR          \
	"A private label table\n" \
	"Its name\n"
#define LP_CODE_POINT_STR      "A value that IANA has not assigned\n"
#define LP_ADDRESS_FAMILY_STR  "Enter Address Family command mode\n"
#define LP_LABELED_COLORED_STR "Labeled colored unicast (BGP-LCU)\n"
#define LP_TRANSPORT_STR       "Classful transport (BGP-CT)\n"

extern struct cmd_node lp_namespace_node;

/* Installs the nodes, and in them the commands of labeled unicast that apply. */
void lp_nodes_init(void);

/* The same, with the commands that take vtysh there. */
void lp_vtysh_nodes_init(void);

#endif
