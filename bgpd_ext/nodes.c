// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/nodes.h"

static struct cmd_node nodes[BGP_MODULE_AF_LAST_NODE - BGP_MODULE_AF_NODE + 1];

/* These assume a table of one level. */
static bool applies(const struct cmd_element *command)
{
	static const char *const unfit[] = {
		"network",	     "aggregate-address", "dampening",
		"default-originate", "advertise-map",	  "unsuppress-map",
	};

	for (size_t i = 0; i < array_size(unfit); i++)
		if (strstr(command->string, unfit[i]))
			return false;
	return true;
}

void lp_nodes_init(void)
{
	const struct cmd_node *model = vector_slot(cmdvec, BGP_IPV4L_NODE);

	for (size_t i = 0; i < array_size(nodes); i++) {
		nodes[i] = (struct cmd_node){
			.name = "bgp module family",
			.node = BGP_MODULE_AF_NODE + i,
			.parent_node = BGP_NODE,
			.prompt = model->prompt,
			.no_xpath = model->no_xpath,
		};
		install_node(&nodes[i]);

		for (unsigned int slot = 0; slot < vector_active(model->cmd_vector); slot++) {
			const struct cmd_element *command = vector_slot(model->cmd_vector, slot);

			if (command && applies(command))
				_install_element(nodes[i].node, command);
		}
	}
}
