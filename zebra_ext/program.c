// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/program.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <linux/if_link.h>

static struct bpf_prog_info info_of(int program)
{
	struct bpf_prog_info info = {};

	bpf_obj_get_info_by_fd(program, &info, &(uint32_t){ sizeof(info) });
	return info;
}

/* Returns its descriptor, or a negative one. */
static int open_present(const struct lp_link *link, enum lp_program *kind)
{
	static const char *const names[] = { [LP_PROGRAM_SWITCH] = "lp_switch",
					     "lp_confined",
					     "lp_closed" };
	uint32_t id = link->generic_program ?: link->native_program;
	int present = id ? bpf_prog_get_fd_by_id(id) : -1;

	*kind = id ? LP_PROGRAM_FOREIGN : LP_PROGRAM_NONE;
	for (size_t i = LP_PROGRAM_SWITCH; present >= 0 && i < array_size(names); i++)
		if (strmatch(info_of(present).name, names[i]))
			*kind = i;
	return present;
}

enum lp_program lp_program_on(const struct lp_link *link)
{
	enum lp_program kind;
	int present = open_present(link, &kind);

	if (present >= 0)
		close(present);
	return kind;
}

static int replace(const struct lp_link *link, int present, enum lp_program program)
{
	const int programs[] = { [LP_PROGRAM_SWITCH] = lp_dataplane.program.label_switch,
				 lp_dataplane.program.confined,
				 lp_dataplane.program.closed };
	uint32_t old_mode = link->generic_program ? XDP_FLAGS_SKB_MODE : XDP_FLAGS_DRV_MODE;
	uint32_t mode = lp_dataplane.native ? XDP_FLAGS_DRV_MODE : XDP_FLAGS_SKB_MODE;
	LIBBPF_OPTS(bpf_xdp_attach_opts, only, .old_prog_fd = present);
	int error;

	if (present >= 0 && program && info_of(present).id == info_of(programs[program]).id)
		return 0;
	if (present >= 0 && program && (mode == old_mode || program == LP_PROGRAM_CLOSED))
		return bpf_xdp_attach(link->ifindex, programs[program], old_mode, &only);

	error = present >= 0 ? bpf_xdp_detach(link->ifindex, old_mode, &only) : 0;
	if (error || !program)
		return error;
	return bpf_xdp_attach(link->ifindex, programs[program], mode | XDP_FLAGS_UPDATE_IF_NOEXIST,
			      NULL);
}

int lp_program_put(const struct lp_link *link, enum lp_program program)
{
	enum lp_program kind;
	int present = open_present(link, &kind);
	int error = kind == LP_PROGRAM_FOREIGN ? -EBUSY : replace(link, present, program);

	if (present >= 0)
		close(present);
	return error;
}
