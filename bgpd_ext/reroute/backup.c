// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/reroute/backup.h"

#include "bgpd/bgp_nexthop.h"

#include "bgpd_ext/multi/set.h"
#include "bgpd_ext/reroute/config.h"
#include "bgpd_ext/reroute/reroute.h"
#include "bgpd_ext/table.h"

#define BACKUP_TIER UINT8_MAX

/* An imported path follows the settings of VPN. */
static bool takes_backups(const struct bgp_path_info *path)
{
	const struct bgp_path_info *origin = lp_path_origin(path);

	return origin->net && lp_reroute_of(origin->net)->backup;
}

uint32_t lp_received_extra_domain_label(const struct bgp_path_info *path)
{
	const struct bgp_path_info *origin = lp_path_origin(path);
	const struct bgp_table *table;
	struct lp_nhc nhc;
	uint32_t label;

	if (!path->attr->ext || !origin->net ||
	    lp_reroute_of(origin->net)->disabled[LP_ALT_LABEL_ACCEPT])
		return 0;

	table = bgp_dest_table(origin->net);
	if (lp_neighbor_disables(origin->peer, table->afi,
				 table->safi == SAFI_UNICAST ? SAFI_LABELED_UNICAST : table->safi,
				 LP_ALT_LABEL_ACCEPT))
		return 0;

	label = lp_nhc_of(path->attr, &nhc)
			? lp_nhc_extra_domain_label(&nhc, lp_reroute_config.alt_label_code)
			: 0;
	return label ?: lp_set_backup_label(path);
}

/* A set with primary legs of its own counts as a next hop: section 4.4 of the MNH draft. */
static const struct lp_set *own_primaries(const struct lp_leg *leg)
{
	const struct lp_set *set = lp_set_of(leg->endpoint);

	return set && !set->implied.role ? set : NULL;
}

static bool shares_next_hop(const struct lp_leg *leg, const struct lp_legs *others)
{
	for (const struct lp_leg *each = others->leg; each < others->leg + others->count; each++)
		if (each->endpoint && each->ifindex == leg->ifindex &&
		    own_primaries(each) == own_primaries(leg) &&
		    prefix_same(&each->endpoint->prefix, &leg->endpoint->prefix))
			return true;
	return false;
}

static bool can_back_up(const struct bgp_path_info *path, const struct lp_legs *primaries)
{
	struct lp_hops hops;
	struct lp_leg leg;

	if (!lp_path_is_transit(path) || !takes_backups(path) ||
	    lp_path_origin(path)->sub_type != BGP_ROUTE_NORMAL)
		return false;

	leg = lp_path_leg(path);
	if (!leg.endpoint || leg.orphaned || shares_next_hop(&leg, primaries))
		return false;

	lp_hops_init(&hops);
	lp_leg_resolve(&leg, &hops);
	return hops.count;
}

struct bgp_path_info *lp_backup_in(struct bgp_dest *dest, const struct lp_legs *primaries,
				   struct bgp_path_info *rival)
{
	for (struct bgp_path_info *path = bgp_dest_get_bgp_path_info(dest); path; path = path->next)
		if (lp_path_beats(path, rival) && can_back_up(path, primaries))
			rival = path;
	return rival;
}

void lp_legs_protect(struct lp_legs *legs, const struct bgp_path_info *best,
		     const struct bgp_path_info *backup)
{
	uint32_t label = backup ? lp_received_extra_domain_label(backup) : 0;
	struct lp_leg *leg = &legs->leg[legs->count];

	/* Multipaths back each other up. */
	legs->watched |=
		backup || (legs->count > 1 && lp_path_is_transit(best) && takes_backups(best));
	if (!backup)
		return;

	*leg = lp_path_leg(backup);
	leg->tier = BACKUP_TIER;
	if (label)
		leg->stack = (struct lp_stack){ .depth = 1, .label = { label } };
	/* That label is all there is to the set: its next hop is the first member. */
	if (label && label == lp_set_backup_label(backup))
		leg->endpoint = lp_set_of(backup->nexthop)->members[0].endpoint;
	legs->count++;
}

/* A unicast table also has what is imported from VPN. */
static bool may_have_backups(struct bgp_dest *dest)
{
	const struct bgp_table *table = bgp_dest_table(dest);

	return lp_reroute_of(dest)->backup ||
	       (table->safi == SAFI_UNICAST &&
		lp_reroute_config.family[table->afi][SAFI_MPLS_VPN].backup);
}

struct bgp_path_info *lp_legs_with_backup(struct lp_legs *legs, struct bgp_path_info *best)
{
	struct bgp_path_info *backup;

	lp_legs_of(legs, best, true);
	if (!legs->count || !may_have_backups(best->net))
		return NULL;

	backup = lp_backup_in(best->net, legs, NULL);
	lp_legs_protect(legs, best, backup);
	return backup;
}

/* bgpd does not know that a change to any other path may change the IP route. */
static int on_best_path(struct bgp_dest *dest, struct bgp_path_info *best)
{
	if (best && bgp_dest_table(dest)->safi == SAFI_UNICAST && may_have_backups(dest))
		SET_FLAG(best->flags, BGP_PATH_IGP_CHANGED);
	return 0;
}

void lp_backups_init(void)
{
	hook_register(bgp_label_bind, on_best_path);
}
