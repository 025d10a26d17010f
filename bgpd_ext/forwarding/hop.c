// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/hop.h"

#include "bgpd_ext/forwarding/status.h"

static bool same_neighbor(const struct lp_hop *a, const struct lp_hop *b)
{
	return a->ifindex == b->ifindex && ipaddr_is_same(&a->gateway, &b->gateway);
}

bool lp_hop_equal(const struct lp_hop *a, const struct lp_hop *b)
{
	return same_neighbor(a, b) && a->vrf_id == b->vrf_id && a->onlink == b->onlink &&
	       a->cookie.value == b->cookie.value && !lp_stack_compare(&a->stack, &b->stack);
}

void lp_hops_init(struct lp_hops *hops)
{
	hops->count = 0;
	hops->watched = false;
	hops->problem = "the next hop is unreachable";
}

void lp_hops_add(struct lp_hops *hops, const struct lp_hop *hop)
{
	bool apart = hops->watched && lp_zebra_has_module();

	for (struct lp_hop *each = hops->hop; each < hops->hop + hops->count; each++) {
		if (each->rank == hop->rank &&
		    (apart ? lp_hop_equal(each, hop) : same_neighbor(each, hop))) {
			each->share += apart ? hop->share : 0;
			return;
		}
	}

	if (hops->count < array_size(hops->hop))
		hops->hop[hops->count++] = *hop;
	hops->problem = NULL;
}

static void sort_by_rank(struct lp_hops *hops)
{
	for (unsigned int i = 1; i < hops->count; i++) {
		struct lp_hop hop = hops->hop[i], *place = &hops->hop[i];

		for (; place > hops->hop && place[-1].rank > hop.rank; place--)
			*place = place[-1];
		*place = hop;
	}
}

static void weigh(struct lp_hop *begin, const struct lp_hop *end, unsigned int tier)
{
	double least = begin->share, most = begin->share;

	for (const struct lp_hop *each = begin; each < end; each++) {
		least = MIN(least, each->share);
		most = MAX(most, each->share);
	}
	for (struct lp_hop *each = begin; each < end; each++) {
		each->cookie.tier = tier;
		each->cookie.weight = least == most ? 1 : MAX(each->share / most * UINT16_MAX, 1);
	}
}

void lp_hops_finish(struct lp_hops *hops)
{
	struct lp_hop *begin = hops->hop, *end = begin, *last = begin + hops->count;

	sort_by_rank(hops);
	for (unsigned int tier = 0; begin < last; tier++, begin = end) {
		while (end < last && end->rank == begin->rank)
			end++;
		weigh(begin, end, tier);
	}
}

/* An empty stack becomes one implicit null, which is how zebra spells a pop. */
static struct zapi_nexthop to_zapi(const struct lp_hop *hop)
{
	bool ipv4 = IS_IPADDR_V4(&hop->gateway);
	struct zapi_nexthop nexthop = {
		.type = ipv4 ? NEXTHOP_TYPE_IPV4_IFINDEX : NEXTHOP_TYPE_IPV6_IFINDEX,
		.vrf_id = hop->vrf_id,
		.ifindex = hop->ifindex,
		.flags = ZAPI_NEXTHOP_FLAG_LABEL | (hop->onlink ? ZAPI_NEXTHOP_FLAG_ONLINK : 0),
		.weight = hop->cookie.weight,
		.label_num = hop->stack.depth ?: 1,
		.labels = { MPLS_LABEL_IMPLICIT_NULL },
	};

	memcpy(&nexthop.gate, &hop->gateway.ip, IPADDRSZ(&hop->gateway));
	memcpy(nexthop.labels, hop->stack.label, hop->stack.depth * sizeof(mpls_label_t));
	return nexthop;
}

struct nexthop *lp_hop_to_nexthop(const struct lp_hop *hop, bool watched)
{
	struct zapi_nexthop zapi = to_zapi(hop);
	struct nexthop *nexthop = nexthop_from_zapi_nexthop(&zapi);

	nexthop->weight = hop->cookie.weight >> 8 ?: 1;
	nexthop->cookie = watched ? hop->cookie.value : 0;
	return nexthop;
}

void lp_hops_to_zapi(const struct lp_hop *hops, unsigned int count, bool watched,
		     struct lp_zapi_nexthops to)
{
	*to.primaries = *to.backups = 0;
	for (const struct lp_hop *hop = hops; hop < hops + count; hop++) {
		struct zapi_nexthop *nexthop = hop->cookie.tier ? &to.backup[(*to.backups)++]
								: &to.primary[(*to.primaries)++];

		*nexthop = to_zapi(hop);
		if (watched && lp_zebra_has_module()) {
			SET_FLAG(nexthop->flags, ZAPI_NEXTHOP_FLAG_COOKIE);
			nexthop->cookie = hop->cookie.value;
		}
	}

	for (struct zapi_nexthop *each = to.primary;
	     *to.backups && each < to.primary + *to.primaries; each++) {
		SET_FLAG(each->flags, ZAPI_NEXTHOP_FLAG_HAS_BACKUP);
		for (; each->backup_num < MIN(*to.backups, NEXTHOP_MAX_BACKUPS); each->backup_num++)
			each->backup_idx[each->backup_num] = each->backup_num;
	}
}
