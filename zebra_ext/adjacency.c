// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/adjacency.h"

#include <bpf/bpf.h>

#include "zebra_ext/rtnl.h"

DEFINE_MTYPE_STATIC(LABELPLANE, ADJACENCY, "Labelplane adjacency");

#define NUD_HAS_ADDRESS \
	(NUD_PERMANENT | NUD_NOARP | NUD_REACHABLE | NUD_STALE | NUD_DELAY | NUD_PROBE)

/* With more unresolved neighbors than this, they take turns. */
#define PROBES_A_TICK 256

static int adjacency_cmp(const struct lp_adjacency *a, const struct lp_adjacency *b)
{
	return numcmp(a->ifindex, b->ifindex) ?: ipaddr_cmp(&a->gateway, &b->gateway);
}

DECLARE_RBTREE_UNIQ(lp_adjacencies, struct lp_adjacency, item, adjacency_cmp);

static struct lp_adjacencies_head adjacencies = INIT_RBTREE_UNIQ(adjacencies);

static struct lp_request neighbor_request(const struct lp_adjacency *adjacency, uint16_t type,
					  uint16_t flags)
{
	struct lp_request request = lp_neighbor_request(type, flags, adjacency->ifindex);

	request.neighbor.ndm_family = ipaddr_family(&adjacency->gateway);
	nl_attr_put(LP_INTO(request), NDA_DST, &adjacency->gateway.ip,
		    IPADDRSZ(&adjacency->gateway));
	return request;
}

/*
 * Reads the kernel's neighbor entry into value. One that is missing or being
 * resolved leaves the known address in use. Returns whether it needs a probe.
 */
static bool read_neighbor(const struct lp_adjacency *adjacency, struct lp_adjacency_value *value)
{
	struct lp_request request = neighbor_request(adjacency, RTM_GETNEIGH, 0);
	struct nlmsghdr *answer = lp_rtnl_get(&request);
	struct rtattr *table[NDA_MAX + 1];
	const struct ndmsg *neighbor;

	if (!answer)
		return true;

	neighbor = NLMSG_DATA(answer);
	lp_rtnl_attributes(answer, table, NDA_MAX);
	if ((neighbor->ndm_state & NUD_HAS_ADDRESS) && table[NDA_LLADDR] &&
	    RTA_PAYLOAD(table[NDA_LLADDR]) == LP_MAC_SIZE) {
		memcpy(value->destination, RTA_DATA(table[NDA_LLADDR]), LP_MAC_SIZE);
		value->state = LP_ADJACENCY_UP;
	} else if (neighbor->ndm_state & NUD_FAILED) {
		value->state = LP_ADJACENCY_UNRESOLVED;
	}

	/* A probe would take an entry away from whoever configured or learned it. */
	return !(neighbor->ndm_flags & NTF_EXT_LEARNED) &&
	       !(neighbor->ndm_state & ~(NUD_STALE | NUD_FAILED));
}

static void probe(const struct lp_adjacency *adjacency)
{
	struct lp_request request = neighbor_request(adjacency, RTM_NEWNEIGH, NLM_F_CREATE);

	request.neighbor.ndm_flags = NTF_USE;
	lp_rtnl_change(&request);
}

static void refresh(struct lp_adjacency *adjacency)
{
	const struct lp_link *link = lp_link_get(adjacency->ifindex);
	struct lp_adjacency_value value = adjacency->value;

	if (link) {
		memcpy(value.source, link->mac, LP_MAC_SIZE);
		value.mtu = link->mtu;
	}

	if (!link || !link->up) {
		value.state = LP_ADJACENCY_LINK_DOWN;
	} else if (IS_IPADDR_NONE(&adjacency->gateway)) {
		memcpy(value.destination, link->mac, LP_MAC_SIZE);
		value.state = LP_ADJACENCY_UP;
	} else {
		if (value.state == LP_ADJACENCY_LINK_DOWN)
			value.state = LP_ADJACENCY_UNRESOLVED;
		if (read_neighbor(adjacency, &value))
			probe(adjacency);
	}

	if (memcmp(&value, &adjacency->value, sizeof(value)) != 0 &&
	    !bpf_map_update_elem(lp_dataplane.map.adjacencies, &adjacency->id, &value, BPF_ANY))
		adjacency->value = value;
}

struct lp_adjacency *lp_adjacency_get(ifindex_t ifindex, const struct ipaddr *gateway)
{
	struct lp_adjacency key = { .ifindex = ifindex, .gateway = *gateway };
	struct lp_adjacency *adjacency = lp_adjacencies_find(&adjacencies, &key);

	if (adjacency)
		return adjacency;

	key.id = ++lp_dataplane.last_id.adjacency;
	key.value.ifindex = ifindex;
	key.value.state = LP_ADJACENCY_UNRESOLVED;
	if (bpf_map_update_elem(lp_dataplane.map.adjacencies, &key.id, &key.value, BPF_NOEXIST))
		return NULL;

	adjacency = XMALLOC(MTYPE_ADJACENCY, sizeof(*adjacency));
	*adjacency = key;
	lp_adjacencies_add(&adjacencies, adjacency);
	refresh(adjacency);
	return adjacency;
}

const struct lp_adjacency *lp_adjacency_of_id(uint32_t id)
{
	const struct lp_adjacency *adjacency;

	frr_each (lp_adjacencies_const, &adjacencies, adjacency)
		if (adjacency->id == id)
			return adjacency;
	return NULL;
}

void lp_adjacencies_refresh(ifindex_t ifindex)
{
	struct lp_adjacency key = { .ifindex = ifindex };
	struct lp_adjacency *adjacency = lp_adjacencies_find_gteq(&adjacencies, &key);

	while (adjacency && (ifindex == IFINDEX_INTERNAL || adjacency->ifindex == ifindex)) {
		refresh(adjacency);
		adjacency = lp_adjacencies_next(&adjacencies, adjacency);
	}
}

void lp_adjacencies_neighbor_event(struct nlmsghdr *message)
{
	const struct ndmsg *neighbor = NLMSG_DATA(message);
	struct lp_adjacency *adjacency, key = { .ifindex = neighbor->ndm_ifindex };
	struct rtattr *table[NDA_MAX + 1];

	if (neighbor->ndm_family != AF_INET && neighbor->ndm_family != AF_INET6)
		return;

	key.gateway.ipa_type = neighbor->ndm_family == AF_INET ? IPADDR_V4 : IPADDR_V6;
	lp_rtnl_attributes(message, table, NDA_MAX);
	if (!table[NDA_DST] || RTA_PAYLOAD(table[NDA_DST]) != IPADDRSZ(&key.gateway))
		return;

	/* The message may be old by now, so it only says where to look. */
	memcpy(&key.gateway.ip, RTA_DATA(table[NDA_DST]), IPADDRSZ(&key.gateway));
	adjacency = lp_adjacencies_find(&adjacencies, &key);
	if (adjacency)
		refresh(adjacency);
}

void lp_adjacencies_tick(void)
{
	static unsigned int ticks, turns = 1;
	unsigned int unresolved = 0;
	struct lp_adjacency *adjacency;

	frr_each_safe (lp_adjacencies, &adjacencies, adjacency) {
		if (!adjacency->references) {
			bpf_map_delete_elem(lp_dataplane.map.adjacencies, &adjacency->id);
			lp_adjacencies_del(&adjacencies, adjacency);
			XFREE(MTYPE_ADJACENCY, adjacency);
		} else if (adjacency->value.state == LP_ADJACENCY_UNRESOLVED &&
			   unresolved++ % turns == ticks % turns) {
			refresh(adjacency);
		}
	}
	turns = unresolved / PROBES_A_TICK + 1;
	ticks++;
}
