// SPDX-License-Identifier: GPL-2.0-or-later
/* Whether a neighbor can take the labels of a route, and their encoding. */
#include "bgpd_ext/stacks/stacks.h"

#include "bgpd/bgp_debug.h"
#include "bgpd/bgp_updgrp.h"

#include "bgpd_ext/labels.h"
#include "bgpd_ext/multi/multi.h"
#include "bgpd_ext/namespace/grant.h"
#include "bgpd_ext/reroute/reroute.h"

const char lp_not_wanted[] = "the neighbor has no use for it";

static const char *check_depth(struct update_subgroup *subgroup, const struct bgp_dest *dest,
			       const struct lp_stack *stack)
{
	afi_t afi = SUBGRP_AFI(subgroup);
	safi_t safi = SUBGRP_SAFI(subgroup);
	struct lp_nlri_layout layout = lp_stacks_layout(afi, safi);
	unsigned int limit = lp_update_key(subgroup).send_limit ?: 1;

	if (stack->depth > limit)
		return "the neighbor takes fewer labels";
	if (stack->depth > lp_nlri_max_depth(&layout, bgp_dest_get_prefix(dest)->prefixlen))
		return "its labels do not fit the 255 bits of an NLRI";
	return NULL;
}

/* Keeps only what is for the wire. The rest would keep routes from sharing an UPDATE. */
static void settle_attributes(struct update_subgroup *subgroup, struct bgp_path_info *path,
			      struct attr *attr, struct lp_choice *choice)
{
	struct lp_attr data = {
		.nhc = lp_nhc_to_send(subgroup, path, attr, choice->next_hop_is_ours),
		.multi = lp_multi_to_send(subgroup, path, attr, choice),
	};

	choice->has_extra_domain_label =
		data.nhc.value.left || lp_attr(attr)->build_multi & LP_BUILD_BACKUP_LABEL;
	data.own_multi = data.sends_multi = data.multi;
	lp_attr_set(attr, &data);
	lp_multi_put(data.multi);
}

static int on_unlabeled_route(struct update_subgroup *subgroup, struct bgp_path_info *path,
			      struct attr *attr)
{
	if (attr->ext)
		settle_attributes(subgroup, path, attr,
				  &(struct lp_choice){ .next_hop_is_ours = lp_next_hop_may_change(
							       subgroup, path, attr) });
	return 0;
}

bool lp_stacks_advertise(struct update_subgroup *subgroup, struct bgp_dest *dest,
			 struct bgp_path_info *path, struct attr *attr, struct bgp_labels *labels,
			 void **grant)
{
	const struct lp_family *family = lp_family(SUBGRP_AFI(subgroup), SUBGRP_SAFI(subgroup));
	struct lp_choice choice;
	struct peer_af *member;
	const char *problem = family->choose_labels(subgroup, path, attr, &choice);

	if (problem == lp_not_wanted)
		return false;

	if (!problem) {
		problem = check_depth(subgroup, dest, &choice.stack);
		if (problem)
			lp_stacks_withdraw_if_owed(subgroup, path);
	}
	if (!problem) {
		settle_attributes(subgroup, path, attr, &choice);
		*grant = lp_grant(subgroup, path, attr, &choice);
		lp_stack_to_bgpd(&choice.stack, labels);
		return true;
	}

	SUBGRP_FOREACH_PEER (subgroup, member)
		lp_stacks_of(member->peer, member->afi, member->safi)->withheld++;
	if (bgp_debug_update(NULL, bgp_dest_get_prefix(dest), subgroup->update_group, 0))
		zlog_debug("u%" PRIu64 ":s%" PRIu64 " %pBD is withheld: %s",
			   subgroup->update_group->id, subgroup->id, dest, problem);
	return false;
}

void lp_stacks_encode(struct stream *s, const struct peer *peer, afi_t afi, safi_t safi,
		      const struct prefix *prefix, const struct prefix_rd *rd,
		      const mpls_label_t *labels, uint8_t count)
{
	struct lp_nlri_layout layout = lp_stacks_layout(afi, safi);
	struct lp_nlri nlri = { .stack = lp_stack_from_bgpd(labels, count),
				.prefix_bits = prefix->prefixlen };
	uint8_t octets[LP_NLRI_MAX_SIZE];

	layout.bare = peer && (union lp_update_key){ peer->ext_updgrp_key[afi][safi] }.bare;
	if (rd)
		memcpy(nlri.key, rd->val, LP_RD_SIZE);
	memcpy(nlri.prefix, &prefix->u.val, PSIZE(prefix->prefixlen));
	stream_put(s, octets, lp_nlri_write(octets, &layout, &nlri));
}

void lp_advertise_init(void)
{
	hook_register(bgp_attr_advertise, on_unlabeled_route);
}
