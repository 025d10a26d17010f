// SPDX-License-Identifier: GPL-2.0-or-later
/* usage: blast INTERFACE SECONDS HEX    Sends that frame as fast as it can, and prints how often.
 */
#define _GNU_SOURCE
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

#define BATCH 256

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
	struct sockaddr_ll device = { .sll_family = AF_PACKET };
	static struct mmsghdr batch[BATCH];
	static unsigned char frame[1514];
	struct iovec data = { frame, 0 };
	int out = socket(AF_PACKET, SOCK_RAW, 0);
	long sent = 0;

	if (argc != 4 || strlen(argv[3]) > 2 * sizeof(frame)) {
		fprintf(stderr, "usage: blast INTERFACE SECONDS HEX\n");
		return 2;
	}

	for (const char *hex = argv[3]; hex[0] && hex[1]; hex += 2)
		frame[data.iov_len++] = strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
	for (int i = 0; i < BATCH; i++)
		batch[i].msg_hdr = (struct msghdr){ .msg_iov = &data, .msg_iovlen = 1 };

	device.sll_ifindex = if_nametoindex(argv[1]);
	if (out < 0 || bind(out, (struct sockaddr *)&device, sizeof(device)) ||
	    setsockopt(out, SOL_PACKET, PACKET_QDISC_BYPASS, &(int){ 1 }, sizeof(int))) {
		perror(argv[1]);
		return 1;
	}

	for (double end = now() + strtod(argv[2], NULL); now() < end;) {
		int count = sendmmsg(out, batch, BATCH, 0);

		if (count < 0) {
			perror("sendmmsg");
			return 1;
		}
		sent += count;
	}
	printf("%ld\n", sent);
	return 0;
}
