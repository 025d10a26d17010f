// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/device.h"

#include <bpf/libbpf.h>
#include <linux/if_packet.h>
#include <netinet/icmp6.h>
#include <netinet/ip6.h>
#include <netinet/ip_icmp.h>

#include "lib/checksum.h"
#include "lib/stream.h"
#include "zebra/interface.h"
#include "zebra/router-id.h"
#include "zebra/zebra_router.h"

#include "zebra_ext/icmp.h"

#define ANSWER_TTL     64
#define MAX_STACK_SIZE (2 * LP_MAX_LABELS * sizeof(mpls_lse_t))
/* How much of the packet the answer quotes. Older traceroutes know no other size. */
#define QUOTE_SIZE 128

/* RFC 4884 and RFC 4950. */
#define EXTENSION_VERSION 2
#define CLASS_MPLS_STACK  1
#define TYPE_INCOMING	  1

static_assert(ETH_HLEN + MAX_STACK_SIZE + QUOTE_SIZE <= LP_PUNT_BYTES, "a punt is too short");

/* What follows the ICMP header. */
struct body {
	uint8_t quote[QUOTE_SIZE];
	struct extension {
		uint8_t version, reserved;
		uint16_t checksum;
		uint16_t object_size;
		uint8_t class, type;
		uint8_t stack[MAX_STACK_SIZE];
	} extension;
};

struct complaint {
	ifindex_t ifindex;
	/* 0 if the TTL has expired. */
	uint32_t mtu;
	struct body body;
	uint16_t body_size;
};

struct answer4 {
	struct ip ip;
	struct icmphdr icmp;
	struct body body;
};

struct answer6 {
	struct ip6_hdr ip;
	struct icmp6_hdr icmp;
	struct body body;
};

static struct ring_buffer *punts;
static struct event *reader;
static int packet_socket = -1;

/* A routable address of the interface that the packet came in by, or else the router id. */
static bool own_address(ifindex_t ifindex, afi_t afi, struct prefix *address)
{
	struct interface *ifp = if_lookup_by_index_per_ns(zebra_ns_lookup(NS_DEFAULT), ifindex);
	struct connected *each;

	if (!ifp)
		return false;

	frr_each (if_connected, ifp->connected, each) {
		*address = *each->address;
		if (address->family == afi2family(afi) &&
		    (afi == AFI_IP || !IN6_IS_ADDR_LINKLOCAL(&address->u.prefix6)))
			return true;
	}
	return !router_id_get(afi, address, ifp->vrf->info) &&
	       memcmp(&address->u.val, &in6addr_any, prefix_blen(address)) != 0;
}

static bool put_answer4(struct stream *s, const struct complaint *complaint)
{
	const uint16_t size = offsetof(struct answer4, body) + complaint->body_size;
	const uint8_t *packet = complaint->body.quote;
	struct answer4 answer = {
		{ .ip_v = IPVERSION, .ip_hl = sizeof(answer.ip) / 4, .ip_ttl = ANSWER_TTL },
		{ ICMP_TIME_EXCEEDED, ICMP_EXC_TTL },
		complaint->body,
	};
	struct prefix own;
	struct ip ip;

	/* RFC 1812 section 4.3.2.7 says what gets no answer. */
	memcpy(&ip, packet, sizeof(ip));
	if (ntohs(ip.ip_off) & IP_OFFMASK || (complaint->mtu && !(ntohs(ip.ip_off) & IP_DF)) ||
	    !ipv4_unicast_valid(&ip.ip_src) || IN_MULTICAST(ntohl(ip.ip_dst.s_addr)) ||
	    ip.ip_dst.s_addr == INADDR_BROADCAST ||
	    (ip.ip_p == IPPROTO_ICMP && !ICMP_INFOTYPE(packet[ip.ip_hl * sizeof(uint32_t)])) ||
	    !own_address(complaint->ifindex, AFI_IP, &own))
		return false;

	answer.ip.ip_len = htons(size);
	answer.ip.ip_p = IPPROTO_ICMP;
	answer.ip.ip_src = own.u.prefix4;
	answer.ip.ip_dst = ip.ip_src;
	answer.ip.ip_sum = in_cksum(&answer.ip, sizeof(answer.ip));
	if (complaint->mtu)
		answer.icmp = (struct icmphdr){ ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED };
	answer.icmp.un.gateway = htonl(QUOTE_SIZE / sizeof(uint32_t) << 16 | complaint->mtu);
	answer.icmp.checksum = in_cksum(&answer.icmp, size - sizeof(answer.ip));
	stream_put(s, &answer, size);
	return true;
}

static bool put_answer6(struct stream *s, const struct complaint *complaint)
{
	/* Packet Too Big has no field for the size of the quote, and so takes no extension. */
	const uint16_t size =
		sizeof(struct icmp6_hdr) + (complaint->mtu ? QUOTE_SIZE : complaint->body_size);
	const uint8_t *packet = complaint->body.quote;
	struct answer6 answer = {
		.icmp = { ICMP6_TIME_EXCEEDED, .icmp6_data8 = { QUOTE_SIZE / sizeof(uint64_t) } },
		.body = complaint->body,
	};
	struct ipv6_ph pseudo = { .ulpl = htonl(size), .next_hdr = IPPROTO_ICMPV6 };
	struct prefix own;
	struct ip6_hdr ip;

	/* As does RFC 4443 section 2.4. */
	memcpy(&ip, packet, sizeof(ip));
	if (IN6_IS_ADDR_MULTICAST(&ip.ip6_src) || IN6_IS_ADDR_UNSPECIFIED(&ip.ip6_src) ||
	    (!complaint->mtu && IN6_IS_ADDR_MULTICAST(&ip.ip6_dst)) ||
	    (ip.ip6_nxt == IPPROTO_ICMPV6 && !(packet[sizeof(ip)] & ICMP6_INFOMSG_MASK)))
		return false;

	/* The core under 6PE has only IPv4 addresses. */
	if (own_address(complaint->ifindex, AFI_IP6, &own))
		answer.ip.ip6_src = own.u.prefix6;
	else if (own_address(complaint->ifindex, AFI_IP, &own))
		ipv4_to_ipv4_mapped_ipv6(&answer.ip.ip6_src, own.u.prefix4);
	else
		return false;

	answer.ip.ip6_vfc = 6 << 4;
	answer.ip.ip6_plen = htons(size);
	answer.ip.ip6_nxt = IPPROTO_ICMPV6;
	answer.ip.ip6_hlim = ANSWER_TTL;
	pseudo.src = answer.ip.ip6_src;
	answer.ip.ip6_dst = pseudo.dst = ip.ip6_src;
	if (complaint->mtu)
		answer.icmp = (struct icmp6_hdr){ ICMP6_PACKET_TOO_BIG,
						  .icmp6_mtu = htonl(complaint->mtu) };
	answer.icmp.icmp6_cksum = in_cksum_with_ph6(&pseudo, &answer.icmp, size);
	stream_put(s, &answer, sizeof(answer.ip) + size);
	return true;
}

/* Copies the punt's labels, with a fresh TTL. Returns their size, or 0 if they have no bottom. */
static size_t put_stack(struct stream *s, const uint8_t *stack)
{
	for (size_t size = 0; size < MAX_STACK_SIZE;) {
		const uint8_t *entry = stack + size;

		stream_put(s, entry, sizeof(mpls_lse_t) - 1);
		stream_putc(s, ANSWER_TTL);
		size += sizeof(mpls_lse_t);
		if (entry[2] & 1)
			return size;
	}
	return 0;
}

static void add_extension(struct complaint *complaint, const uint8_t *stack, size_t stack_size)
{
	struct extension *extension = &complaint->body.extension;
	size_t size = offsetof(struct extension, stack) + stack_size;

	extension->version = EXTENSION_VERSION << 4;
	extension->object_size = htons(size - offsetof(struct extension, object_size));
	extension->class = CLASS_MPLS_STACK;
	extension->type = TYPE_INCOMING;
	memcpy(extension->stack, stack, stack_size);
	extension->checksum = in_cksum(extension, size);
	complaint->body_size = QUOTE_SIZE + size;
}

static bool put_frame(struct stream *s, const struct lp_punt *punt)
{
	const struct ethhdr *eth = (const void *)punt->frame;
	const uint8_t *stack = punt->frame + ETH_HLEN, *end = punt->frame + punt->size, *packet;
	struct complaint complaint = { punt->ifindex };

	/* For an IP packet the kernel answers, as soon as its route has the new MTU. */
	if (eth->h_proto != htons(ETH_P_MPLS_UC))
		return false;

	stream_putc(s, LP_IMPOSE_PLAIN);
	stream_putc(s, LP_IMPOSE_MAGIC);
	stream_putl(s, punt->id);
	stream_put(s, NULL, ETH_ALEN);
	stream_putw(s, ETH_P_MPLS_UC);
	packet = stack + put_stack(s, stack);
	if (packet == stack || end - packet < (ptrdiff_t)sizeof(struct ip) ||
	    (punt->room && punt->room <= packet - stack))
		return false;

	complaint.mtu = punt->room ? punt->room - (packet - stack) : 0;
	memcpy(complaint.body.quote, packet, MIN(end - packet, QUOTE_SIZE));
	add_extension(&complaint, stack, packet - stack);
	if (packet[0] >> 4 == 6)
		return end - packet >= sizeof(struct ip6_hdr) && put_answer6(s, &complaint);
	return packet[0] >> 4 == 4 && put_answer4(s, &complaint);
}

static int on_punt(void *unused, void *punt, size_t size)
{
	struct sockaddr_ll device = { AF_PACKET, htons(ETH_P_MPLS_UC) };
	struct stream *s = stream_new(LP_PUNT_BYTES);

	frr_with_mutex (&lp_dataplane.lock)
		device.sll_ifindex = lp_device_ifindex();

	if (put_frame(s, punt))
		sendto(packet_socket, STREAM_DATA(s), stream_get_endp(s), MSG_DONTWAIT,
		       (struct sockaddr *)&device, sizeof(device));
	stream_free(s);
	return 0;
}

static void on_readable(struct event *event)
{
	event_add_read(zrouter.master, on_readable, NULL, ring_buffer__epoll_fd(punts), &reader);
	ring_buffer__consume(punts);
}

int lp_icmp_start(void)
{
	packet_socket = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
	if (packet_socket < 0)
		return -errno;

	punts = ring_buffer__new(lp_dataplane.map.punts, on_punt, NULL, NULL);
	if (!punts)
		return -errno;

	event_add_read(zrouter.master, on_readable, NULL, ring_buffer__epoll_fd(punts), &reader);
	return 0;
}

void lp_icmp_finish(void)
{
	event_cancel(&reader);
	ring_buffer__free(punts);
	if (packet_socket >= 0)
		close(packet_socket);
}
