// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/attr.h"

#include "lib/darr.h"
#include "lib/jhash.h"
#include "lib/libfrr.h"

#include "bgpd_ext/multi/attribute.h"
#include "include/seed.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_ATTR, "Labelplane attribute");

/* MP_REACH_NLRI with the longest next hop, a path id, and a flowspec rule as the longest route. */
#define ROOM_FOR_A_ROUTE (64 + UINT8_MAX)

PREDECL_HASH(shared_attrs);

struct shared {
	struct bgp_attr_ext ext;
	struct shared_attrs_item item;
	/* It is among the recent ones. */
	bool recent;
	struct lp_attr data;
	uint8_t octets[];
};

static int wire_cmp(const struct lp_wire_attribute *a, const struct lp_wire_attribute *b)
{
	int order = numcmp(a->value.left, b->value.left);

	if (order || !a->value.left)
		return order;
	return numcmp(a->flags, b->flags) ?: memcmp(a->value.next, b->value.next, a->value.left);
}

static int data_cmp(const struct lp_attr *a, const struct lp_attr *b)
{
	int order = lp_stack_compare(&a->stack, &b->stack)
			    ?: numcmp(a->no_alt_labels, b->no_alt_labels);

	order = order ?: numcmp((uintptr_t)a->multi, (uintptr_t)b->multi);
	order = order ?: numcmp(a->own_multi, b->own_multi) ?: numcmp(a->sends_multi, b->sends_multi);
	return order ?: numcmp(a->build_multi, b->build_multi) ?: wire_cmp(&a->nhc, &b->nhc);
}

static uint32_t data_hash(const struct lp_attr *data)
{
	return jhash(data->nhc.value.next, data->nhc.value.left,
		     jhash2(data->stack.label, data->stack.depth,
			    data->multi ? data->multi->hash : lp_hash_seed()));
}

static int shared_cmp(const struct shared *a, const struct shared *b)
{
	return data_cmp(&a->data, &b->data);
}

static uint32_t shared_hash(const struct shared *shared)
{
	return shared->ext.hash;
}

DECLARE_HASH(shared_attrs, struct shared, item, shared_cmp, shared_hash);

static const struct lp_attr empty;
static struct shared_attrs_head all = INIT_HASH(all);
/* A darr of those that lp_attr_set() holds. */
static struct shared **recent;
static struct event *releaser;

const struct lp_attr *lp_attr(const struct attr *attr)
{
	return attr->ext ? &container_of(attr->ext, const struct shared, ext)->data : &empty;
}

static void shared_free(struct bgp_attr_ext *ext)
{
	struct shared *shared = container_of(ext, struct shared, ext);

	shared_attrs_del(&all, shared);
	lp_multi_put(shared->data.multi);
	XFREE(MTYPE_LP_ATTR, shared);
}

static struct shared *shared_get(const struct lp_attr *data)
{
	struct shared wanted = { .ext = { .hash = data_hash(data), .free = shared_free },
				 .data = *data };
	struct shared *shared = shared_attrs_find(&all, &wanted);

	if (!shared) {
		shared = XMALLOC(MTYPE_LP_ATTR, sizeof(*shared) + data->nhc.value.left);
		*shared = wanted;
		if (data->nhc.value.left)
			shared->data.nhc.value.next =
				memcpy(shared->octets, data->nhc.value.next, data->nhc.value.left);
		lp_multi_hold(data->multi);
		shared_attrs_add(&all, shared);
	}
	return shared;
}

static void release_recent(struct event *event)
{
	struct shared **each;

	darr_foreach_p (recent, each) {
		(*each)->recent = false;
		bgp_attr_ext_unref(&(struct bgp_attr_ext *){ &(*each)->ext });
	}
	darr_free(recent);
}

void lp_attr_set(struct attr *attr, const struct lp_attr *data)
{
	struct shared *shared = data_cmp(data, &empty) ? shared_get(data) : NULL;

	attr->ext = shared ? &shared->ext : NULL;
	if (!shared || shared->recent)
		return;

	shared->recent = true;
	shared->ext.refcnt++;
	*darr_append(recent) = shared;
	event_add_event(bm->master, release_recent, NULL, 0, &releaser);
}

void lp_attr_set_received(struct attr *attr, const struct lp_attr *data)
{
	struct bgp_attr_ext *old = attr->ext;

	lp_attr_set(attr, data);
	if (attr->ext)
		attr->ext->refcnt++;
	bgp_attr_ext_unref(&old);
}

bool lp_attr_has_next_hop(const struct attr *attr, struct lp_cursor address)
{
	const struct in_addr *vpn = &attr->mp_nexthop_global_in;
	const struct in_addr *ipv4 =
		attr->mp_nexthop_len == BGP_ATTR_NHLEN_VPNV4 ? vpn : &attr->nexthop;

	if (attr->mp_nexthop_len >= IPV6_MAX_BYTELEN)
		return address.left == IPV6_MAX_BYTELEN &&
		       !memcmp(address.next, &attr->mp_nexthop_global, IPV6_MAX_BYTELEN);
	/* "set ipv4 vpn next-hop" changes only the one, and leaves a length of 4. */
	if (vpn->s_addr && vpn->s_addr != ipv4->s_addr)
		return false;
	return address.left ? address.left == IPV4_MAX_BYTELEN &&
				      !memcmp(address.next, ipv4, IPV4_MAX_BYTELEN)
			    : !ipv4->s_addr;
}

bool lp_put_attribute(struct stream *s, const struct peer *peer, uint8_t code,
		      const struct lp_wire_attribute *attribute)
{
	size_t size = attribute->value.left;
	uint8_t flags = attribute->flags;

	if (!size)
		return true;
	if (stream_get_endp(s) + size + ROOM_FOR_A_ROUTE > peer->max_packet_size)
		return false;

	COND_FLAG(flags, BGP_ATTR_FLAG_EXTLEN, size > UINT8_MAX);
	stream_putc(s, flags);
	stream_putc(s, code);
	if (size > UINT8_MAX)
		stream_putw(s, size);
	else
		stream_putc(s, size);
	stream_put(s, attribute->value.next, size);
	return true;
}

static int on_exit_now(void)
{
	event_cancel(&releaser);
	release_recent(NULL);
	return 0;
}

void lp_attrs_init(void)
{
	hook_register(frr_fini, on_exit_now);
}
