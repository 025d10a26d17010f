/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef LP_BENCH_BLAST_H
#define LP_BENCH_BLAST_H

#include <linux/types.h>

/* 64 octets on a wire. */
struct blast_frame {
	__u32 words[15];
};

struct blast_job {
	struct blast_frame frame;
	__u32 ifindex;
	/* One of that many values, shifted left, is added to the 32 bits at the offset. */
	__u32 values, offset, shift;
};

#endif
