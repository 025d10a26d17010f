// SPDX-License-Identifier: GPL-2.0-or-later
/* "show bgp local-label": from a label back to the routes that have it. */
#include "bgpd_ext/forwarding/show.h"

#include "lib/command.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/forwarding/users.h"

#include "bgpd_ext/forwarding/show_label_clippy.c"

static void show_users(struct vty *vty, json_object *descriptions, const struct lp_lsp *lsp)
{
	struct lp_users users = { json_object_new_array(), .most_listed = SIZE_MAX };

	lp_users_of_lsp(lsp, &users);
	for (size_t i = 0; i < users.count; i++) {
		json_object *description = json_object_object_get(
			json_object_array_get_idx(users.list, i), "description");

		if (descriptions)
			json_object_array_add(descriptions, json_object_get(description));
		else
			vty_out(vty, "  %s\n", json_object_get_string(description));
	}
	json_object_free(users.list);
}

DEFPY(show_bgp_local_label, show_bgp_local_label_cmd,
      "show bgp local-label (16-1048575)$label [json$json]",
      SHOW_STR BGP_STR "What a label of ours stands for\n" "The label\n" JSON_STR)
{
	const struct lp_lsp *lsp = lp_lsp_find(label);
	json_object *top = json ? json_object_new_object() : NULL;

	if (!top)
		vty_out(vty, "Label %ld: %s\n", label,
			lsp ? lp_lsp_status(lsp) : "not bound by the module");
	if (lsp)
		show_users(vty, lp_json_list(top, "users"), lsp);
	if (lsp && top)
		json_object_string_add(top, "state", lp_lsp_status(lsp));
	return vty_json(vty, top);
}

void lp_show_label_init(void)
{
	install_element(VIEW_NODE, &show_bgp_local_label_cmd);
}
