// SPDX-License-Identifier: GPL-2.0-or-later
/* "show bgp local-label": from a label back to the routes that have it. */
#include "bgpd_ext/forwarding/show.h"

#include "lib/command.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/forwarding/users.h"

#include "bgpd_ext/forwarding/show_label_clippy.c"

DEFPY(show_bgp_local_label, show_bgp_local_label_cmd,
      "show bgp local-label (16-1048575)$label [json$json]",
      SHOW_STR BGP_STR "What a label of ours stands for\n" "The label\n" JSON_STR)
{
	const struct lp_lsp *lsp = lp_lsp_find(label);
	json_object *top = json_object_new_object(), *users;

	if (lsp) {
		users = lp_json_list(top, "users");
		json_object_string_add(top, "state", lp_lsp_status(lsp));
		lp_users_of_lsp(lsp, &(struct lp_users){ .list = users });
	}
	if (json)
		return vty_json(vty, top);

	vty_out(vty, "Label %ld: %s\n", label,
		lsp ? lp_lsp_status(lsp) : "not bound by the module");
	for (size_t i = 0; lsp && i < json_object_array_length(users); i++)
		vty_out(vty, "  %s\n", json_object_get_string(json_object_array_get_idx(users, i)));
	json_object_free(top);
	return CMD_SUCCESS;
}

void lp_show_label_init(void)
{
	install_element(VIEW_NODE, &show_bgp_local_label_cmd);
}
