// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/show.h"

#include <bpf/bpf.h>

#include "lib/command.h"
#include "lib/json.h"
#include "lib/printfrr.h"
#include "zebra/rib.h"
#include "zebra/rt.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"

#include "zebra_ext/lsp.h"
#include "zebra_ext/route.h"
#include "zebra_ext/shortcut.h"
#include "zebra_ext/space.h"
#include "zebra_ext/verify.h"

#include "zebra_ext/verify_clippy.c"

#define MOST_LISTED 100

struct findings {
	unsigned long labels, routes, entries, differences;
	json_object *list;
};

static void PRINTFRR(2, 3) differ(struct findings *findings, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	if (findings->differences++ < MOST_LISTED)
		json_array_string_addv(findings->list, format, arguments);
	va_end(arguments);
}

static void check_lsp(struct hash_bucket *bucket, void *context)
{
	const struct zebra_lsp *lsp = bucket->data;
	struct lp_entry_key key = { LP_SPACE_GLOBAL, lsp->ile.in_label };
	struct findings *findings = context;
	struct lp_plan plan;

	if (!CHECK_FLAG(lsp->flags, LSP_FLAG_INSTALLED))
		return;

	findings->labels++;
	lp_with_dataplane () {
		const struct lp_entry *entry = lp_entry_find(key);

		lp_lsp_plan(&plan, &lsp->nhlfe_list, &lsp->backup_nhlfe_list);
		if (!entry)
			differ(findings, "label %u is installed in zebra, and has no entry",
			       key.label);
		else if (!lp_entry_has_plan(entry, &plan))
			differ(findings, "label %u has other legs than zebra's", key.label);
	}
}

static void check_route(struct findings *findings, const struct route_node *node)
{
	const rib_dest_t *dest = rib_dest_from_rnode((struct route_node *)node);
	const struct route_entry *route = dest ? dest->selected_fib : NULL;
	const char *difference = NULL;

	if (!route || RSYSTEM_ROUTE(route->type) ||
	    !CHECK_FLAG(route->status, ROUTE_ENTRY_INSTALLED) ||
	    !lp_nexthops_labeled(&route->nhe->nhg))
		return;

	findings->routes++;
	lp_with_dataplane ()
		difference = lp_route_difference(node, route);
	if (difference)
		differ(findings, "route %pRN in table %u %s", node, route->table, difference);
}

static void check_routes(struct findings *findings)
{
	struct zebra_router_table *each;

	RB_FOREACH (each, zebra_router_table_head, &zrouter.tables)
		for (struct route_node *node = each->safi == SAFI_UNICAST ? route_top(each->table)
									  : NULL;
		     node; node = srcdest_route_next(node))
			check_route(findings, node);

	frr_with_mutex (&lp_dataplane.lock)
		if (lp_route_count() > findings->routes)
			differ(findings, "the data plane has %zu routes more than zebra",
			       lp_route_count() - findings->routes);
}

static bool zebra_has_lsp(uint32_t label)
{
	const struct zebra_lsp *lsp = mpls_lsp_find(zebra_vrf_lookup_by_id(VRF_DEFAULT), label);

	return lsp && CHECK_FLAG(lsp->flags, LSP_FLAG_INSTALLED);
}

static void check_entry(void *context, const struct lp_entry *entry)
{
	const char *space = entry->key.space == LP_SPACE_IMPOSE ? "impositions"
								: lp_space_name(entry->key.space);
	const char *difference = lp_entry_difference(entry);
	struct findings *findings = context;

	findings->entries++;
	if (entry->key.space == LP_SPACE_GLOBAL && !zebra_has_lsp(entry->key.label))
		difference = "is not installed in zebra";
	if (difference)
		differ(findings, "entry %u of %s %s", entry->key.label, space, difference);
}

static void check_entries(struct findings *findings)
{
	lp_each_entry((struct lp_entry_key){ LP_SPACE_IMPOSE }, UINT32_MAX, check_entry, findings);
	for (uint32_t id = LP_SPACE_GLOBAL, more = true; more;) {
		lp_each_entry((struct lp_entry_key){ id }, UINT32_MAX, check_entry, findings);
		frr_with_mutex (&lp_dataplane.lock) {
			const struct lp_space *next = lp_space_from(id + 1);

			more = next != NULL;
			id = next ? next->id : id;
		}
	}
}

static void check_for_strays(struct findings *findings)
{
	struct lp_entry_key key, *last = NULL;

	for (bool more = true; more; last = &key) {
		lp_with_dataplane () {
			more = !bpf_map_get_next_key(lp_dataplane.map.entries, last, &key);
			if (more && !lp_entry_find(key))
				differ(findings, "the map has an entry %u of space %u that %s",
				       key.label, key.space,
				       lp_dataplane.inherits ? "is the last zebra's"
							     : "nobody made");
		}
	}
	frr_with_mutex (&lp_dataplane.lock)
		if (lp_shortcut_strays() > 0)
			differ(findings, "the map has shortcuts that nobody made");
}

DEFPY(show_mpls_dataplane_verify, show_mpls_dataplane_verify_cmd, "show mpls dataplane verify [json$json]",
      SHOW_STR MPLS_STR LP_DATAPLANE_STR "Compare zebra's labels and routes with the maps\n" JSON_STR)
{
	struct findings findings = {};
	json_object *top;

	if (!lp_show_running(vty, json))
		return CMD_WARNING;

	findings.list = json_object_new_array();
	hash_iterate(zebra_vrf_lookup_by_id(VRF_DEFAULT)->lsp_table, check_lsp, &findings);
	check_routes(&findings);
	check_entries(&findings);
	check_for_strays(&findings);

	if (json) {
		top = json_object_new_object();
		json_object_int_add(top, "labels", findings.labels);
		json_object_int_add(top, "routes", findings.routes);
		json_object_int_add(top, "entries", findings.entries);
		json_object_int_add(top, "differenceCount", findings.differences);
		json_object_object_add(top, "differences", findings.list);
		return vty_json(vty, top);
	}

	for (size_t i = 0; i < json_object_array_length(findings.list); i++)
		vty_out(vty, "%s\n",
			json_object_get_string(json_object_array_get_idx(findings.list, i)));
	vty_out(vty, "%lu labels, %lu routes and %lu entries: %lu differences\n", findings.labels,
		findings.routes, findings.entries, findings.differences);
	json_object_free(findings.list);
	return findings.differences ? CMD_WARNING : CMD_SUCCESS;
}

void lp_verify_init(void)
{
	install_element(VIEW_NODE, &show_mpls_dataplane_verify_cmd);
}
