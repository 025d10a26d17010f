// SPDX-License-Identifier: GPL-2.0-or-later
/* The generator: it makes each frame that the router has forwarded new, and sends it in again. */
#include <linux/bpf.h>
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "tests/bench/blast.h"

struct blast_job job;
__u64 returned;

SEC("xdp")
int send_again(struct xdp_md *ctx)
{
	int surplus = (int)(bpf_xdp_get_buff_len(ctx) - sizeof(job.frame));
	struct blast_frame *frame;
	__u64 at = job.offset;
	__be32 *word;

	if (surplus && bpf_xdp_adjust_head(ctx, surplus))
		return XDP_DROP;

	frame = (void *)(long)ctx->data;
	if ((void *)(frame + 1) > (void *)(long)ctx->data_end ||
	    at > sizeof(*frame) - sizeof(*word))
		return XDP_DROP;

	*frame = job.frame;
	word = (void *)frame + at;
	if ((void *)(word + 1) <= (void *)(long)ctx->data_end && job.values > 1)
		*word = bpf_htonl(bpf_ntohl(*word) +
				  (bpf_get_prandom_u32() % job.values << job.shift));
	returned++;
	return bpf_redirect(job.ifindex, 0);
}

char LICENSE[] SEC("license") = "GPL";
