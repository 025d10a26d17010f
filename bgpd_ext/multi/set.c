// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/multi/set.h"

#include "bgpd/bgp_nht.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/multi/label.h"
#include "bgpd_ext/namespace/namespace.h"
#include "bgpd_ext/transport/sid.h"
#include "bgpd_ext/transport/steer.h"
#include "bgpd_ext/transport/transport.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_SET, "Labelplane MNH set");

#define LOOP_SECONDS 5

static int set_cmp(const struct lp_set *left, const struct lp_set *right)
{
	const struct lp_set_key *a = &left->key, *b = &right->key;
	int order = numcmp((uintptr_t)a->multi, (uintptr_t)b->multi)
			    ?: numcmp((uintptr_t)a->bgp, (uintptr_t)b->bgp);

	order = order ?: numcmp(a->colored, b->colored) ?: numcmp(a->is_private, b->is_private);
	return order ?: lp_endpoint_key_cmp(&a->route, &b->route);
}

static int member_cmp(const struct lp_member *a, const struct lp_member *b)
{
	int order = numcmp((uintptr_t)a->endpoint, (uintptr_t)b->endpoint);

	order = order ?: numcmp((uintptr_t)a->leg, (uintptr_t)b->leg);
	return order ?: numcmp((uintptr_t)a->set, (uintptr_t)b->set);
}

DECLARE_RBTREE_UNIQ(lp_sets, struct lp_set, item, set_cmp);
DECLARE_RBTREE_UNIQ(lp_members, struct lp_member, item, member_cmp);
DECLARE_DLIST(lp_stale_sets, struct lp_set, stale_item);

static struct lp_sets_head sets = INIT_RBTREE_UNIQ(sets);
/* By endpoint. */
static struct lp_members_head members = INIT_RBTREE_UNIQ(members);
static struct lp_stale_sets_head stale = INIT_DLIST(stale);
static struct event *resolver;

struct lp_set *lp_set_of(const struct bgp_nexthop_cache *cache)
{
	struct lp_virtual *base = lp_virtual_of(cache, LP_VIRTUAL_SET);

	return base ? container_of(base, struct lp_set, base) : NULL;
}

uint32_t lp_set_backup_label(const struct bgp_path_info *path)
{
	const struct lp_set *set = lp_set_of(path->nexthop);

	for (unsigned int i = 0; set && set->implied.role && i < set->count; i++) {
		const struct lp_mnh_leg *leg = set->members[i].leg;
		struct prefix address = lp_multi_leg_address(leg);

		if (leg->action == LP_MNH_POP_AND_FORWARD && leg->stack.depth == 1 &&
		    prefix_same(&address, &set->key.route.prefix))
			return leg->stack.label[0];
	}
	return 0;
}

static struct bgp_nexthop_cache *hold_context(const struct lp_mnh_leg *leg,
					      const struct prefix *address)
{
	struct lp_endpoint_key wanted = { *address, leg->color, LP_ENDPOINT_CONTEXT,
					  .has_rd = lp_mnh_has(leg, LP_MNH_RD) };
	struct bgp_nexthop_cache *endpoint;

	memcpy(wanted.rd, leg->rd, sizeof(wanted.rd));
	endpoint = lp_endpoint_get(&wanted);
	endpoint->holds++;
	return endpoint;
}

static bool is_link_local(const struct prefix *address)
{
	return address->family == AF_INET6 && IN6_IS_ADDR_LINKLOCAL(&address->u.prefix6);
}

/* A leg's own color has no default fallback: the next preference is its fallback. */
static struct bgp_nexthop_cache *hold_endpoint(const struct lp_set_key *key,
					       const struct lp_mnh_leg *leg)
{
	struct lp_endpoint_key wanted = key->route;
	struct bgp_nexthop_cache *endpoint;

	wanted.prefix = lp_multi_leg_address(leg);
	if (leg->action == LP_MNH_POP_AND_LOOKUP)
		return NULL;
	if (!wanted.prefix.family)
		return lp_mnh_has(leg, LP_MNH_LABEL) && key->bgp == bgp_get_default()
			       ? lp_label_endpoint_hold(key->bgp, leg->label)
			       : NULL;
	if (is_link_local(&wanted.prefix))
		return NULL;
	if (key->bgp == lp_transport_instance() &&
	    (lp_mnh_has(leg, LP_MNH_RD) || (!key->colored && !lp_mnh_has(leg, LP_MNH_COLOR) &&
					    lp_namespace_at(LP_BY_NEXT_HOP, &wanted.prefix))))
		return hold_context(leg, &wanted.prefix);
	if (!key->colored && !lp_mnh_has(leg, LP_MNH_COLOR))
		return bgp_nexthop_hold(key->bgp, &wanted.prefix);
	if (key->bgp != lp_transport_instance())
		return NULL;

	wanted.on_link = false;
	wanted.depth += leg->stack.depth;
	if (lp_mnh_has(leg, LP_MNH_COLOR))
		wanted = (struct lp_endpoint_key){ wanted.prefix, leg->color,
						   LP_ENDPOINT_TRANSPORT };
	endpoint = lp_endpoint_get(&wanted);
	endpoint->holds++;
	return endpoint;
}

static void add_member(struct lp_set *set, const struct lp_mnh_leg *leg)
{
	struct lp_member *place = &set->members[set->count++];

	for (; place > set->members &&
	       (numcmp(place[-1].leg->role, leg->role)
			?: numcmp(place[-1].leg->preference, leg->preference)) > 0;
	     place--)
		*place = place[-1];
	*place = (struct lp_member){ .set = set,
				     .leg = leg,
				     .endpoint = hold_endpoint(&set->key, leg) };
}

static void imply_primary(struct lp_set *set)
{
	set->implied = (struct lp_mnh_leg){ LP_MNH_PRIMARY, LP_MNH_FORWARD };
	lp_multi_give_address(&set->implied, &set->key.route.prefix);
	add_member(set, &set->implied);
}

struct lp_set *lp_set_get(const struct lp_set_key *key)
{
	struct lp_set *set = lp_sets_find(&sets, &(struct lp_set){ .key = *key });
	const struct lp_mnh *mnh = &key->multi->mnh;

	if (set)
		return set;

	set = XCALLOC(MTYPE_LP_SET, sizeof(*set) + (mnh->count + 1) * sizeof(set->members[0]));
	set->key = *key;
	lp_multi_hold(key->multi);
	lp_virtual_init(&set->base, LP_VIRTUAL_SET, key->bgp, &key->route.prefix, 0);
	set->base.resolution.identity = lp_identify(lp_endpoint_key_identity(&key->route),
						    key->multi->value.next, key->multi->value.left);
	lp_sets_add(&sets, set);

	for (const struct lp_mnh_leg *leg = mnh->legs; leg < mnh->legs + mnh->count; leg++)
		if (lp_multi_is_instruction(leg))
			add_member(set, leg);
	if (!key->multi->has_primary)
		imply_primary(set);
	for (unsigned int i = 0; i < set->count; i++)
		lp_members_add(&members, &set->members[i]);

	lp_virtual_take(&set->base, lp_set_find_way(set));
	return set;
}

static void detach(struct lp_set *set)
{
	lp_sets_del(&sets, set);
	event_cancel(&set->loop_timer);
	if (lp_stale_sets_anywhere(set))
		lp_stale_sets_del(&stale, set);

	while (set->count) {
		struct lp_member *member = &set->members[--set->count];

		lp_members_del(&members, member);
		if (member->endpoint)
			bgp_nexthop_release(member->endpoint);
	}
	lp_virtual_detach(&set->base);
}

static int on_freed(struct bgp_nexthop_cache *cache)
{
	struct lp_set *set = lp_set_of(cache);

	if (!set)
		return 0;

	if (set->count)
		detach(set);
	lp_multi_put(set->key.multi);
	lp_virtual_finish(&set->base);
	XFREE(MTYPE_LP_SET, set);
	return 0;
}

static void mark(struct lp_set *set);

static void look_at_loop(struct event *event)
{
	mark(EVENT_ARG(event));
}

static void resolve_stale(struct event *event)
{
	struct lp_set *set;

	while ((set = lp_stale_sets_pop(&stale))) {
		struct lp_way way = lp_set_find_way(set);

		for (unsigned int i = 0; i < set->count; i++)
			if (set->members[i].loop_next_hop)
				event_add_timer(bm->master, look_at_loop, set, LOOP_SECONDS,
						&set->loop_timer);
		lp_virtual_update(&set->base, way);
	}
}

static void mark(struct lp_set *set)
{
	if (!lp_stale_sets_anywhere(set))
		lp_stale_sets_add_tail(&stale, set);
	event_add_event(bm->master, resolve_stale, NULL, 0, &resolver);
}

static int on_endpoint_changed(struct bgp_nexthop_cache *endpoint)
{
	for (struct lp_member *each =
		     lp_members_find_gteq(&members, &(struct lp_member){ .endpoint = endpoint });
	     each && each->endpoint == endpoint; each = lp_members_next(&members, each))
		mark(each->set);
	return 0;
}

static void renew_endpoint(struct lp_member *member)
{
	struct bgp_nexthop_cache *old = member->endpoint;

	lp_members_del(&members, member);
	member->endpoint = hold_endpoint(&member->set->key, member->leg);
	lp_members_add(&members, member);
	if (old)
		bgp_nexthop_release(old);
}

void lp_sets_mark_all(void)
{
	struct lp_set *set;

	frr_each (lp_sets, &sets, set) {
		for (unsigned int i = 0; i < set->count; i++)
			renew_endpoint(&set->members[i]);
		mark(set);
	}
}

/* A leg may name an instance by its RD or its route target. */
static int on_instance_changed(struct bgp *bgp)
{
	struct lp_set *set;

	frr_each (lp_sets, &sets, set)
		mark(set);
	return 0;
}

static int on_rd_changed(struct bgp *bgp, afi_t afi, bool ahead)
{
	return ahead ? 0 : on_instance_changed(bgp);
}

static int on_zebra_greeted(void)
{
	lp_sets_mark_all();
	return 0;
}

static int choose(struct bgp *bgp, struct bgp_path_info *path, const struct prefix *next_hop,
		  bool connected, struct bgp_nexthop_cache **cache)
{
	struct lp_set_key key = { lp_path_multi(path), bgp };
	struct prefix own = {};

	if (!key.multi)
		return 0;

	/* As the implied primary leg it needs a global address. */
	prefix_copy(&own, next_hop);
	if (is_link_local(&own) && !IN6_IS_ADDR_UNSPECIFIED(&path->attr->mp_nexthop_global))
		own.u.prefix6 = path->attr->mp_nexthop_global;
	if (is_link_local(&own) && !key.multi->has_primary)
		return 0;

	key.colored = lp_steering_key(path, &own, &key.route) && bgp == lp_transport_instance();
	key.is_private = SAFI_IS_PRIVATE(bgp_dest_table(path->net)->safi);
	key.route.on_link = connected;
	*cache = lp_set_get(&key)->base.cache;
	return 1;
}

/* Each is freed when bgpd lets go of its paths. Letting go of one may free others. */
static int on_instance_deleted(struct bgp *bgp)
{
	struct lp_set *set = lp_sets_first(&sets);

	while (set) {
		struct lp_set key = { .key = set->key };

		if (set->key.bgp != bgp) {
			set = lp_sets_next(&sets, set);
			continue;
		}
		detach(set);
		set = lp_sets_find_gteq(&sets, &key);
	}
	return on_instance_changed(bgp);
}

void lp_set_hooks_init(void)
{
	hook_register(bgp_nexthop_choose, choose);
	hook_register(bgp_nexthop_changed, on_endpoint_changed);
	hook_register(bgp_nexthop_freed, on_freed);
	hook_register(bgp_inst_delete, on_instance_deleted);
	hook_register(bgp_instance_state, on_instance_changed);
	hook_register(bgp_snmp_update_last_changed, on_instance_changed);
	hook_register(bgp_route_distinguisher_update, on_rd_changed);
	hook_register(lp_zebra_greeted, on_zebra_greeted);
}
