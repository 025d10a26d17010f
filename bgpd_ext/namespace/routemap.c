// SPDX-License-Identifier: GPL-2.0-or-later
/* "match private-label". */
#include "bgpd_ext/namespace/namespace.h"

#include "bgpd_ext/model.h"
#include "bgpd_ext/routemap.h"

#include "bgpd_ext/namespace/routemap_clippy.c"

static enum route_map_cmd_result_t match_apply(void *rule, const struct prefix *prefix,
					       void *object)
{
	const struct lp_range *range = rule;

	return prefix->family == AF_MPLS && MPLS_PREFIX_LABEL(prefix) >= range->least &&
			       MPLS_PREFIX_LABEL(prefix) <= range->most
		       ? RMAP_MATCH
		       : RMAP_NOMATCH;
}

static const struct route_map_rule_cmd match_rule = { "private-label", match_apply,
						      lp_range_compile, lp_rule_free };

void lp_match_private_apply(struct nb_cb_apply_finish_args *args)
{
	char text[32];

	lp_add_match(args->dnode, &match_rule, lp_range_text(args->dnode, text, sizeof(text)));
}

void lp_match_private_show(struct vty *vty, const struct lyd_node *node, bool defaults)
{
	char text[32];

	vty_out(vty, " match private-label %s\n", lp_range_text(node, text, sizeof(text)));
}

DEFPY_YANG(match_private_label, match_private_label_cmd,
	   "[no] match private-label ![(16-1048575)$least [to (16-1048575)$most]]",
	   NO_STR MATCH_STR "The label of a route in an MPLS namespace\n" "Exactly this, or the least of a range\n" "A range\n" "The greatest\n")
{
	if (!no)
		return lp_put_range(vty, "private-label", least_str, most_str);

	return lp_put_match(vty, "private-label", NULL);
}

void lp_namespace_routemap_init(void)
{
	route_map_install_match(&match_rule);
	install_element(RMAP_NODE, &match_private_label_cmd);
}
