// SPDX-License-Identifier: GPL-2.0-or-later
/* On a flowspec route, the first usable leg is where bgpd redirects to: appendix A.5. */
#include "bgpd_ext/multi/multi.h"

#include "bgpd/bgp_nht.h"
#include "bgpd/bgp_pbr.h"

#include "bgpd_ext/multi/set.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_REDIRECT, "Labelplane MNH redirect");

PREDECL_RBTREE_UNIQ(redirects);
PREDECL_RBTREE_UNIQ(by_set);

struct redirect {
	struct redirects_item item;
	struct by_set_item set_item;
	/* The best path of its route. */
	struct bgp_path_info *path;
	/* Held. */
	struct lp_set *set;
	/* What bgpd has installed. It has no family while there is none. */
	struct prefix target;
	bool mirrors;
};

static int redirect_cmp(const struct redirect *a, const struct redirect *b)
{
	return numcmp((uintptr_t)a->path, (uintptr_t)b->path);
}

static int set_cmp(const struct redirect *a, const struct redirect *b)
{
	return numcmp((uintptr_t)a->set, (uintptr_t)b->set) ?: redirect_cmp(a, b);
}

DECLARE_RBTREE_UNIQ(redirects, struct redirect, item, redirect_cmp);
DECLARE_RBTREE_UNIQ(by_set, struct redirect, set_item, set_cmp);

static struct redirects_head redirects = INIT_RBTREE_UNIQ(redirects);
static struct by_set_head by_set = INIT_RBTREE_UNIQ(by_set);

static struct redirect *find(const struct bgp_path_info *path)
{
	return redirects_find(&redirects,
			      &(struct redirect){ .path = (struct bgp_path_info *)path });
}

const struct lp_set *lp_flowspec_set(const struct bgp_path_info *path)
{
	const struct redirect *redirect = find(path);

	return redirect ? redirect->set : NULL;
}

static void install(const struct redirect *redirect, bool add)
{
	const struct bgp_table *table = bgp_dest_table(redirect->path->net);

	if (redirect->target.family)
		bgp_pbr_update_entry(table->bgp, bgp_dest_get_prefix(redirect->path->net),
				     redirect->path, table->afi, SAFI_FLOWSPEC, add);
}

/* bgpd's route to a redirect target is not recursive. */
static bool can_redirect_to(const struct lp_member *member, int family)
{
	const struct nexthop *way = member->endpoint ? member->endpoint->nexthop : NULL;

	return !member->problem && lp_multi_leg_address(member->leg).family == family && way &&
	       way->type == NEXTHOP_TYPE_IFINDEX;
}

static void follow(struct redirect *redirect)
{
	int family = afi2family(bgp_dest_table(redirect->path->net)->afi);
	const struct lp_set *set = redirect->set;
	struct redirect wanted = {};

	for (const struct lp_member *each = set->members; each < set->members + set->count;
	     each++) {
		if (!wanted.target.family && can_redirect_to(each, family)) {
			wanted.target = lp_multi_leg_address(each->leg);
			wanted.mirrors = each->leg->action == LP_MNH_REPLICATE;
		}
	}
	if (prefix_same(&wanted.target, &redirect->target))
		return;

	install(redirect, false);
	redirect->target = wanted.target;
	redirect->mirrors = wanted.mirrors;
	install(redirect, true);
}

static void redirect_free(struct redirect *redirect)
{
	if (!redirect)
		return;

	if (!bm->terminating)
		install(redirect, false);
	redirects_del(&redirects, redirect);
	by_set_del(&by_set, redirect);
	bgp_nexthop_release(redirect->set->base.cache);
	XFREE(MTYPE_LP_REDIRECT, redirect);
}

static int on_best_path(struct bgp_dest *dest, struct bgp_path_info *best)
{
	struct lp_set_key key = { .bgp = bgp_dest_table(dest)->bgp,
				  .route.prefix = { .family = AF_INET,
						    .prefixlen = IPV4_MAX_BITLEN } };
	struct redirect *redirect;

	if (bgp_dest_table(dest)->safi != SAFI_FLOWSPEC)
		return 0;

	key.multi = best ? lp_path_multi(best) : NULL;
	for (const struct bgp_path_info *path = bgp_dest_get_bgp_path_info(dest); path;
	     path = path->next) {
		redirect = find(path);
		if (redirect && (path != best || redirect->set->key.multi != key.multi))
			redirect_free(redirect);
	}
	if (!key.multi || find(best))
		return 0;

	redirect = XCALLOC(MTYPE_LP_REDIRECT, sizeof(*redirect));
	redirect->path = best;
	redirect->set = lp_set_get(&key);
	redirect->set->base.cache->holds++;
	redirects_add(&redirects, redirect);
	by_set_add(&by_set, redirect);
	follow(redirect);
	return 0;
}

static int on_path_reaped(struct bgp_dest *dest, struct bgp_path_info *path)
{
	redirect_free(find(path));
	return 0;
}

static int on_set_changed(struct bgp_nexthop_cache *cache)
{
	struct redirect first = { .set = lp_set_of(cache) };

	for (struct redirect *each = by_set_find_gteq(&by_set, &first);
	     each && each->set == first.set; each = by_set_next(&by_set, each))
		follow(each);
	return 0;
}

/* It takes the place of a redirect from the communities. */
static int put_action(const struct bgp_path_info *path, struct bgp_pbr_entry_main *entry)
{
	const struct redirect *redirect = find(path);
	struct bgp_pbr_entry_action *action = entry->actions;

	/* A rate of 0 is a discard, which bgpd lets stand alone. */
	if (!redirect || !redirect->target.family ||
	    (entry->action_num && action->action == ACTION_TRAFFICRATE && !action->u.r.rate))
		return 0;

	while (action < entry->actions + entry->action_num && action->action != ACTION_REDIRECT_IP)
		action++;
	if (action == entry->actions + ACTIONS_MAX_NUM)
		return 0;

	entry->action_num += action == entry->actions + entry->action_num;
	*action = (struct bgp_pbr_entry_action){ .action = ACTION_REDIRECT_IP };
	action->u.zr.duplicate = redirect->mirrors;
	if (redirect->target.family == AF_INET)
		action->u.zr.redirect_ip_v4 = redirect->target.u.prefix4;
	else
		action->u.zr.redirect_ip_v6 = redirect->target.u.prefix6;
	return 0;
}

void lp_multi_flowspec_init(void)
{
	hook_register(bgp_label_bind, on_best_path);
	hook_register(bgp_path_reaped, on_path_reaped);
	hook_register(bgp_nexthop_changed, on_set_changed);
	hook_register(bgp_pbr_actions, put_action);
}
