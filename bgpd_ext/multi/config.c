// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/multi/config.h"

#include "lib/darr.h"
#include "bgpd/bgp_ecommunity.h"
#include "bgpd/bgp_packet.h"

#include "bgpd_ext/model.h"
#include "bgpd_ext/multi/multi.h"
#include "bgpd_ext/namespace/namespace.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_SET_NAME, "Labelplane name of a set");

#define DEFAULT_ATTRIBUTE  255
#define DEFAULT_CAPABILITY 239
#define DEFAULT_LEG_LIMIT  64

struct named {
	char *name;
	struct lp_multi *multi;
};

struct lp_multi_config lp_multi_config = { DEFAULT_ATTRIBUTE, DEFAULT_CAPABILITY,
					   DEFAULT_LEG_LIMIT };
/* A darr. */
static struct named *sets;
static struct event *asker;

struct lp_multi *lp_multi_named(const char *name)
{
	const struct named *each;

	darr_foreach_p (sets, each)
		if (strmatch(each->name, name))
			return each->multi;
	return NULL;
}

/* Stored routes are of no use, since they are without the attributes that were ignored. */
static void ask(struct peer *peer)
{
	safi_t safi;
	afi_t afi;

	/* So that what it sends again is counted against the present limit. */
	lp_multi_forget_sender(peer);
	FOREACH_AFI_SAFI (afi, safi)
		if (peer->afc_nego[afi][safi])
			bgp_route_refresh_send(peer, afi, safi, 0, 0, 0, BGP_ROUTE_REFRESH_NORMAL);
}

static void ask_again(struct event *event)
{
	struct listnode *instances, *peers;
	struct peer *peer;
	struct bgp *bgp;

	for (ALL_LIST_ELEMENTS_RO(bm->bgp, instances, bgp))
		for (ALL_LIST_ELEMENTS_RO(bgp->peer, peers, peer))
			if (peer_established(peer->connection) && lp_multi_negotiated(peer) &&
			    CHECK_FLAG(peer->cap, PEER_CAP_REFRESH_RCV))
				ask(peer);
}

void lp_multi_ask_again(void)
{
	event_add_event(bm->master, ask_again, NULL, 0, &asker);
}

/* The leaf's text. If there is one, the leg has that argument. */
static const char *argument(const struct lyd_node *node, const char *leaf, struct lp_mnh_leg *leg,
			    enum lp_mnh_argument which)
{
	if (lp_leaf(node, leaf))
		lp_mnh_give(leg, which);
	return lp_leaf(node, leaf);
}

static uint64_t number(const char *text)
{
	return text ? strtoull(text, NULL, 10) : 0;
}

static void read_endpoint(const struct lyd_node *node, struct lp_mnh_leg *leg)
{
	const char *address = lp_leaf(node, "address"), *text;
	struct ecommunity *target;
	struct prefix_rd rd;

	if (address && inet_pton(AF_INET, address, leg->ipv4))
		lp_mnh_give(leg, LP_MNH_IPV4);
	else if (address && inet_pton(AF_INET6, address, leg->ipv6))
		lp_mnh_give(leg, LP_MNH_IPV6);
	leg->label = number(argument(node, "via-label", leg, LP_MNH_LABEL));

	text = argument(node, "rd", leg, LP_MNH_RD);
	if (text && str2prefix_rd(text, &rd))
		memcpy(leg->rd, rd.val, sizeof(leg->rd));

	text = argument(node, "rt", leg, LP_MNH_RT);
	target = text ? ecommunity_str2com(text, ECOMMUNITY_ROUTE_TARGET, 0) : NULL;
	if (target)
		memcpy(leg->rt, target->val, sizeof(leg->rt));
	ecommunity_free(&target);
}

struct lp_mnh_leg lp_multi_read_leg(const struct lyd_node *node)
{
	struct lp_mnh_leg leg = {
		.role = lp_leaf(node, "backup") ? LP_MNH_BACKUP : LP_MNH_PRIMARY,
		.action = yang_dnode_get_enum(node, "action"),
		.preference = number(lp_leaf(node, "preference")),
		.entropy = lp_leaf(node, "entropy"),
	};

	read_endpoint(node, &leg);
	if (argument(node, "proximity", &leg, LP_MNH_PROXIMITY))
		leg.proximity = yang_dnode_get_enum(node, "proximity");
	leg.color = number(argument(node, "color", &leg, LP_MNH_COLOR));
	leg.share = number(argument(node, "share", &leg, LP_MNH_SHARE));
	leg.bandwidth = number(argument(node, "bandwidth", &leg, LP_MNH_BANDWIDTH));
	leg.index = number(argument(node, "index", &leg, LP_MNH_INDEX));
	leg.dscp = number(argument(node, "dscp", &leg, LP_MNH_DSCP));
	if (argument(node, "labels", &leg, LP_MNH_STACK))
		lp_stack_parse(lp_leaf(node, "labels"), &leg.stack);
	if (argument(node, "sid", &leg, LP_MNH_SID))
		inet_pton(AF_INET6, lp_leaf(node, "sid"), leg.sid);
	return leg;
}

static struct lp_multi *read_set(const struct lyd_node *root, const char *name)
{
	const struct lyd_node *node, *by_number[UINT8_MAX + 1] = {};
	struct lp_mnh mnh = {};
	struct lp_multi *multi;

	lp_each_child (root, "leg", node)
		if (strmatch(lp_leaf(node, "set"), name))
			by_number[yang_dnode_get_uint8(node, "number")] = node;
	for (size_t i = 0; i < array_size(by_number); i++)
		if (by_number[i])
			*darr_append(mnh.legs) = lp_multi_read_leg(by_number[i]);

	mnh.count = darr_len(mnh.legs);
	multi = lp_multi_make(&mnh);
	darr_free(mnh.legs);
	return multi;
}

static void free_sets(void)
{
	struct named *each;

	darr_foreach_p (sets, each) {
		XFREE(MTYPE_LP_SET_NAME, each->name);
		lp_multi_put(each->multi);
	}
	darr_free(sets);
}

static void set_limits(uint8_t attribute, uint8_t capability, unsigned int legs)
{
	struct lp_multi_config old = lp_multi_config;

	lp_multi_config = (struct lp_multi_config){ attribute, capability, legs, old.builders };
	if (attribute != old.attribute_code || capability != old.capability_code)
		lp_multi_reset_sessions();
	else if (legs != old.leg_limit)
		lp_multi_ask_again();
}

static void apply_finish(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *root = args->dnode, *node;

	set_limits(yang_dnode_get_uint8(root, "attribute-code"),
		   yang_dnode_get_uint8(root, "capability-code"),
		   yang_dnode_get_uint8(root, "maximum-legs"));
	free_sets();
	lp_each_child (root, "leg", node) {
		const char *name = lp_leaf(node, "set");

		if (!lp_multi_named(name))
			*darr_append(sets) = (struct named){ XSTRDUP(MTYPE_LP_SET_NAME, name),
							     read_set(root, name) };
	}
	lp_multi_routemaps_refresh();
	lp_namespaces_refresh();
}

const struct frr_yang_module_info lp_multi_yang_info = {
	.name = "frr-labelplane-multi-nexthop",
	.ignore_cfg_cbs = true,
	.nodes = {
		{ .xpath = LP_MULTI_PATH, .cbs.apply_finish = apply_finish },
		{ .xpath = NULL },
	},
};

static int on_instance_deleted(struct bgp *bgp)
{
	if (bgp != bgp_get_default())
		return 0;

	lp_model_remove(LP_MULTI_PATH);
	free_sets();
	if (!bm->terminating)
		set_limits(DEFAULT_ATTRIBUTE, DEFAULT_CAPABILITY, DEFAULT_LEG_LIMIT);
	return 0;
}

void lp_multi_config_init(void)
{
	lp_model_init(LP_MULTI_PATH);
	lp_multi_commands_init();
	hook_register(bgp_inst_delete, on_instance_deleted);
}
