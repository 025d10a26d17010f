// SPDX-License-Identifier: GPL-2.0-or-later
/* The two families of AFI 16399, and the next hop and the label field of what we advertise. */
#include "bgpd_ext/namespace/namespace.h"

#include "bgpd/bgp_nexthop.h"
#include "bgpd/bgp_updgrp.h"

#include "bgpd_ext/forwarding/binding.h"
#include "bgpd_ext/labels.h"
#include "bgpd_ext/multi/multi.h"
#include "bgpd_ext/namespace/export.h"
#include "bgpd_ext/namespace/import.h"
#include "bgpd_ext/namespace/tie.h"
#include "bgpd_ext/transport/transport.h"

static const struct lp_stack no_field = { 1, { LP_LABEL_IMPLICIT_NULL } };

static const char *refuse(const struct lp_nlri *nlri, const struct prefix *prefix)
{
	if (prefix->prefixlen < MPLS_PREFIX_BITLEN)
		return "its private label has fewer than 20 bits";
	return MPLS_PREFIX_LABEL(prefix) < LP_LABEL_UNRESERVED ? "its private label is reserved"
							       : NULL;
}

static bool opaque(const struct bgp_nlri *packet, uint8_t type)
{
	return type == BGP_ATTR_ENCAP || type == BGP_ATTR_PREFIX_SID;
}

/* With "Forward to RD:CPNH" for a neighbor that takes it, unless policy has a word on that. */
static void use_context_next_hop(const struct lp_namespace_config *config,
				 const struct bgp_path_info *path, struct attr *attr,
				 struct lp_choice *choice)
{
	struct lp_mnh_leg leg = { LP_MNH_PRIMARY, LP_MNH_FORWARD };
	struct lp_attr data = *lp_attr(attr);

	lp_put_next_hop(attr, lp_ipaddr_of(&config->next_hop));
	*choice = (struct lp_choice){ no_field, .next_hop_is_ours = true };
	if (!config->has_rd || data.build_multi || data.multi != lp_attr(path->attr)->multi)
		return;

	lp_multi_give_address(&leg, &config->next_hop);
	lp_mnh_give(&leg, LP_MNH_RD);
	memcpy(leg.rd, config->rd.val, sizeof(leg.rd));
	data.multi = lp_multi_make(&(struct lp_mnh){ .count = 1, .legs = &leg });
	data.own_multi = true;
	lp_attr_set(attr, &data);
	lp_multi_put(data.multi);
}

/* Without a namespace for it, our label stands for the route's field and next hop. */
static const char *as_transit(struct bgp_path_info *path, uint32_t *label)
{
	const char *problem = lp_path_multi(path) ? "no namespace here can follow its MNH attribute"
						  : lp_bind(path, label);

	if (!problem && *label == MPLS_PREFIX_LABEL(bgp_dest_get_prefix(path->net)))
		return "our label for it equals its private label";
	return problem;
}

static const char *lead_into(struct lp_namespace *namespace, const struct bgp_path_info *path,
			     struct attr *attr, struct lp_choice *choice)
{
	uint32_t label = MPLS_PREFIX_LABEL(bgp_dest_get_prefix(path->net));
	const struct lp_namespace_config *config = &namespace->config;

	if (config->next_hop.family &&
	    (config->as_next_hop || namespace->context[0].label == label)) {
		use_context_next_hop(config, path, attr, choice);
		return NULL;
	}
	choice->stack.label[0] = lp_context_label(namespace, label);
	return choice->stack.label[0] ? NULL : "its namespace has no context label";
}

static const char *choose_labels(struct update_subgroup *subgroup, struct bgp_path_info *path,
				 struct attr *attr, struct lp_choice *choice)
{
	bool by_policy = CHECK_FLAG(attr->rmap_change_flags, LP_NEXT_HOP_FROM_POLICY);
	const struct lp_import *import =
		path->sub_type == BGP_ROUTE_NORMAL ? lp_imports_of(path) : NULL;
	struct lp_namespace *namespace = import ? import->priv->namespace : lp_exporter_of(path);
	struct ipaddr address, context;

	if (lp_is_echo(subgroup, path))
		return lp_not_wanted;

	*choice = (struct lp_choice){ no_field, lp_settle_next_hop(subgroup, path, attr) };
	address = lp_next_hop_in(attr);
	context = namespace ? lp_ipaddr_of(&namespace->config.next_hop) : (struct ipaddr){};
	if (by_policy && namespace && ipaddr_is_same(&address, &context)) {
		use_context_next_hop(&namespace->config, path, attr, choice);
		return NULL;
	}
	if (!choice->next_hop_is_ours) {
		choice->stack = lp_path_stack(path);
		return NULL;
	}
	if (path->sub_type != BGP_ROUTE_NORMAL && lp_attr(attr)->stack.depth) {
		choice->stack = lp_attr(attr)->stack;

		return NULL;
	}

	if (path->nexthop && !CHECK_FLAG(path->nexthop->flags, BGP_NEXTHOP_VALID))
		return "the next hop is unusable";
	/* A private interface leads into the namespace by itself. */
	if (SUBGRP_SAFI(subgroup) == SAFI_PRIVATE_UNICAST && lp_unicast_number(path->net))
		return NULL;
	return namespace ? lead_into(namespace, path, attr, choice)
			 : as_transit(path, &choice->stack.label[0]);
}

static const char *choose_unicast_labels(struct update_subgroup *subgroup,
					 struct bgp_path_info *path, struct attr *attr,
					 struct lp_choice *choice)
{
	uint32_t number = lp_unicast_number(path->net);
	const char *problem;

	if (number != lp_subgroup_tie(subgroup) || number == LP_MISSING_NAMESPACE)
		return lp_not_wanted;

	problem = choose_labels(subgroup, path, attr, choice);
	if (!problem && lp_update_key(subgroup).bare && lp_stack_compare(&choice->stack, &no_field))
		return "the neighbor takes no label field";
	return problem;
}

static struct prefix_rd unicast_key_of(struct peer *peer)
{
	return lp_unicast_key(lp_peer(peer)->tie.number);
}

static void unicast_update_key(struct peer *peer, afi_t afi, safi_t safi, union lp_update_key *key)
{
	lp_transport_update_key(peer, afi, safi, key);
	key->bare = lp_tie_is_bare(peer);
}

static const struct lp_family vpn = {
	.bgpd = { LP_FAMILY_METHODS, .max_encoded_size = LP_NLRI_SHORT_SIZE,
		  .nexthop_like = SAFI_MPLS_VPN, .opaque = opaque },
	.key_size = LP_RD_SIZE,
	.refuse = refuse,
	.choose_labels = choose_labels,
	.update_key = lp_transport_update_key,
};

static const struct lp_family unicast = {
	.bgpd = { LP_FAMILY_METHODS, .max_encoded_size = LP_NLRI_SHORT_SIZE,
		  .nexthop_like = SAFI_LABELED_UNICAST, .opaque = opaque },
	.key_of = unicast_key_of,
	.refuse = refuse,
	.choose_labels = choose_unicast_labels,
	.update_key = unicast_update_key,
};

void lp_namespace_families_init(void)
{
	bgp_label_families[AFI_IP][SAFI_PRIVATE_VPN] = &vpn.bgpd;
	bgp_label_families[AFI_IP][SAFI_PRIVATE_UNICAST] = &unicast.bgpd;
	safi_module_codes[SAFI_PRIVATE_VPN] = IANA_SAFI_MPLS_VPN;
	safi_module_codes[SAFI_PRIVATE_UNICAST] = IANA_SAFI_UNICAST;
}
