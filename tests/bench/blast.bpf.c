// SPDX-License-Identifier: GPL-2.0-or-later
/* The generator's program, and a sink for native XDP. */
#include <linux/bpf.h>
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "tests/bench/blast.h"

struct blast_job job;

/* The kernel uses its pages again as they come back, so each frame is written whole. */
SEC("xdp")
int generate(struct xdp_md *ctx)
{
	struct blast_frame *frame = (void *)(long)ctx->data;
	__u64 at = job.offset;
	__be32 *word;

	if ((void *)(frame + 1) > (void *)(long)ctx->data_end ||
	    at > sizeof(*frame) - sizeof(*word))
		return XDP_ABORTED;

	*frame = job.frame;
	word = (void *)frame + at;
	if ((void *)(word + 1) <= (void *)(long)ctx->data_end && job.values > 1)
		*word = bpf_htonl(bpf_ntohl(*word) +
				  (bpf_get_prandom_u32() % job.values << job.shift));
	return bpf_redirect(job.ifindex, 0);
}

SEC("xdp")
int discard(struct xdp_md *ctx)
{
	(void)ctx;
	return XDP_DROP;
}

char LICENSE[] SEC("license") = "GPL";
