// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/binding.h"

#include "lib/jhash.h"
#include "bgpd/bgp_labelpool.h"
#include "bgpd/bgp_nexthop.h"
#include "bgpd/bgp_zebra.h"

#include "bgpd_ext/forwarding/fec.h"
#include "bgpd_ext/labels.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_BINDING, "Labelplane label binding");
DEFINE_MTYPE_STATIC(LABELPLANE, LP_USER, "Labelplane bound route");

PREDECL_HASH(contexts);
PREDECL_HASH(users);

/* Compared as bytes, so it is cleared before it is filled. */
struct context {
	const struct bgp *bgp;
	const struct lp_resolution *resolution;
	struct ipaddr endpoint;
	uint32_t color;
	ifindex_t ifindex;
	struct lp_stack stack;
};

struct binding {
	struct lp_lsp lsp;
	unsigned int users;
	/* A prefix's own binding has neither. */
	struct contexts_item item;
	struct context context;
};

/* A path and its binding, or with no path a prefix and its own. */
struct user {
	struct users_item item;
	struct bgp_dest *dest;
	const struct bgp_path_info *path;
	struct binding *binding;
	/* It has been refused a label, or its label has become void. */
	bool waiting;
};

static int context_cmp(const struct binding *a, const struct binding *b)
{
	/* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison) */
	return memcmp(&a->context, &b->context, sizeof(a->context));
}

static uint32_t context_hash(const struct binding *binding)
{
	return jhash(&binding->context, sizeof(binding->context), 0);
}

static uintptr_t user_key(const struct user *user)
{
	return user->path ? (uintptr_t)user->path : (uintptr_t)user->dest;
}

static int user_cmp(const struct user *a, const struct user *b)
{
	return numcmp(user_key(a), user_key(b));
}

static uint32_t user_hash(const struct user *user)
{
	return jhash_2words(user_key(user), (uint64_t)user_key(user) >> 32, 0);
}

DECLARE_HASH(contexts, struct binding, item, context_cmp, context_hash);
DECLARE_HASH(users, struct user, item, user_cmp, user_hash);

static struct contexts_head contexts = INIT_HASH(contexts);
static struct users_head users = INIT_HASH(users);

static struct user *find_user(struct bgp_dest *dest, const struct bgp_path_info *path)
{
	return users_find(&users, &(struct user){ .dest = dest, .path = path });
}

static bool uses_prefix_label(const struct bgp_path_info *path)
{
	return CHECK_FLAG(path->flags, BGP_PATH_SELECTED) &&
	       bgp_dest_table(path->net)->safi == SAFI_UNICAST;
}

/* For a label index, bgpd and zebra derive the prefix's label from the SRGB. */
static bool has_label_index(const struct bgp_path_info *path)
{
	return CHECK_FLAG(path->attr->flag, ATTR_FLAG_BIT(BGP_ATTR_PREFIX_SID)) &&
	       path->attr->label_index != BGP_INVALID_LABEL_INDEX;
}

/* False if the path has no tracked next hop. */
static bool context_of(const struct bgp_path_info *path, struct context *context)
{
	struct lp_leg leg = lp_path_leg(path);

	if (!leg.endpoint)
		return false;

	memset(context, 0, sizeof(*context));
	context->bgp = leg.endpoint->bgp;
	context->resolution = leg.endpoint->ext;
	context->endpoint.ipa_type = leg.endpoint->prefix.family == AF_INET ? IPADDR_V4 : IPADDR_V6;
	memcpy(&context->endpoint.ip, &leg.endpoint->prefix.u, IPADDRSZ(&context->endpoint));
	context->color = leg.endpoint->srte_color;
	context->ifindex = leg.ifindex;
	context->stack.depth = leg.stack.depth;
	memcpy(context->stack.label, leg.stack.label, leg.stack.depth * sizeof(uint32_t));
	return true;
}

static struct binding *binding_get(const struct bgp_path_info *path)
{
	struct binding wanted = {}, *binding = NULL;

	if (path && context_of(path, &wanted.context))
		binding = contexts_find(&contexts, &wanted);

	if (!binding) {
		binding = XCALLOC(MTYPE_LP_BINDING, sizeof(*binding));
		lp_lsp_init(&binding->lsp);
		memcpy(&binding->context, &wanted.context, sizeof(wanted.context));
		if (binding->context.bgp)
			contexts_add(&contexts, binding);
	}
	binding->users++;
	return binding;
}

static void binding_put(struct binding *binding)
{
	if (--binding->users)
		return;

	if (binding->context.bgp)
		contexts_del(&contexts, binding);
	lp_lsp_finish(&binding->lsp);
	XFREE(MTYPE_LP_BINDING, binding);
}

static struct user *user_new(struct bgp_dest *dest, const struct bgp_path_info *path)
{
	struct user *user = XCALLOC(MTYPE_LP_USER, sizeof(*user));

	user->dest = bgp_dest_lock_node(dest);
	user->path = path;
	user->binding = binding_get(path);
	users_add(&users, user);
	if (!path)
		lp_fec_watch(dest);
	return user;
}

static void user_free(struct user *user)
{
	if (!user)
		return;

	if (!user->path)
		lp_fec_reset(user->dest);
	binding_put(user->binding);
	users_del(&users, user);
	bgp_dest_unlock_node(user->dest);
	XFREE(MTYPE_LP_USER, user);
}

void lp_advertise_again(struct bgp_dest *dest)
{
	const struct bgp_table *table = bgp_dest_table(dest);

	SET_FLAG(dest->flags, BGP_NODE_LABEL_CHANGED);
	bgp_process(table->bgp, dest, NULL, table->afi, table->safi);
}

static bool take_label(struct user *user)
{
	bool taken = lp_lsp_take_label(&user->binding->lsp, bgp_dest_get_prefix(user->dest));

	user->waiting |= !taken;
	return taken;
}

static int on_retry(void)
{
	struct user *user;

	frr_each (users, &users, user) {
		if (user->waiting && take_label(user)) {
			user->waiting = false;
			lp_advertise_again(user->dest);
		}
	}
	return 0;
}

const char *lp_bind(struct bgp_path_info *path, uint32_t *label)
{
	const struct bgp_path_info *owner = uses_prefix_label(path) ? NULL : path;
	struct bgp_dest *dest = path->net;
	struct user *user = find_user(dest, owner);
	struct lp_hops hops;

	if (CHECK_FLAG(bgp_dest_table(dest)->bgp->flags, BGP_FLAG_DELETE_IN_PROGRESS))
		return "the BGP instance is going away";

	if (!owner && has_label_index(path)) {
		*label = lp_label_from_bgpd(dest->local_label);
		return bgp_is_valid_label(&dest->local_label) ? NULL
							      : "its label index has no label";
	}

	if (!user) {
		lp_path_resolve(path, !owner, &hops);
		if (hops.problem)
			return hops.problem;
		user = user_new(dest, owner);
		lp_lsp_set_hops(&user->binding->lsp, &hops);
	}

	if (!user->binding->lsp.count)
		return "the next hop is unusable";
	if (!take_label(user))
		return "there is no local label";

	*label = user->binding->lsp.label;
	if (!owner)
		*label = lp_fec_choose(dest, *label);
	return NULL;
}

const struct lp_lsp *lp_bound_lsp(const struct bgp_path_info *path)
{
	const struct user *user = find_user(path->net, uses_prefix_label(path) ? NULL : path);

	return user ? &user->binding->lsp : NULL;
}

static void follow(struct user *user, struct bgp_path_info *path)
{
	struct lp_lsp *lsp = &user->binding->lsp;
	struct lp_hops hops;

	lp_path_resolve(path, !user->path, &hops);
	if (!hops.count != !lsp->count)
		SET_FLAG(user->dest->flags, BGP_NODE_LABEL_CHANGED);
	lp_lsp_set_hops(lsp, &hops);
}

static void follow_path(struct bgp_dest *dest, struct bgp_path_info *path)
{
	struct user *user = find_user(dest, path);
	struct binding now;

	if (!user)
		return;

	if (lp_path_has_leg(path) && context_of(path, &now.context) &&
	    !context_cmp(&now, user->binding)) {
		follow(user, path);
		return;
	}

	/* It is bound anew when it is advertised. */
	user_free(user);
	SET_FLAG(dest->flags, BGP_NODE_LABEL_CHANGED);
}

/* Returns whether the prefix's label is the module's business. */
static bool follow_prefix(struct bgp_dest *dest, struct bgp_path_info *best)
{
	struct user *user = find_user(dest, NULL);

	if (!best || !lp_path_is_transit(best) || has_label_index(best)) {
		user_free(user);
		return false;
	}

	if (user)
		follow(user, best);
	else
		lp_fec_reset(dest);
	return true;
}

static int on_best_path(struct bgp_dest *dest, struct bgp_path_info *best)
{
	safi_t safi = bgp_dest_table(dest)->safi;

	if (contexts_count(&contexts))
		for (struct bgp_path_info *path = bgp_dest_get_bgp_path_info(dest); path;
		     path = path->next)
			follow_path(dest, path);

	return safi == SAFI_UNICAST ? follow_prefix(dest, best) : safi == SAFI_MPLS_VPN;
}

static int on_path_reaped(struct bgp_dest *dest, struct bgp_path_info *path)
{
	user_free(find_user(dest, path));
	return 0;
}

static int on_instance_deleted(struct bgp *bgp)
{
	struct user *user;

	frr_each_safe (users, &users, user)
		if (bgp_dest_table(user->dest)->bgp == bgp)
			user_free(user);
	return 0;
}

static int on_pool_restarted(void)
{
	struct user *user;

	frr_each (users, &users, user) {
		if (!user->path)
			lp_fec_forget(user->dest, user->binding->lsp.label);
		lp_lsp_forget_label(&user->binding->lsp);
		user->waiting = true;
	}
	return 0;
}

static int on_zebra_reconnected(void)
{
	struct user *user;

	frr_each (users, &users, user)
		if (!user->path)
			lp_fec_watch(user->dest);
	return 0;
}

void lp_bindings_init(void)
{
	hook_register(bgp_label_bind, on_best_path);
	hook_register(bgp_path_reaped, on_path_reaped);
	hook_register(bgp_inst_delete, on_instance_deleted);
	hook_register(bgp_lp_restarted, on_pool_restarted);
	hook_register(lp_pool_retry, on_retry);
	hook_register(bgp_zebra_reconnected, on_zebra_reconnected);
}
