// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/rtnl.h"

#include <linux/lwtunnel.h>

#include "lib/sockopt.h"

#define EVENT_BUFFER_BYTES (4 << 20)
#define READS_PER_TURN	   64

union datagram {
	struct nlmsghdr header;
	uint8_t room[NL_RCV_PKT_BUF_SIZE];
};

static int request_socket = -1;
static int event_socket = -1;
static void (*event_handler)(struct nlmsghdr *message);

struct lp_request lp_link_request(uint16_t type, uint16_t flags, ifindex_t ifindex)
{
	struct lp_request request = { .room = {} };

	request.header = (struct nlmsghdr){ NLMSG_LENGTH(sizeof(request.link)), type, flags };
	request.link.ifi_index = ifindex;
	return request;
}

struct lp_request lp_neighbor_request(uint16_t type, uint16_t flags, ifindex_t ifindex)
{
	struct lp_request request = { .room = {} };

	request.header = (struct nlmsghdr){ NLMSG_LENGTH(sizeof(request.neighbor)), type, flags };
	request.neighbor.ndm_ifindex = ifindex;
	return request;
}

/* The kernel has answered, with exactly one message, by the time that send() returns. */
struct nlmsghdr *lp_rtnl_get(struct lp_request *request)
{
	static union datagram answer;
	const struct nlmsgerr *verdict = NLMSG_DATA(&answer.header);
	ssize_t size;

	request->header.nlmsg_flags |= NLM_F_REQUEST;
	if (send(request_socket, request, request->header.nlmsg_len, 0) < 0)
		return NULL;

	size = recv(request_socket, &answer, sizeof(answer), MSG_DONTWAIT);
	if (size < 0)
		return NULL;

	if (!NLMSG_OK(&answer.header, size))
		errno = EMSGSIZE;
	else if (answer.header.nlmsg_type == NLMSG_ERROR && verdict->error)
		errno = -verdict->error;
	else
		return &answer.header;
	return NULL;
}

int lp_rtnl_change(struct lp_request *request)
{
	request->header.nlmsg_flags |= NLM_F_ACK;
	return lp_rtnl_get(request) ? 0 : -errno;
}

/* The kernel checks the encapsulation of a route before it finds that there is none to delete. */
bool lp_kernel_has_seg6(void)
{
	struct lp_request request = { .room = {} };

	request.header = (struct nlmsghdr){ NLMSG_LENGTH(sizeof(request.route)), RTM_DELROUTE };
	request.route = (struct rtmsg){ .rtm_family = AF_INET6, .rtm_dst_len = IPV6_MAX_BITLEN };
	nl_attr_put(LP_INTO(request), RTA_DST, &in6addr_any, sizeof(in6addr_any));
	nl_attr_put32(LP_INTO(request), RTA_TABLE, UINT32_MAX);
	nl_attr_put16(LP_INTO(request), RTA_ENCAP_TYPE, LWTUNNEL_ENCAP_SEG6);
	return lp_rtnl_change(&request) == -ESRCH;
}

void lp_rtnl_attributes(struct nlmsghdr *message, struct rtattr **table, int max)
{
	bool link = message->nlmsg_type == RTM_NEWLINK || message->nlmsg_type == RTM_DELLINK;
	size_t fixed = NLMSG_SPACE(link ? sizeof(struct ifinfomsg) : sizeof(struct ndmsg));

	netlink_parse_rtattr_flags(table, max, (struct rtattr *)((uint8_t *)message + fixed),
				   message->nlmsg_len - fixed, NLA_F_NESTED);
}

static bool read_events(void)
{
	static union datagram buffer;
	ssize_t size = recv(event_socket, &buffer, sizeof(buffer), MSG_DONTWAIT);

	if (size < 0 && errno == ENOBUFS) {
		/* The kernel reports no further loss until the queue has been empty. */
		while (recv(event_socket, &buffer, sizeof(buffer), MSG_DONTWAIT) > 0)
			;
		event_handler(NULL);
	}

	if (size <= 0)
		return false;

	for (struct nlmsghdr *next = &buffer.header; NLMSG_OK(next, size);
	     next = NLMSG_NEXT(next, size))
		event_handler(next);
	return true;
}

static void on_readable(struct event *event)
{
	event_add_read(dplane_get_thread_master(), on_readable, NULL, event_socket, NULL);

	lp_with_dataplane ()
		for (int i = 0; i < READS_PER_TURN && read_events(); i++)
			;
}

int lp_rtnl_open(void (*handler)(struct nlmsghdr *message))
{
	struct sockaddr_nl groups = {
		.nl_family = AF_NETLINK,
		.nl_groups = RTMGRP_LINK | RTMGRP_NEIGH,
	};

	request_socket = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	event_socket = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	if (request_socket < 0 || event_socket < 0 ||
	    bind(event_socket, (struct sockaddr *)&groups, sizeof(groups)))
		return -errno;

	setsockopt_so_recvbuf(event_socket, EVENT_BUFFER_BYTES);
	event_handler = handler;
	event_add_read(dplane_get_thread_master(), on_readable, NULL, event_socket, NULL);
	return 0;
}

void lp_rtnl_close(void)
{
	if (request_socket >= 0)
		close(request_socket);
	if (event_socket >= 0)
		close(event_socket);
}
