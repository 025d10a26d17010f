// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/trace.h"

#include <bpf/bpf.h>

#include "zebra/interface.h"
#include "zebra/zebra_mpls.h"

#include "zebra_ext/bpf/shortcut.h"
#include "zebra_ext/program.h"
#include "zebra_ext/shortcut.h"
#include "zebra_ext/show.h"
#include "zebra_ext/space.h"

struct entry {
	struct lp_entry_value value;
	struct lp_leg_value legs[LP_MAX_LEGS];
	/* Of the flows. A copy has them all. */
	double shares[LP_MAX_LEGS];
	/* The leg with the largest. */
	const struct lp_leg_value *main;
};

json_object *lp_trace_step(struct lp_trace *trace)
{
	json_object *step = json_object_new_object();

	json_object_array_add(trace->steps, step);
	return step;
}

void lp_trace_end(struct lp_trace *trace, const char *result, const char *reason)
{
	json_object_string_add(trace->json, "result", result);
	if (reason)
		json_object_string_add(trace->json, "reason", reason);
}

static void drop(struct lp_trace *trace, enum lp_drop reason)
{
	lp_trace_end(trace, "drop", lp_drop_names[reason].text);
	json_object_string_add(trace->json, "counter", lp_drop_names[reason].key);
}

static bool is_closed(uint32_t gate, struct lp_gate_value *value)
{
	return gate && !bpf_map_lookup_elem(lp_dataplane.map.closed_gates, &gate, value);
}

static struct lp_adjacency_value adjacency_of(const struct lp_leg_value *leg)
{
	struct lp_adjacency_value value = { .state = LP_ADJACENCY_UNRESOLVED };

	bpf_map_lookup_elem(lp_dataplane.map.adjacencies, &leg->adjacency, &value);
	return value;
}

static bool is_alive(const struct lp_leg_value *leg)
{
	struct lp_adjacency_value adjacency = adjacency_of(leg);
	struct lp_entry_value detour;
	struct lp_gate_value gate;

	if (leg->action >= LP_ACTION_LOOKUP)
		return true;
	if (is_closed(leg->gate, &gate))
		return !bpf_map_lookup_elem(lp_dataplane.map.entries,
					    &(struct lp_entry_key){ LP_SPACE_DETOUR, gate.detour },
					    &detour);
	return adjacency.state == LP_ADJACENCY_UP &&
	       !is_closed(LP_LINK_GATE | adjacency.ifindex, &gate);
}

/* The live legs of the best tier that has any. Without one, the primaries. */
static void share_out(struct entry *entry)
{
	const struct lp_leg_value *legs = entry->legs;
	unsigned int first = 0, count = entry->value.legs;
	double total = 0;

	while (first < count && !is_alive(&legs[first]))
		first++;
	for (unsigned int i = 0; i < count; i++) {
		bool used = first < count ? legs[i].tier == legs[first].tier && is_alive(&legs[i])
					  : i < entry->value.primaries;

		total += entry->shares[i] = used ? legs[i].weight : 0;
	}

	entry->main = legs;
	for (unsigned int i = 0; i < count + entry->value.copies; i++) {
		entry->shares[i] = i < count ? entry->shares[i] / total : 1;
		if (i < count && entry->shares[i] > entry->shares[entry->main - legs])
			entry->main = &legs[i];
	}
}

static bool read_legs(struct lp_entry_key key, struct entry *entry)
{
	if (bpf_map_lookup_elem(lp_dataplane.map.entries, &key, &entry->value) ||
	    entry->value.legs + entry->value.copies > LP_MAX_LEGS)
		return false;

	entry->legs[0] = entry->value.first;
	for (uint32_t i = 1; i < entry->value.legs + entry->value.copies; i++)
		if (bpf_map_lookup_elem(lp_dataplane.map.legs,
					&(struct lp_leg_key){ entry->value.group, i },
					&entry->legs[i]))
			return false;
	return true;
}

/* A shortcut comes first. A fan leaves the backups, and legs that are in trouble, to the entry. */
static bool read_entry(struct lp_entry_key key, struct entry *entry)
{
	struct lp_leg_value taken[LP_FAN_SLOTS];
	bool is_fan = false;
	unsigned int count = lp_shortcut_read(key, taken, &is_fan);
	bool whole = (!count || is_fan) && read_legs(key, entry);
	struct lp_gate_value gate;

	if (!count && !whole)
		return false;

	if (count && (!whole || entry->value.primaries != count)) {
		entry->value = (struct lp_entry_value){ .primaries = count, .legs = count };
		whole = false;
	}
	for (unsigned int i = 0; i < count; i++)
		if (!whole || (!is_closed(taken[i].gate, &gate) && is_alive(&taken[i])))
			entry->legs[i] = taken[i];
	share_out(entry);
	return true;
}

/* False if its gate has no detour. Of a detour with several legs it takes the main one. */
static bool join_detour(struct lp_leg_value *leg)
{
	struct lp_leg_value joined;
	struct lp_gate_value gate;
	struct entry detour;

	if (!is_closed(leg->gate, &gate) || gate.outer > leg->depth ||
	    !read_entry((struct lp_entry_key){ LP_SPACE_DETOUR, gate.detour }, &detour) ||
	    detour.main->depth + leg->depth - gate.outer > LP_MAX_LABELS)
		return false;

	joined = *detour.main;
	joined.entropy = leg->entropy >> gate.outer << joined.depth;
	for (unsigned int i = gate.outer; i < leg->depth; i++)
		joined.labels[joined.depth++] = leg->labels[i];
	*leg = joined;
	return true;
}

static json_object *stack_json(const struct lp_trace *trace, const struct lp_leg_value *leg)
{
	json_object *stack = json_object_new_array();

	for (unsigned int i = 0; i < leg->depth; i++)
		json_object_array_add(stack,
				      leg->entropy >> i & 1
					      ? json_object_new_string("entropy")
					      : json_object_new_int64(ntohl(leg->labels[i]) >>
								      MPLS_LS_LABEL_SHIFT));
	for (unsigned int i = trace->popped; i < trace->depth; i++)
		json_object_array_add(stack, json_object_new_int64(trace->labels[i]));
	return stack;
}

static json_object *leg_json(const struct lp_trace *trace, struct lp_leg_value leg, double share)
{
	static const char *const actions[] = {
		"send", "to-vrf", "lookup", "enter", "alias", "guard"
	};
	const struct lp_adjacency *known;
	json_object *json = json_object_new_object();
	struct lp_adjacency_value adjacency;

	json_object_string_add(json, "action", actions[leg.action % array_size(actions)]);
	json_object_double_add(json, "share", share);
	json_object_string_add(json, "role", leg.tier ? "backup" : "primary");
	json_object_boolean_add(json, "alive", is_alive(&leg));
	if (leg.action > LP_ACTION_LOOKUP)
		json_object_string_add(json, "namespace", lp_space_name(leg.space));
	if (leg.action >= LP_ACTION_LOOKUP)
		return json;

	if (join_detour(&leg))
		json_object_boolean_add(json, "detour", true);
	adjacency = adjacency_of(&leg);
	known = lp_adjacency_of_id(leg.adjacency);
	json_object_object_add(json, "labels", stack_json(trace, &leg));
	json_object_string_add(json, "interface", lp_interface_name(adjacency.ifindex));
	if (known && !IS_IPADDR_NONE(&known->gateway))
		json_object_string_addf(json, "nexthop", "%pIA", &known->gateway);
	json_object_string_addf(json, "mac", "%pEA", (struct ethaddr *)adjacency.destination);
	json_object_int_add(json, "mtu", adjacency.mtu);
	return json;
}

/* Returns the main leg, or NULL if there is no such entry. */
static const struct lp_leg_value *look_up(const struct lp_trace *trace, json_object *step,
					  struct lp_entry_key key, struct entry *entry)
{
	json_object *legs;

	if (!read_entry(key, entry))
		return NULL;

	legs = json_object_new_array();
	json_object_object_add(step, "legs", legs);
	for (unsigned int i = 0; i < entry->value.legs + entry->value.copies; i++) {
		json_object *leg = leg_json(trace, entry->legs[i], entry->shares[i]);

		if (i >= entry->value.legs)
			json_object_string_add(leg, "role", "copy");
		json_object_array_add(legs, leg);
	}
	return entry->main;
}

static void forward(struct lp_trace *trace, struct lp_leg_value leg)
{
	uint32_t state;

	join_detour(&leg);
	state = adjacency_of(&leg).state;
	if (leg.action == LP_ACTION_TO_VRF && trace->popped < trace->depth)
		drop(trace, LP_DROP_NOT_IP);
	else if (state != LP_ADJACENCY_UP)
		drop(trace,
		     state == LP_ADJACENCY_LINK_DOWN ? LP_DROP_LINK_DOWN : LP_DROP_UNRESOLVED);
	else
		lp_trace_end(trace, "forward", NULL);
}

void lp_trace_imposition(struct lp_trace *trace, json_object *step, uint32_t id)
{
	struct entry entry;

	if (look_up(trace, step, (struct lp_entry_key){ LP_SPACE_IMPOSE, id }, &entry))
		forward(trace, *entry.main);
	else
		drop(trace, LP_DROP_NO_ROUTE);
}

/* The next bgpd may number its namespaces in another way, and use a label for something else. */
static void ask_bgpd(struct lp_trace *trace, struct lp_trace_question question, bool stale)
{
	if (stale)
		json_object_string_add(question.step, "sourcesUnknown",
				       "the bgpd that made it has gone");
	else
		trace->questions[trace->question_count++] = question;
}

static const struct prefix *bound_prefix(const struct zebra_vrf *zvrf, mpls_label_t label)
{
	for (afi_t afi = AFI_IP; afi <= AFI_IP6; afi++) {
		for (struct route_node *node = route_top(zvrf->fec_table[afi]); node;
		     node = route_next(node)) {
			if (node->info && ((const struct zebra_fec *)node->info)->label == label) {
				route_unlock_node(node);
				return &node->p;
			}
		}
	}
	return NULL;
}

static void add_global_origin(struct lp_trace *trace, json_object *step, mpls_label_t label)
{
	struct zebra_vrf *zvrf = zebra_vrf_lookup_by_id(VRF_DEFAULT);
	const struct zebra_lsp *lsp = mpls_lsp_find(zvrf, label);
	const struct zebra_nhlfe *best = lsp ? lsp->best_nhlfe : NULL;
	const struct prefix *prefix = bound_prefix(zvrf, label);

	if (best)
		json_object_string_add(step, "owner", nhlfe_type2str(best->type));
	if (prefix)
		json_object_string_addf(step, "route", "%pFX", prefix);
	else if (best && best->type == ZEBRA_LSP_BGP)
		ask_bgpd(trace, (struct lp_trace_question){ step, 0, label },
			 CHECK_FLAG(lsp->flags, LSP_FLAG_STALE));
}

static void add_private_origin(struct lp_trace *trace, json_object *step, struct lp_entry_key key)
{
	const struct lp_entry *entry = lp_entry_find(key);
	const struct lp_space *space = lp_space_from(key.space);

	if (!entry || !space || space->id != key.space)
		return;

	json_object_string_add(step, "owner", nhlfe_type2str(ZEBRA_LSP_BGP));
	ask_bgpd(trace, (struct lp_trace_question){ step, space->facts.number, key.label },
		 entry->stale || !space->facts.number);
}

static json_object *label_step(struct lp_trace *trace, uint32_t space)
{
	json_object *step = lp_trace_step(trace);

	json_object_int_add(step, "label", trace->labels[trace->popped - 1]);
	json_object_string_add(step, "namespace", lp_space_name(space));
	return step;
}

static const struct lp_leg_value *find_leg(struct lp_trace *trace, uint32_t space,
					   struct entry *entry)
{
	struct lp_entry_key key = { space, trace->labels[trace->popped - 1] };
	json_object *step = label_step(trace, space);
	const struct lp_leg_value *leg;

	if (space == LP_SPACE_GLOBAL)
		add_global_origin(trace, step, key.label);
	else
		add_private_origin(trace, step, key);

	leg = look_up(trace, step, key, entry);
	if (leg && lp_dataplane.inherits && !json_object_object_get(step, "owner"))
		json_object_string_add(step, "sourcesUnknown", "the zebra that made it has gone");
	return leg;
}

static bool pop_reserved(struct lp_trace *trace, const char *meaning)
{
	json_object_string_add(label_step(trace, trace->space), "reserved", meaning);
	return true;
}

/* As its namesake in the programs. Returns whether what is under the label decides. */
static bool switch_label(struct lp_trace *trace)
{
	mpls_label_t label = trace->labels[trace->popped - 1];
	const struct lp_leg_value *leg;
	struct entry entry;

	if (trace->may_deliver &&
	    (label == MPLS_LABEL_IPV4_EXPLICIT_NULL || label == MPLS_LABEL_IPV6_EXPLICIT_NULL))
		return pop_reserved(trace, "explicit null");

	leg = find_leg(trace, trace->space, &entry);
	if (leg && leg->action == LP_ACTION_ALIAS) {
		trace->space = leg->space == LP_SPACE_GLOBAL ? trace->space : leg->space;
		leg = find_leg(trace, leg->space, &entry);
	} else if (leg && leg->action == LP_ACTION_GUARD && trace->popped == trace->depth) {
		leg = find_leg(trace, LP_SPACE_GLOBAL, &entry);
		if (leg && leg->action == LP_ACTION_ENTER)
			return trace->may_deliver = true;
	}

	if (!leg) {
		drop(trace, label < MPLS_LABEL_UNRESERVED_MIN ? LP_DROP_RESERVED_LABEL
							      : LP_DROP_UNKNOWN_LABEL);
	} else if (leg->action == LP_ACTION_ALIAS) {
		drop(trace, LP_DROP_TOO_DEEP);
	} else if (leg->action < LP_ACTION_LOOKUP) {
		forward(trace, *leg);
	} else {
		if (leg->action != LP_ACTION_LOOKUP)
			trace->space = leg->space;
		trace->may_deliver =
			leg->action == LP_ACTION_LOOKUP || leg->space == LP_SPACE_GLOBAL;
		return true;
	}
	return false;
}

static void walk_stack(struct lp_trace *trace)
{
	bool entropy_next = false;

	while (trace->popped < MIN(trace->depth, LP_MAX_LABELS)) {
		mpls_label_t label = trace->labels[trace->popped++];

		if (entropy_next)
			entropy_next = !pop_reserved(trace, "entropy label");
		else if (label == MPLS_LABEL_ELI)
			entropy_next = pop_reserved(trace, "entropy label indicator");
		else if (!switch_label(trace))
			return;
	}

	if (trace->popped < trace->depth)
		drop(trace, LP_DROP_TOO_DEEP);
	else if (entropy_next)
		drop(trace, LP_DROP_MALFORMED);
	else if (!trace->may_deliver)
		drop(trace, LP_DROP_NO_PRIVATE_LABEL);
	else
		lp_trace_end(trace, "kernel", "The payload is routed as IP");
}

void lp_trace_frame(struct lp_trace *trace, ifindex_t ifindex)
{
	struct lp_port_value port;
	struct lp_link link;
	enum lp_program program =
		lp_link_fetch(ifindex, &link) ? lp_program_on(&link) : LP_PROGRAM_NONE;
	bool known = !bpf_map_lookup_elem(lp_dataplane.map.ports, &ifindex, &port);

	if (program == LP_PROGRAM_NONE) {
		lp_trace_end(trace, "kernel",
			     "The interface has no XDP program; it needs \"mpls enable\"");
	} else if (program == LP_PROGRAM_FOREIGN) {
		lp_trace_end(trace, "unknown",
			     "The interface has another application's XDP program");
	} else if (!known || port.closed || program == LP_PROGRAM_CLOSED) {
		drop(trace, program == LP_PROGRAM_SWITCH ? LP_DROP_NOT_FOR_US : LP_DROP_CLOSED);
	} else {
		trace->space = port.space;
		trace->may_deliver = port.space == LP_SPACE_GLOBAL;
		walk_stack(trace);
	}
}
