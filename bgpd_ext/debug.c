// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/debug.h"

#include "lib/command.h"

#include "bgpd_ext/debug_clippy.c"

#define COMMAND "debug bgp labelplane "

struct debug lp_debugs[LP_DEBUG_COUNT] = {
	[LP_DEBUG_LABELS] = { 0, COMMAND "labels", "BGP local label" },
	[LP_DEBUG_TRANSPORT] = { 0, COMMAND "transport", "BGP colored transport" },
	[LP_DEBUG_REROUTE] = { 0, COMMAND "reroute", "BGP fast reroute" },
	[LP_DEBUG_MULTI] = { 0, COMMAND "multi-nexthop", "BGP MultiNexthop" },
	[LP_DEBUG_NAMESPACES] = { 0, COMMAND "namespaces", "BGP MPLS namespace" },
};

DEFPY(debug_bgp_labelplane, debug_bgp_labelplane_cmd,
      "[no] debug bgp labelplane [<labels|transport|reroute|multi-nexthop|namespaces>$subject]",
      NO_STR DEBUG_STR BGP_STR "The labelplane module\n"
      "The local labels that go to zebra\n"
      "How next hops resolve in transport classes\n"
      "Next hops that fail or get a detour\n"
      "How next-hop sets resolve\n"
      "The private labels that go to zebra\n")
{
	for (struct debug *each = lp_debugs; each < lp_debugs + LP_DEBUG_COUNT; each++)
		if (!subject || strmatch(each->conf + strlen(COMMAND), subject))
			DEBUG_MODE_SET(each, DEBUG_NODE2MODE(vty->node), !no);
	return CMD_SUCCESS;
}

void lp_debug_init(void)
{
	for (size_t i = 0; i < LP_DEBUG_COUNT; i++)
		debug_install(&lp_debugs[i]);
	install_element(ENABLE_NODE, &debug_bgp_labelplane_cmd);
	install_element(CONFIG_NODE, &debug_bgp_labelplane_cmd);
}
