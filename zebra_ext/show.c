// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/entry.h"

#include "lib/command.h"
#include "lib/json.h"
#include "zebra/interface.h"
#include "zebra/zebra_mpls.h"

#include "zebra_ext/counter.h"
#include "zebra_ext/gate.h"
#include "zebra_ext/grace.h"
#include "zebra_ext/port.h"
#include "zebra_ext/route.h"
#include "zebra_ext/show.h"

#include "zebra_ext/show_clippy.c"

const struct lp_drop_name lp_drop_names[] = {
#define DROP_NAME(name, key, text) { key, text },
	LP_DROP_REASONS(DROP_NAME)
};

static const char *const state_names[] = {
	[LP_ADJACENCY_UP] = "up",
	[LP_ADJACENCY_LINK_DOWN] = "link-down",
	[LP_ADJACENCY_UNRESOLVED] = "unresolved",
};

/* The state is settled before any command runs. */
bool lp_show_running(struct vty *vty, bool json)
{
	json_object *object;

	if (lp_dataplane_loaded())
		return true;

	if (!json) {
		vty_out(vty, "%% The data plane is not running: %s\n", lp_dataplane.error);
		return false;
	}
	object = json_object_new_object();
	json_object_boolean_add(object, "running", false);
	json_object_string_add(object, "error", lp_dataplane.error);
	vty_json(vty, object);
	return false;
}

static const char *xdp_mode(void)
{
	return lp_dataplane.native ? "native" : "generic";
}

static size_t label_count(void)
{
	return lp_entry_count() - lp_imposition_count() - lp_detour_count();
}

static void show_summary(struct vty *vty)
{
	const struct lp_port *port;

	if (lp_dataplane.inherits)
		vty_out(vty, "Restarting: the last zebra's entries still forward\n");
	vty_out(vty, "XDP mode:       %s\n", xdp_mode());
	vty_out(vty, "Labels:         %zu\n", label_count());
	vty_out(vty, "Labeled routes: %zu, sharing %zu impositions\n", lp_route_count(),
		lp_imposition_count());
	if (lp_detour_count())
		vty_out(vty, "Detours:        %zu\n", lp_detour_count());
	vty_out(vty, "Room for:       %u labels and impositions\n\n", lp_dataplane.max_entries);
	vty_out(vty, "%-16s %s\n", "Interface", "State");
	frr_each (lp_ports_const, &lp_ports, port)
		vty_out(vty, "%-16s %s%s\n", port->name, port->error[0] ? "failed: " : "attached",
			port->error);
}

static json_object *summary_json(void)
{
	json_object *json = json_object_new_object(), *ports = json_object_new_object();
	const struct lp_port *port;

	json_object_boolean_add(json, "running", true);
	json_object_boolean_add(json, "restarting", lp_in_grace());
	json_object_string_add(json, "xdpMode", xdp_mode());
	json_object_int_add(json, "labels", label_count());
	json_object_int_add(json, "routes", lp_route_count());
	json_object_int_add(json, "impositions", lp_imposition_count());
	json_object_int_add(json, "detours", lp_detour_count());
	json_object_int_add(json, "maxEntries", lp_dataplane.max_entries);
	json_object_object_add(json, "interfaces", ports);
	frr_each (lp_ports_const, &lp_ports, port) {
		json_object *one = json_object_new_object();

		json_object_boolean_add(one, "attached", !port->error[0]);
		if (port->error[0])
			json_object_string_add(one, "error", port->error);
		json_object_object_add(ports, port->name, one);
	}
	return json;
}

DEFPY(show_mpls_dataplane, show_mpls_dataplane_cmd, "show mpls dataplane [json$json]",
      SHOW_STR MPLS_STR LP_DATAPLANE_STR JSON_STR)
{
	if (!lp_show_running(vty, json))
		return CMD_WARNING;

	frr_with_mutex (&lp_dataplane.lock) {
		if (json)
			vty_json(vty, summary_json());
		else
			show_summary(vty);
	}
	return CMD_SUCCESS;
}

static const char *leg_action(const struct lp_entry *entry, const struct lp_leg *leg)
{
	static const char *const crossings[] = { [LP_ENTER] = "enter", "alias", "guard" };

	if (!leg->adjacency && leg->cookie.crossing)
		return crossings[leg->cookie.crossing];
	if (!leg->adjacency || IS_IPADDR_NONE(&leg->adjacency->gateway))
		return "lookup";
	if (leg->cookie.replicate)
		return "replicate";
	if (entry->key.space == LP_SPACE_IMPOSE)
		return leg->depth ? "push" : "forward";
	return leg->depth ? "swap" : "pop";
}

static const char *leg_state(const struct lp_leg *leg)
{
	uint32_t state = leg->adjacency ? leg->adjacency->value.state : LP_ADJACENCY_UP;

	return state == LP_ADJACENCY_UP && !lp_leg_is_alive(leg) ? "next-hop-down"
								 : state_names[state];
}

const char *lp_interface_name(ifindex_t ifindex)
{
	const struct interface *ifp =
		if_lookup_by_index_per_ns(zebra_ns_lookup(NS_DEFAULT), ifindex);

	return ifp ? ifp->name : "unknown";
}

void lp_show_entry(void *vty, const struct lp_entry *entry)
{
	struct lp_counter counter = lp_counter_read(entry->counter);

	vty_out(vty, "%-8u %12llu %15llu", entry->key.label, counter.packets, counter.bytes);
	for (unsigned int i = 0; i < entry->group->count; i++) {
		const struct lp_leg *leg = &entry->group->legs[i];
		const struct lp_adjacency *adjacency = leg->adjacency;

		vty_out(vty, "%*s  %s", i ? 37 : 0, "", leg_action(entry, leg));
		for (unsigned int depth = 0; depth < leg->depth; depth++)
			vty_out(vty, "%c%u", depth ? '/' : ' ', leg->labels[depth]);
		if (!adjacency && leg->cookie.crossing)
			vty_out(vty, " %s", lp_space_name(leg->space));
		if (adjacency && !IS_IPADDR_NONE(&adjacency->gateway))
			vty_out(vty, " via %pIA", &adjacency->gateway);
		if (adjacency)
			vty_out(vty, ", %s", lp_interface_name(adjacency->ifindex));
		if (leg->cookie.tier != LP_TIER_PRIMARY)
			vty_out(vty, ", backup");
		if (leg->cookie.weight != 1)
			vty_out(vty, ", weight %u", leg->cookie.weight);
		if (leg->cookie.sets_dscp)
			vty_out(vty, ", dscp %u", leg->cookie.dscp);
		if (!lp_leg_is_alive(leg))
			vty_out(vty, " (%s)", leg_state(leg));
		vty_out(vty, "\n");
	}
}

static json_object *leg_json(const struct lp_entry *entry, const struct lp_leg *leg)
{
	json_object *json = json_object_new_object(), *labels = json_object_new_array();
	const struct lp_adjacency *adjacency = leg->adjacency;

	json_object_string_add(json, "action", leg_action(entry, leg));
	for (unsigned int depth = 0; depth < leg->depth; depth++)
		json_object_array_add(labels, json_object_new_int64(leg->labels[depth]));
	json_object_object_add(json, "labels", labels);
	if (!adjacency && leg->cookie.crossing)
		json_object_string_add(json, "namespace", lp_space_name(leg->space));
	json_object_string_add(json, "role",
			       leg->cookie.tier == LP_TIER_PRIMARY ? "primary" : "backup");
	json_object_int_add(json, "weight", leg->cookie.weight);
	if (leg->cookie.sets_dscp)
		json_object_int_add(json, "dscp", leg->cookie.dscp);
	json_object_string_add(json, "state", leg_state(leg));
	json_object_boolean_add(json, "carrying", lp_entry_uses(entry, leg));
	if (adjacency)
		json_object_string_add(json, "interface", lp_interface_name(adjacency->ifindex));
	if (adjacency && !IS_IPADDR_NONE(&adjacency->gateway))
		json_object_string_addf(json, "nexthop", "%pIA", &adjacency->gateway);
	return json;
}

void lp_add_entry_json(void *parent, const struct lp_entry *entry)
{
	json_object *json = json_object_new_object(), *legs = json_object_new_array();
	struct lp_counter counter = lp_counter_read(entry->counter);

	json_object_boolean_add(json, "installed", true);
	json_object_int_add(json, "packets", counter.packets);
	json_object_int_add(json, "bytes", counter.bytes);
	for (unsigned int i = 0; i < entry->group->count; i++)
		json_object_array_add(legs, leg_json(entry, &entry->group->legs[i]));
	json_object_object_add(json, "legs", legs);
	json_object_object_addf(parent, json, "%u", entry->key.label);
}

void lp_each_entry(struct lp_entry_key key, uint32_t last,
		   void (*visit)(void *context, const struct lp_entry *entry), void *context)
{
	bool more = true;

	while (more) {
		lp_with_dataplane () {
			const struct lp_entry *entry = lp_entry_from(key);

			more = entry && entry->key.label < last;
			if (entry && entry->key.label <= last) {
				visit(context, entry);
				key.label = entry->key.label + 1;
			}
		}
	}
}

DEFPY(show_mpls_dataplane_entries, show_mpls_dataplane_entries_cmd,
      "show mpls dataplane <labels [(16-1048575)$label]|impositions$impositions> [json$json]",
      SHOW_STR MPLS_STR LP_DATAPLANE_STR
      "Incoming labels, with their counters and legs\n"
      "One label\n"
      "What labeled IP routes push\n" JSON_STR)
{
	struct lp_entry_key first = { impositions ? LP_SPACE_IMPOSE : LP_SPACE_GLOBAL, label };
	uint32_t last = label ?: UINT32_MAX;
	json_object *entries;
	bool known = false;

	if (!lp_show_running(vty, json))
		return CMD_WARNING;

	if (json) {
		entries = json_object_new_object();
		lp_each_entry(first, last, lp_add_entry_json, entries);
		return vty_json(vty, entries);
	}

	frr_with_mutex (&lp_dataplane.lock)
		known = !label || lp_entry_find(first);
	if (!known) {
		vty_out(vty, "%% There is no such label\n");
		return CMD_SUCCESS;
	}

	vty_out(vty, "%-8s %12s %15s  %s\n", impositions ? "Id" : "Label", "Packets", "Bytes",
		"Legs");
	lp_each_entry(first, last, lp_show_entry, vty);
	return CMD_SUCCESS;
}

DEFPY(show_mpls_dataplane_drops, show_mpls_dataplane_drops_cmd,
      "show mpls dataplane drops [json$json]",
      SHOW_STR MPLS_STR LP_DATAPLANE_STR "Dropped packets, by reason\n" JSON_STR)
{
	json_object *drops;

	if (!lp_show_running(vty, json))
		return CMD_WARNING;

	drops = json ? json_object_new_object() : NULL;
	lp_with_dataplane () {
		for (enum lp_drop reason = 0; reason < LP_DROP_COUNT; reason++) {
			unsigned long long count = lp_drops_read(reason);

			if (drops)
				json_object_int_add(drops, lp_drop_names[reason].key, count);
			else
				vty_out(vty, "%-40s %12llu\n", lp_drop_names[reason].text, count);
		}
	}
	return vty_json(vty, drops);
}

static void clear_entry(void *unused, const struct lp_entry *entry)
{
	lp_counter_clear(entry->counter);
}

/* Clears its drops too. 0 after the last. */
static uint32_t next_space(uint32_t id)
{
	lp_with_dataplane () {
		const struct lp_space *space = lp_space_from(id + 1);

		id = space ? space->id : 0;
		if (space)
			lp_space_drops_clear(id);
	}
	return id;
}

DEFPY(clear_mpls_dataplane_counters, clear_mpls_dataplane_counters_cmd,
      "clear mpls dataplane counters",
      CLEAR_STR MPLS_STR LP_DATAPLANE_STR "The counters of labels, impositions and drops\n")
{
	if (!lp_show_running(vty, false))
		return CMD_WARNING;

	lp_each_entry((struct lp_entry_key){ LP_SPACE_GLOBAL }, UINT32_MAX, clear_entry, NULL);
	lp_each_entry((struct lp_entry_key){ LP_SPACE_IMPOSE }, UINT32_MAX, clear_entry, NULL);
	for (uint32_t id = next_space(LP_SPACE_GLOBAL); id; id = next_space(id))
		lp_each_entry((struct lp_entry_key){ id }, UINT32_MAX, clear_entry, NULL);
	lp_with_dataplane ()
		lp_drops_clear();
	return CMD_SUCCESS;
}

static bool is_carrying(const struct zebra_nhlfe *nhlfe)
{
	struct lp_entry_key key = { LP_SPACE_GLOBAL, nhlfe->lsp->ile.in_label };
	const struct lp_entry *entry = lp_entry_from(key);
	const struct nexthop *nexthop = nhlfe->nexthop;

	for (unsigned int i = 0; entry && entry->key.label == key.label && i < entry->group->count;
	     i++) {
		const struct lp_leg *leg = &entry->group->legs[i];

		if (leg->cookie.crossing)
			return true;
		if (leg->cookie.value == nexthop->cookie &&
		    (!leg->adjacency || leg->adjacency->ifindex == nexthop->ifindex))
			return lp_entry_uses(entry, leg);
	}
	return false;
}

/* For "show mpls table". */
static int show_nhlfe(const struct zebra_nhlfe *nhlfe, json_object *json, char *text, size_t size)
{
	union lp_cookie cookie = { nhlfe->nexthop->cookie };
	const char *role = cookie.tier ? "backup" : "primary";
	char namespace[LP_NAME_SIZE];
	bool carrying = false;

	if (!cookie.value)
		return 0;

	frr_with_mutex (&lp_dataplane.lock) {
		const struct lp_space *space =
			cookie.crossing ? lp_space_of_number(cookie.gate) : NULL;

		carrying = is_carrying(nhlfe);
		strlcpy(namespace, space ? space->name : "", sizeof(namespace));
	}

	if (*namespace && !json) {
		snprintf(text, size, " (namespace %s)", namespace);
		return 0;
	}
	if (*namespace)
		json_object_string_add(json, "namespace", namespace);
	if (!json) {
		snprintf(text, size, " (%s%s%s)", role, cookie.extra_domain ? ", extra-domain" : "",
			 carrying ? ", carrying" : "");
		return 0;
	}
	json_object_string_add(json, "role", role);
	json_object_boolean_add(json, "extraDomain", cookie.extra_domain);
	json_object_boolean_add(json, "carrying", carrying);
	return 0;
}

void lp_show_init(void)
{
	install_element(VIEW_NODE, &show_mpls_dataplane_cmd);
	install_element(VIEW_NODE, &show_mpls_dataplane_entries_cmd);
	install_element(VIEW_NODE, &show_mpls_dataplane_drops_cmd);
	install_element(ENABLE_NODE, &clear_mpls_dataplane_counters_cmd);
	hook_register(zebra_mpls_nhlfe_show, show_nhlfe);
}
