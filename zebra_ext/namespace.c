// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/entry.h"

#include "zebra/interface.h"
#include "zebra/zserv.h"

#include "include/ratelimit.h"
#include "zebra_ext/bgpd.h"
#include "zebra_ext/namespace.h"
#include "zebra_ext/port.h"

DEFINE_MTYPE_STATIC(LABELPLANE, REFUSAL, "Labelplane refused label");

static void remove_label(struct lp_space *space, uint32_t label)
{
	size_t before = lp_entry_count();

	lp_entry_delete((struct lp_entry_key){ space->id, label });
	space->labels -= before - lp_entry_count();
}

/* With NULL, it is not refused. */
static void set_refusal(struct lp_space *space, uint32_t label, const char *reason)
{
	struct lp_refusal *refusal =
		lp_refusals_find(&space->refusals, &(struct lp_refusal){ .label = label });
	static struct lp_ratelimit limit;

	if (refusal)
		lp_refusals_del(&space->refusals, refusal);
	XFREE(MTYPE_REFUSAL, refusal);
	if (!reason)
		return;

	refusal = XMALLOC(MTYPE_REFUSAL, sizeof(*refusal) + strlen(reason) + 1);
	refusal->label = label;
	memcpy(refusal->reason, reason, strlen(reason) + 1);
	lp_refusals_add(&space->refusals, refusal);
	if (lp_ratelimit_pass(&limit))
		flog_warn(EC_LP_INSTALL,
			  "labelplane: label %u of namespace %s is not installed: %s", label,
			  space->name, reason);
}

static void forget_refusals(struct lp_space *space)
{
	while (lp_refusals_count(&space->refusals))
		set_refusal(space, lp_refusals_first(&space->refusals)->label, NULL);
}

static void forget(struct lp_space *space)
{
	const struct lp_entry *entry;

	while ((entry = lp_entry_from((struct lp_entry_key){ space->id })))
		remove_label(space, entry->key.label);
	forget_refusals(space);
	lp_space_set_facts(space, &(struct lp_namespace_facts){});
	lp_space_put(space);
}

void lp_namespaces_mark_stale(void)
{
	for (struct lp_space *space = lp_space_from(1); space;
	     space = lp_space_from(space->id + 1)) {
		struct lp_entry_key key = { space->id };
		const struct lp_entry *entry;

		space->stale_number = space->facts.number;
		for (; (entry = lp_entry_from(key)); key.label = entry->key.label + 1)
			lp_entry_find(entry->key)->stale = true;
		forget_refusals(space);
	}
}

static void sweep_labels(struct lp_space *space)
{
	struct lp_entry_key key = { space->id };
	const struct lp_entry *entry;

	for (; (entry = lp_entry_from(key)); key.label++) {
		key = entry->key;
		if (entry->stale)
			remove_label(space, key.label);
	}
}

void lp_namespaces_sweep(void)
{
	struct lp_space *space;

	for (uint32_t id = 1; (space = lp_space_from(id)); id++) {
		bool gone = space->stale_number && space->stale_number == space->facts.number;

		id = space->id;
		space->stale_number = 0;
		if (gone)
			forget(space);
		else
			sweep_labels(space);
	}
}

static void take_namespace(struct stream *s)
{
	struct lp_namespace_facts facts;
	struct lp_space *space;

	if (!lp_read_payload(s, &facts, sizeof(facts)) || !facts.number)
		return;

	facts.name[sizeof(facts.name) - 1] = facts.rd[sizeof(facts.rd) - 1] = '\0';
	space = lp_space_of_number(facts.number);
	if (space && !strmatch(space->name, facts.name))
		forget(space);
	if (!facts.name[0])
		return;

	space = lp_space_find(facts.name);
	if (space && space->stale_number == facts.number)
		space->stale_number = 0;
	lp_space_set_facts(space && space->facts.number ? space : lp_space_get(facts.name), &facts);
}

/* Returns NULL, or why it is not installed. */
static const char *install(struct lp_space *space, const struct lp_private_label *label,
			   const struct lp_sent_hop *hops)
{
	size_t before = lp_entry_count();
	struct lp_plan plan;
	const char *error;

	lp_plan_hops(&plan, hops, label->count);
	error = lp_entry_set((struct lp_entry_key){ space->id, label->label }, &plan);
	space->labels += lp_entry_count() - before;
	return error;
}

static void take_labels(struct stream *s)
{
	struct lp_private_status answers[LP_BATCH_SIZE / sizeof(struct lp_private_status)];
	struct lp_sent_hop hops[LP_MAX_HOPS];
	struct lp_private_label label;
	size_t count = 0;

	while (count < array_size(answers) && lp_read_private_label(s, &label, hops)) {
		struct lp_space *space = lp_space_of_number(label.namespace);
		const char *error;

		if (!space)
			continue;

		error = label.count ? install(space, &label, hops) : NULL;
		if (error || !label.count)
			remove_label(space, label.label);
		set_refusal(space, label.label, error);
		if (label.count)
			answers[count++] =
				(struct lp_private_status){ label.namespace, label.label,
							    !error		     ? LP_INSTALLED
							    : error == lp_table_full ? LP_TABLE_FULL
										     : LP_REFUSED };
	}
	if (count)
		lp_tell_bgpd(LP_MESSAGE_PRIVATE_STATUS, answers, count * sizeof(answers[0]));
}

static int on_message(uint32_t type, struct stream *s)
{
	if (type != LP_MESSAGE_NAMESPACE && type != LP_MESSAGE_PRIVATE_LABELS)
		return 0;

	lp_with_dataplane ()
		if (lp_dataplane_loaded())
			(type == LP_MESSAGE_NAMESPACE ? take_namespace : take_labels)(s);
	return 1;
}

static void report_port(ifindex_t ifindex, const char *name)
{
	struct lp_confined message = { ifindex };

	strlcpy(message.name, name, sizeof(message.name));
	lp_tell_bgpd(LP_MESSAGE_CONFINED, &message, sizeof(message));
}

static int on_interface(const struct interface *ifp)
{
	const struct zebra_if *settings = ifp->info;
	const char *name = settings->mpls_namespace;

	/* The programs live in zebra's own network namespace. */
	if (!lp_dataplane_loaded() || (vrf_is_backend_netns() && ifp->vrf->vrf_id != VRF_DEFAULT))
		return 0;

	lp_with_dataplane () {
		if (settings->mpls_config == IF_ZEBRA_DATA_OFF)
			lp_port_end_inheritance(ifp->ifindex);
		if (ifp->ifindex != IFINDEX_INTERNAL && lp_port_confine(ifp->ifindex, name))
			report_port(ifp->ifindex, name);
	}
	return 1;
}

static int on_hello(struct zserv *client)
{
	const struct lp_port *port;

	if (client->proto != ZEBRA_ROUTE_BGP)
		return 0;

	frr_with_mutex (&lp_dataplane.lock)
		frr_each (lp_ports_const, &lp_ports, port)
			if (port->space)
				report_port(port->ifindex, port->space->name);
	return 0;
}

void lp_namespaces_init(void)
{
	hook_register(lp_bgpd_message, on_message);
	hook_register(zebra_if_mpls_configure, on_interface);
	hook_register(zserv_client_hello, on_hello);
}
