// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/multi/attribute.h"

#include "lib/darr.h"
#include "lib/jhash.h"

#include "bgpd_ext/attr.h"
#include "bgpd_ext/forwarding/leg.h"
#include "bgpd_ext/peer.h"
#include "include/seed.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_MULTI, "Labelplane MNH");
DEFINE_MTYPE_STATIC(LABELPLANE, LP_CHARGE, "Labelplane MNH next hop");

PREDECL_RBTREE_UNIQ(charges);

/* One endpoint of one neighbor. */
struct charge {
	struct charges_item item;
	const struct peer *peer;
	struct prefix address;
	uint32_t label, color;
	unsigned long legs;
};

static int multi_cmp(const struct lp_multi *a, const struct lp_multi *b)
{
	return numcmp(a->value.left, b->value.left)
		       ?: memcmp(a->value.next, b->value.next, a->value.left);
}

static uint32_t multi_hash(const struct lp_multi *multi)
{
	return multi->hash;
}

static int charge_cmp(const struct charge *a, const struct charge *b)
{
	int order = numcmp((uintptr_t)a->peer, (uintptr_t)b->peer) ?: numcmp(a->label, b->label);

	return order ?: numcmp(a->color, b->color) ?: prefix_cmp(&a->address, &b->address);
}

DECLARE_HASH(lp_multis, struct lp_multi, item, multi_cmp, multi_hash);
DECLARE_RBTREE_UNIQ(charges, struct charge, item, charge_cmp);

static struct lp_multis_head multis = INIT_HASH(multis);
static struct charges_head charges = INIT_RBTREE_UNIQ(charges);

bool lp_multi_is_instruction(const struct lp_mnh_leg *leg)
{
	return !leg->problem && leg->role != LP_MNH_DESCRIPTOR;
}

struct lp_multi *lp_multi_get(struct lp_cursor value, const char **problem)
{
	struct lp_multi wanted = { .hash = jhash(value.next, value.left, lp_hash_seed()),
				   .value = value };
	struct lp_multi *multi = lp_multis_find(&multis, &wanted);
	size_t count;

	*problem = multi ? NULL : lp_mnh_read(value, &wanted.mnh, 0);
	if (multi || *problem)
		return lp_multi_hold(multi);

	count = wanted.mnh.count;
	multi = XMALLOC(MTYPE_LP_MULTI,
			sizeof(*multi) + count * sizeof(struct lp_mnh_leg) + value.left);
	*multi = wanted;
	multi->mnh.legs = (struct lp_mnh_leg *)(multi + 1);
	multi->value.next = memcpy(multi->mnh.legs + count, value.next, value.left);
	lp_mnh_read(multi->value, &multi->mnh, count);
	for (const struct lp_mnh_leg *leg = multi->mnh.legs; leg < multi->mnh.legs + count; leg++) {
		multi->forwards |= lp_multi_is_instruction(leg);
		multi->has_primary |= !leg->problem && leg->role == LP_MNH_PRIMARY;
	}

	lp_multis_add(&multis, multi);
	return lp_multi_hold(multi);
}

struct lp_multi *lp_multi_make(const struct lp_mnh *mnh)
{
	uint8_t *octets = XMALLOC(MTYPE_TMP, LP_MNH_MAX_SIZE(mnh->count));
	const char *problem;
	struct lp_multi *multi =
		lp_multi_get((struct lp_cursor){ octets, lp_mnh_write(octets, mnh) }, &problem);

	XFREE(MTYPE_TMP, octets);
	return multi;
}

struct lp_multi *lp_multi_hold(struct lp_multi *multi)
{
	if (multi)
		multi->references++;
	return multi;
}

struct lp_multi *lp_multi_of(const struct attr *attr)
{
	const struct lp_attr *data = lp_attr(attr);

	if (!data->multi || data->own_multi)
		return data->multi;
	return lp_attr_has_next_hop(attr, data->multi->mnh.address) ? data->multi : NULL;
}

struct lp_multi *lp_path_multi(const struct bgp_path_info *path)
{
	struct lp_multi *multi = lp_multi_of(path->attr);

	return multi && multi->forwards && lp_path_is_learned(path) &&
			       bgp_dest_table(path->net)->bgp->inst_type != BGP_INSTANCE_TYPE_VIEW
		       ? multi
		       : NULL;
}

void lp_multi_give_address(struct lp_mnh_leg *leg, const struct prefix *address)
{
	bool ipv4 = address->family == AF_INET;

	lp_mnh_give(leg, ipv4 ? LP_MNH_IPV4 : LP_MNH_IPV6);
	memcpy(ipv4 ? leg->ipv4 : leg->ipv6, &address->u, prefix_blen(address));
}

struct prefix lp_multi_leg_address(const struct lp_mnh_leg *leg)
{
	struct prefix address = {};

	if (lp_mnh_has(leg, LP_MNH_IPV4)) {
		address.family = AF_INET;
		memcpy(&address.u, leg->ipv4, sizeof(leg->ipv4));
	} else if (lp_mnh_has(leg, LP_MNH_IPV6) || lp_mnh_has(leg, LP_MNH_SID)) {
		address.family = AF_INET6;
		memcpy(&address.u, lp_mnh_has(leg, LP_MNH_IPV6) ? leg->ipv6 : leg->sid,
		       sizeof(leg->ipv6));
	}

	if (address.family == AF_INET6 && IS_MAPPED_IPV6(&address.u.prefix6)) {
		struct in6_addr mapped = address.u.prefix6;

		address = (struct prefix){ .family = AF_INET };
		ipv4_mapped_ipv6_to_ipv4(&mapped, &address.u.prefix4);
	}
	address.prefixlen = prefix_blen(&address) * 8;
	return address;
}

static void count_leg(const struct lp_mnh_leg *leg, struct peer *peer, int step)
{
	struct charge wanted = { .peer = peer,
				 .address = lp_multi_leg_address(leg),
				 .label = leg->label,
				 .color = leg->color };
	struct charge *charge = charges_find(&charges, &wanted);

	if (!charge) {
		charge = memcpy(XMALLOC(MTYPE_LP_CHARGE, sizeof(*charge)), &wanted, sizeof(wanted));
		charges_add(&charges, charge);
		lp_peer(peer)->multi.next_hops++;
	}

	charge->legs += step;
	if (!charge->legs) {
		charges_del(&charges, charge);
		XFREE(MTYPE_LP_CHARGE, charge);
		lp_peer(peer)->multi.next_hops--;
	}
}

static void count_legs(const struct lp_multi *multi, struct peer *peer, int step)
{
	for (size_t i = 0; i < multi->mnh.count; i++)
		if (lp_multi_is_instruction(&multi->mnh.legs[i]))
			count_leg(&multi->mnh.legs[i], peer, step);
}

/* Its index, or -1. */
static int find_sender(const struct lp_multi *multi, const struct peer *peer)
{
	int index = darr_len(multi->senders);

	while (index-- && multi->senders[index] != peer)
		;
	return index;
}

bool lp_multi_charge(struct lp_multi *multi, struct peer *peer, uint32_t limit)
{
	if (find_sender(multi, peer) >= 0)
		return true;

	count_legs(multi, peer, 1);
	if (lp_peer(peer)->multi.next_hops > limit) {
		count_legs(multi, peer, -1);
		return false;
	}
	*darr_append(multi->senders) = peer;
	return true;
}

void lp_multi_forget_sender(struct peer *peer)
{
	struct lp_multi *multi;

	frr_each (lp_multis, &multis, multi) {
		int index = find_sender(multi, peer);

		if (index >= 0) {
			count_legs(multi, peer, -1);
			darr_remove(multi->senders, index);
		}
	}
}

void lp_multi_put(struct lp_multi *multi)
{
	struct peer **each;

	if (!multi || --multi->references)
		return;

	darr_foreach_p (multi->senders, each)
		count_legs(multi, *each, -1);
	darr_free(multi->senders);
	lp_multis_del(&multis, multi);
	XFREE(MTYPE_LP_MULTI, multi);
}
