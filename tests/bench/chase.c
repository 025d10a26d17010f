// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * usage: chase MEGABYTES
 * Prints the nanoseconds that one load takes, at a random place in that much memory.
 */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define LOADS 3000000

/* A cache line. */
struct line {
	volatile size_t next;
	char rest[64 - sizeof(size_t)];
};

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

int main(int argc, char **argv)
{
	size_t count = argc == 2 ? (strtoul(argv[1], NULL, 10) << 20) / sizeof(struct line) : 0;
	struct line *lines = count ? calloc(count, sizeof(*lines)) : NULL;
	double start;

	if (!lines) {
		fprintf(stderr, "usage: chase MEGABYTES\n");
		return 2;
	}

	/* Each goes in after a random earlier one, which makes one cycle of them all. */
	for (size_t i = 1; i < count; i++) {
		struct line *earlier = &lines[random() % i];

		lines[i].next = earlier->next;
		earlier->next = i;
	}

	start = now();
	for (size_t i = 0, at = 0; i < LOADS; i++)
		at = lines[at].next;
	printf("%.1f\n", (now() - start) / LOADS);
	free(lines);
	return 0;
}
