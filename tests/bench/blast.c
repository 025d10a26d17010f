// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * usage: blast INTERFACE SECONDS HEX VALUES OFFSET SHIFT
 * Sends that frame from XDP as fast as it can, varied as in blast.h, and prints how
 * many it has sent in how many seconds.
 */
#include <bpf/bpf.h>
#include <net/if.h>
#include <stdio.h>
#include <time.h>

#include "tests/bench/blast.h"

#include "blast.skel.h"

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec + time.tv_nsec / 1e9;
}

static struct blast_job read_job(char **argv)
{
	struct blast_job job = { .ifindex = if_nametoindex(argv[1]),
				 .values = strtoul(argv[4], NULL, 10),
				 .offset = strtoul(argv[5], NULL, 10),
				 .shift = strtoul(argv[6], NULL, 10) };
	unsigned char *octet = (void *)&job.frame;

	for (const char *hex = argv[3]; *hex; hex += 2)
		*octet++ = strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
	return job;
}

int main(int argc, char **argv)
{
	LIBBPF_OPTS(bpf_test_run_opts, run, .flags = BPF_F_TEST_XDP_LIVE_FRAMES, .repeat = 1 << 20,
		    .data_size_in = sizeof(struct blast_frame));
	double start, sent = 0;
	struct blast *programs;

	if (argc != 7 || strlen(argv[3]) != 2 * sizeof(struct blast_frame)) {
		fprintf(stderr, "usage: blast INTERFACE SECONDS HEX VALUES OFFSET SHIFT\n");
		return 2;
	}

	programs = blast__open_and_load();
	if (!programs)
		return 1;

	programs->bss->job = read_job(argv);
	run.data_in = &programs->bss->job.frame;
	for (start = now(); now() < start + strtod(argv[2], NULL);) {
		if (bpf_prog_test_run_opts(bpf_program__fd(programs->progs.generate), &run)) {
			perror("BPF_PROG_TEST_RUN");
			return 1;
		}
		sent += run.repeat;
	}
	printf("%.0f %f\n", sent, now() - start);
	blast__destroy(programs);
	return 0;
}
