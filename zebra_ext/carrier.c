// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/dataplane.h"

#include <linux/capability.h>
#include <sys/syscall.h>

#include "lib/darr.h"

#include "zebra_ext/carrier.h"

static struct frr_pthread *thread;
static int events = -1;
/* A darr of the gates that the thread has closed. */
static uint32_t *closed;

static void open_gates(uint32_t only)
{
	for (unsigned int i = darr_len(closed); i--;) {
		if (only && closed[i] != only)
			continue;
		lp_closed_gates_delete(closed[i]);
		darr_remove(closed, i);
	}
}

static void on_link(const struct nlmsghdr *message)
{
	const struct ifinfomsg *link = NLMSG_DATA(message);
	uint32_t gate = LP_LINK_GATE | link->ifi_index;

	if (message->nlmsg_type == RTM_DELLINK || link->ifi_flags & IFF_RUNNING)
		open_gates(gate);
	else if (!lp_closed_gates_add(gate, &(struct lp_gate_value){}))
		*darr_append(closed) = gate;
}

static void on_readable(struct event *event)
{
	/* A notification is a datagram of its own, and only its start matters. */
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
	} message;
	bool lost = false;
	ssize_t size;

	while ((size = recv(events, &message, sizeof(message), MSG_DONTWAIT)) > 0 ||
	       (size < 0 && errno == ENOBUFS)) {
		lost |= size < 0;
		if (size == sizeof(message) && message.link.ifi_family == AF_UNSPEC)
			on_link(&message.header);
	}
	if (lost)
		open_gates(0);
	event_add_read(thread->master, on_readable, NULL, events, NULL);
}

void lp_carrier_init(void)
{
	struct __user_cap_header_struct self = { _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct have[_LINUX_CAPABILITY_U32S_3] = {};
	static zebra_capabilities_t kept[ZCAP_MAX + 1];

	/* zebra would exit over one that it cannot have. */
	if (syscall(SYS_capget, &self, have) || !(have[0].permitted & CAP_TO_MASK(CAP_SYS_NICE)))
		return;

	memcpy(kept, zserv_privs.caps_p, zserv_privs.cap_num_p * sizeof(kept[0]));
	kept[zserv_privs.cap_num_p++] = ZCAP_NICE;
	zserv_privs.caps_p = kept;
}

int lp_carrier_start(void)
{
	struct sockaddr_nl groups = { .nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK };

	events = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	if (events < 0 || bind(events, (struct sockaddr *)&groups, sizeof(groups)))
		return -errno;

	thread = frr_pthread_new(NULL, "Labelplane carrier thread", "zebra_carrier");
	event_add_read(thread->master, on_readable, NULL, events, NULL);
	if (frr_pthread_run(thread, NULL))
		return -EAGAIN;

	frr_pthread_wait_running(thread);
	/* Without the right to this, it merely competes with the other threads. */
	pthread_setschedparam(thread->thread, SCHED_FIFO, &(struct sched_param){ 1 });
	return 0;
}

void lp_carrier_finish(void)
{
	if (thread && thread->running)
		frr_pthread_stop(thread, NULL);
	if (thread)
		frr_pthread_destroy(thread);
	if (events >= 0)
		close(events);
	darr_free(closed);
}
