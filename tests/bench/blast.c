// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * usage: blast OUT BACK SECONDS HEX VALUES OFFSET SHIFT
 * Keeps copies of that frame circling, out by one interface and back by the other, and
 * varied as in blast.h. Prints how many came back.
 */
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/bench/blast.h"

#include "blast.skel.h"

/* The ring of a veth takes 256. */
#define CIRCLING 240

static struct blast_job read_job(char **argv)
{
	struct blast_job job = { .ifindex = if_nametoindex(argv[1]),
				 .values = strtoul(argv[5], NULL, 10),
				 .offset = strtoul(argv[6], NULL, 10),
				 .shift = strtoul(argv[7], NULL, 10) };
	unsigned char *octet = (void *)&job.frame;

	for (const char *hex = argv[4]; *hex; hex += 2)
		*octet++ = strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
	return job;
}

static bool send_first(const struct blast_job *job)
{
	struct sockaddr_ll device = { .sll_family = AF_PACKET, .sll_ifindex = (int)job->ifindex };
	int out = socket(AF_PACKET, SOCK_RAW, 0), left = CIRCLING;

	while (left && sendto(out, &job->frame, sizeof(job->frame), 0, (struct sockaddr *)&device,
			      sizeof(device)) > 0)
		left--;
	close(out);
	return !left;
}

int main(int argc, char **argv)
{
	struct blast *programs;

	if (argc != 8 || strlen(argv[4]) != 2 * sizeof(struct blast_frame)) {
		fprintf(stderr, "usage: blast OUT BACK SECONDS HEX VALUES OFFSET SHIFT\n");
		return 2;
	}

	programs = blast__open_and_load();
	if (!programs)
		return 1;

	programs->bss->job = read_job(argv);
	programs->links.send_again =
		bpf_program__attach_xdp(programs->progs.send_again, (int)if_nametoindex(argv[2]));
	if (!programs->links.send_again || !send_first(&programs->bss->job)) {
		perror("blast");
		return 1;
	}

	usleep((useconds_t)(strtod(argv[3], NULL) * 1e6));
	printf("%llu\n", programs->bss->returned);
	blast__destroy(programs);
	return 0;
}
