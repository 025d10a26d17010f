// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/namespace/grant.h"

#include "bgpd/bgp_updgrp.h"

#include "bgpd_ext/forwarding/binding.h"
#include "bgpd_ext/namespace/tie.h"
#include "bgpd_ext/reroute/config.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_GRANT, "Labelplane granted label");

PREDECL_DLIST(retained);

struct grant {
	unsigned int references;
	/* As long as its label goes on forwarding after another has replaced it. */
	unsigned int seconds;
	struct retained_item item;
	struct event *expiry;
	/* They lead into the namespace that protects the route's address. */
	bool guarded;
	/* The route's label, and its extra-domain label if that went with it. */
	struct lp_private *labels[2];
};

DECLARE_DLIST(retained, struct grant, item);

static struct retained_head retained = INIT_DLIST(retained);

static struct lp_private *admit(struct lp_namespace *namespace, uint32_t label,
				const struct lp_namespace *guard)
{
	struct lp_private *priv = lp_private_get(namespace, label);

	if (!priv->grants++ || (guard && (!priv->guards || priv->guarded_by != guard->number)))
		lp_private_mark(priv);
	if (guard) {
		priv->guards++;
		priv->guarded_by = guard->number;
	}
	return priv;
}

static void revoke_label(struct lp_private *priv, bool guarded)
{
	priv->grants--;
	priv->guards -= guarded;
	if (!priv->grants || (guarded && !priv->guards))
		lp_private_mark(priv);
}

static struct lp_namespace *guard_of(struct update_subgroup *subgroup,
				     const struct bgp_path_info *path)
{
	safi_t safi = SUBGRP_SAFI(subgroup);

	if (safi != SAFI_LABELED_UNICAST && !lp_is_transport(safi))
		return NULL;
	return lp_namespace_at(LP_BY_PROTECT, bgp_dest_get_prefix(path->net));
}

void *lp_grant(struct update_subgroup *subgroup, const struct bgp_path_info *path,
	       const struct attr *attr, struct lp_choice *choice)
{
	uint32_t number = lp_subgroup_tie(subgroup);
	struct lp_namespace *guard, *namespace = number ? lp_namespace_of_number(number) : NULL;
	uint32_t *label = &choice->stack.label[0];
	const struct lp_lsp *alternative = NULL;
	struct grant *grant;

	if (!namespace || !(lp_path_is_transit(path) ? choice->next_hop_is_ours
						     : lp_next_hop_is_us(subgroup, path, attr)))
		return NULL;

	guard = guard_of(subgroup, path);
	if (guard && *label < LP_LABEL_UNRESERVED)
		*label = lp_context_label(guard, 0) ?: LP_LABEL_IMPLICIT_NULL;
	if (*label < LP_LABEL_UNRESERVED && *label != LP_LABEL_IPV4_NULL &&
	    *label != LP_LABEL_IPV6_NULL)
		return NULL;

	grant = XCALLOC(MTYPE_LP_GRANT, sizeof(*grant));
	grant->guarded = guard;
	grant->seconds = lp_reroutes(path->net) ? lp_reroute_config.retention : 0;
	grant->labels[0] = admit(namespace, *label, guard);
	if (choice->has_extra_domain_label)
		alternative = lp_bound_extra_domain_lsp(path);
	if (alternative && alternative->label != MPLS_LABEL_NONE)
		grant->labels[1] = admit(namespace, alternative->label, guard);
	return grant;
}

static void grant_free(struct grant *grant)
{
	for (size_t i = 0; i < array_size(grant->labels) && grant->labels[i]; i++)
		revoke_label(grant->labels[i], grant->guarded);
	event_cancel(&grant->expiry);
	XFREE(MTYPE_LP_GRANT, grant);
}

static void expire(struct event *event)
{
	retained_del(&retained, EVENT_ARG(event));
	grant_free(EVENT_ARG(event));
}

static bool is_relabeled(const struct grant *old, const struct grant *new)
{
	return new && old->guarded == new->guarded &&
	       old->labels[0]->namespace == new->labels[0]->namespace &&
	       (old->labels[0] != new->labels[0] || old->labels[1] != new->labels[1]);
}

static int on_advertisement(void *taken, void *released)
{
	struct grant *grant = released;

	if (taken)
		((struct grant *)taken)->references++;
	if (!grant || --grant->references)
		return 0;

	if (grant->seconds && is_relabeled(grant, taken)) {
		retained_add_tail(&retained, grant);
		event_add_timer(bm->master, expire, grant, grant->seconds, &grant->expiry);
	} else {
		grant_free(grant);
	}
	return 0;
}

struct listing {
	const struct lp_private *priv;
	struct lp_users *users;
};

static void list_advertisement(const struct listing *listing, const struct bgp_adj_out *adj)
{
	const struct grant *grant = adj->ext;
	const struct peer_af *family;

	if (!grant || (grant->labels[0] != listing->priv && grant->labels[1] != listing->priv))
		return;

	SUBGRP_FOREACH_PEER (adj->subgroup, family) {
		json_object *user = lp_users_add_route(
			listing->users, adj->dest, NULL,
			grant->labels[0] == listing->priv ? "" : ", extra-domain");

		if (user)
			json_object_string_add(user, "advertisedTo", family->peer->host);
	}
}

static int list_group(struct update_group *group, void *context)
{
	const struct listing *listing = context;
	struct update_subgroup *subgroup;
	const struct bgp_adj_out *adj;

	UPDGRP_FOREACH_SUBGRP (group, subgroup)
		if (lp_subgroup_tie(subgroup) == listing->priv->namespace->number)
			SUBGRP_FOREACH_ADJ (subgroup, adj)
				list_advertisement(listing, adj);
	return UPDWALK_CONTINUE;
}

void lp_grants_list(const struct lp_private *priv, struct lp_users *users)
{
	struct listnode *node;
	struct bgp *bgp;

	for (ALL_LIST_ELEMENTS_RO(bm->bgp, node, bgp))
		update_group_walk(bgp, list_group, &(struct listing){ priv, users });
}

static int on_instance_deleted(struct bgp *bgp)
{
	struct grant *grant;

	while (bgp == bgp_get_default() && (grant = retained_pop(&retained)))
		grant_free(grant);
	return 0;
}

void lp_grants_init(void)
{
	hook_register(bgp_adj_out_ext, on_advertisement);
	hook_register(bgp_inst_delete, on_instance_deleted);
}
