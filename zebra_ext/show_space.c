// SPDX-License-Identifier: GPL-2.0-or-later
/* "show mpls namespace", and the table of one. */
#include "zebra_ext/show.h"

#include "lib/command.h"
#include "lib/json.h"
#include "lib/monotime.h"
#include "lib/vrf.h"

#include "zebra_ext/counter.h"
#include "zebra_ext/port.h"

#include "zebra_ext/show_space_clippy.c"

#define NAMESPACE_STR "Private label tables\n"

static const char *port_state(const struct lp_port *port)
{
	return port->error[0] ? "failed" : port->enabled ? "open" : "closed";
}

static uint64_t seconds_since(const struct lp_offender *offender)
{
	return MAX(monotime(NULL) - (time_t)(offender->time / 1000000000), 0);
}

static void show_space(struct vty *vty, const struct lp_space *space)
{
	struct lp_space_drops drops = lp_space_drops_read(space->id);
	const struct lp_refusal *refusal = lp_refusals_const_first(&space->refusals);
	const struct lp_namespace_facts *facts = &space->facts;
	const struct lp_port *port;

	vty_out(vty, "Namespace %s%s\n", space->name,
		facts->number ? "" : ", missing: bgpd has no such namespace, so all labels drop");
	if (facts->rd[0])
		vty_out(vty, "  RD: %s\n", facts->rd);
	if (!IS_IPADDR_NONE(&facts->context_next_hop))
		vty_out(vty, "  Context next hop: %pIA\n", &facts->context_next_hop);
	if (facts->context_label)
		vty_out(vty, "  Context label: %u\n", facts->context_label);
	vty_out(vty, "  Labels: %zu\n", space->labels);
	if (refusal)
		vty_out(vty, "  Not installed: %zu, as %s\n", lp_refusals_count(&space->refusals),
			refusal->reason);
	frr_each (lp_ports_const, &lp_ports, port)
		if (port->space == space)
			vty_out(vty, "  Interface %s: %s\n", port->name, port_state(port));

	for (enum lp_drop reason = 0; reason < LP_DROP_COUNT; reason++)
		if (drops.count[reason])
			vty_out(vty, "  Dropped: %llu, %s\n", drops.count[reason],
				lp_drop_names[reason].text);
	for (const struct lp_offender *each = drops.offenders;
	     each < drops.offenders + LP_OFFENDERS && each->time; each++)
		vty_out(vty, "  Offending label %u on %s, %" PRIu64 " s ago: %s\n", each->label,
			ifindex2ifname(each->ifindex, VRF_DEFAULT), seconds_since(each),
			lp_drop_names[each->reason].text);
}

static void add_drops_json(json_object *json, const struct lp_space *space)
{
	json_object *counts = json_object_new_object(), *offenders = json_object_new_array();
	struct lp_space_drops drops = lp_space_drops_read(space->id);

	for (enum lp_drop reason = 0; reason < LP_DROP_COUNT; reason++)
		json_object_int_add(counts, lp_drop_names[reason].key, drops.count[reason]);
	for (const struct lp_offender *each = drops.offenders;
	     each < drops.offenders + LP_OFFENDERS && each->time; each++) {
		json_object *one = json_object_new_object();

		json_object_int_add(one, "label", each->label);
		json_object_string_add(one, "interface",
				       ifindex2ifname(each->ifindex, VRF_DEFAULT));
		json_object_string_add(one, "reason", lp_drop_names[each->reason].key);
		json_object_int_add(one, "secondsAgo", seconds_since(each));
		json_object_array_add(offenders, one);
	}
	json_object_object_add(json, "drops", counts);
	json_object_object_add(json, "offenders", offenders);
}

static json_object *space_json(const struct lp_space *space)
{
	json_object *json = json_object_new_object(), *ports = json_object_new_object();
	const struct lp_refusal *refusal = lp_refusals_const_first(&space->refusals);
	const struct lp_namespace_facts *facts = &space->facts;
	const struct lp_port *port;

	json_object_boolean_add(json, "missing", !facts->number);
	if (facts->rd[0])
		json_object_string_add(json, "rd", facts->rd);
	if (!IS_IPADDR_NONE(&facts->context_next_hop))
		json_object_string_addf(json, "contextNexthop", "%pIA", &facts->context_next_hop);
	if (facts->context_label)
		json_object_int_add(json, "contextLabel", facts->context_label);
	json_object_int_add(json, "labels", space->labels);
	json_object_int_add(json, "notInstalled", lp_refusals_count(&space->refusals));
	if (refusal)
		json_object_string_add(json, "reason", refusal->reason);
	frr_each (lp_ports_const, &lp_ports, port)
		if (port->space == space)
			json_object_string_add(ports, port->name, port_state(port));
	json_object_object_add(json, "interfaces", ports);
	add_drops_json(json, space);
	return json;
}

static int no_such_namespace(struct vty *vty, bool json)
{
	if (json)
		vty_json_empty(vty, NULL);
	else
		vty_out(vty, "%% There is no such namespace\n");
	return CMD_WARNING;
}

/* 0 if there is none. */
static uint32_t id_of(const char *name)
{
	uint32_t id = 0;

	frr_with_mutex (&lp_dataplane.lock)
		if (lp_space_find(name))
			id = lp_space_find(name)->id;
	return id;
}

DEFPY(show_mpls_namespace, show_mpls_namespace_cmd, "show mpls namespace [NAME$name] [json$json]",
      SHOW_STR MPLS_STR NAMESPACE_STR "One of them\n" JSON_STR)
{
	uint32_t only = name ? id_of(name) : 0;
	json_object *all;

	if (!lp_show_running(vty, json))
		return CMD_WARNING;
	if (name && !only)
		return no_such_namespace(vty, json);

	all = json ? json_object_new_object() : NULL;
	for (uint32_t id = only ?: 1; id;) {
		lp_with_dataplane () {
			const struct lp_space *space = lp_space_from(id);

			if (space && all)
				json_object_object_add(all, space->name, space_json(space));
			else if (space)
				show_space(vty, space);
			id = space && !only ? space->id + 1 : 0;
		}
	}
	return vty_json(vty, all);
}

static void show_refusals(struct vty *vty, json_object *json, const struct lp_space *space,
			  uint32_t only)
{
	const struct lp_refusal *refusal;

	frr_each (lp_refusals_const, &space->refusals, refusal) {
		if (only && refusal->label != only)
			continue;
		if (!json) {
			vty_out(vty, "%-8u not installed: %s\n", refusal->label, refusal->reason);
			continue;
		}

		json_object *one = json_object_new_object();

		json_object_boolean_add(one, "installed", false);
		json_object_string_add(one, "reason", refusal->reason);
		json_object_object_addf(json, one, "%u", refusal->label);
	}
}

DEFPY(show_mpls_table_namespace, show_mpls_table_namespace_cmd,
      "show mpls table namespace NAME$name [(16-1048575)$label] [json$json]",
      SHOW_STR MPLS_STR "MPLS table\n" NAMESPACE_STR "One of them\n" "One label\n" JSON_STR)
{
	struct lp_entry_key first = { id_of(name), label };
	json_object *entries;

	if (!lp_show_running(vty, json))
		return CMD_WARNING;
	if (!first.space)
		return no_such_namespace(vty, json);

	entries = json ? json_object_new_object() : NULL;
	if (entries) {
		lp_each_entry(first, label ?: UINT32_MAX, lp_add_entry_json, entries);
	} else {
		vty_out(vty, "%-8s %12s %15s  %s\n", "Label", "Packets", "Bytes", "Legs");
		lp_each_entry(first, label ?: UINT32_MAX, lp_show_entry, vty);
	}
	frr_with_mutex (&lp_dataplane.lock)
		if (lp_space_find(name))
			show_refusals(vty, entries, lp_space_find(name), label);
	return vty_json(vty, entries);
}

void lp_show_space_init(void)
{
	install_element(VIEW_NODE, &show_mpls_namespace_cmd);
	install_element(VIEW_NODE, &show_mpls_table_namespace_cmd);
}
