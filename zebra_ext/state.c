// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/state.h"

#include "lib/frrstr.h"

#include "zebra_ext/counter.h"
#include "zebra_ext/port.h"
#include "zebra_ext/show.h"

#define ROOT "/frr-labelplane-dataplane:dataplane/"

/* A copy, since the dataplane thread may free the port between two callbacks. */
static struct {
	ifindex_t ifindex;
	char name[IFNAMSIZ], space[LP_NAME_SIZE], error[LP_ERROR_SIZE];
} current;

static struct yang_data *text_if_any(const char *xpath, const char *text)
{
	return *text ? yang_data_new_string(xpath, text) : NULL;
}

static struct yang_data *get_total(struct nb_cb_get_elem_args *args)
{
	uint32_t count = lp_dataplane.max_entries;

	if (frrstr_endswith(args->xpath, "/error"))
		return text_if_any(args->xpath, lp_dataplane.error);
	if (frrstr_endswith(args->xpath, "/entries"))
		frr_with_mutex (&lp_dataplane.lock)
			count = lp_entry_count();
	return yang_data_new_uint32(args->xpath, count);
}

/* The first port past that ifindex; with a name, the one that has it. */
static const void *copy_port(ifindex_t after, const char *name)
{
	const struct lp_port *port;

	frr_with_mutex (&lp_dataplane.lock) {
		frr_each (lp_ports_const, &lp_ports, port) {
			if (port->ifindex <= after || (name && !strmatch(name, port->name)))
				continue;

			current.ifindex = port->ifindex;
			strlcpy(current.name, port->name, sizeof(current.name));
			strlcpy(current.space, port->space ? port->space->name : "",
				sizeof(current.space));
			strlcpy(current.error, port->error, sizeof(current.error));
			return &current;
		}
	}
	return NULL;
}

static const void *next_port(struct nb_cb_get_next_args *args)
{
	return copy_port(args->list_entry ? current.ifindex : IFINDEX_INTERNAL, NULL);
}

static const void *find_port(struct nb_cb_lookup_entry_args *args)
{
	return copy_port(IFINDEX_INTERNAL, args->keys->key[0]);
}

static int put_key(struct nb_cb_get_keys_args *args, const char *key)
{
	args->keys->num = 1;
	strlcpy(args->keys->key[0], key, sizeof(args->keys->key[0]));
	return NB_OK;
}

static int port_keys(struct nb_cb_get_keys_args *args)
{
	return put_key(args, current.name);
}

static struct yang_data *get_of_port(struct nb_cb_get_elem_args *args)
{
	if (frrstr_endswith(args->xpath, "/name"))
		return text_if_any(args->xpath, current.name);
	return text_if_any(args->xpath,
			   frrstr_endswith(args->xpath, "/error") ? current.error : current.space);
}

static uint64_t packets_of(const struct lp_drop_name *reason)
{
	uint64_t count = 0;

	lp_with_dataplane ()
		count = lp_dataplane_loaded() ? lp_drops_read(reason - lp_drop_names) : 0;
	return count;
}

static const void *next_drop(struct nb_cb_get_next_args *args)
{
	const struct lp_drop_name *reason = args->list_entry;

	for (reason = reason ? reason + 1 : lp_drop_names; reason < lp_drop_names + LP_DROP_COUNT;
	     reason++)
		if (packets_of(reason))
			return reason;
	return NULL;
}

static const void *find_drop(struct nb_cb_lookup_entry_args *args)
{
	for (size_t i = 0; i < LP_DROP_COUNT; i++)
		if (strmatch(lp_drop_names[i].key, args->keys->key[0]))
			return &lp_drop_names[i];
	return NULL;
}

static int drop_keys(struct nb_cb_get_keys_args *args)
{
	return put_key(args, ((const struct lp_drop_name *)args->list_entry)->key);
}

static struct yang_data *get_of_drop(struct nb_cb_get_elem_args *args)
{
	const struct lp_drop_name *reason = args->list_entry;

	if (frrstr_endswith(args->xpath, "/reason"))
		return yang_data_new_string(args->xpath, reason->key);
	return yang_data_new_uint64(args->xpath, packets_of(reason));
}

const struct frr_yang_module_info lp_dataplane_yang_info = {
	.name = "frr-labelplane-dataplane",
	.nodes = {
		{ ROOT "error", { .get_elem = get_total } },
		{ ROOT "entries", { .get_elem = get_total } },
		{ ROOT "max-entries", { .get_elem = get_total } },
		{ ROOT "interface",
		  { .get_next = next_port, .get_keys = port_keys, .lookup_entry = find_port } },
		{ ROOT "interface/name", { .get_elem = get_of_port } },
		{ ROOT "interface/namespace", { .get_elem = get_of_port } },
		{ ROOT "interface/error", { .get_elem = get_of_port } },
		{ ROOT "drop",
		  { .get_next = next_drop, .get_keys = drop_keys, .lookup_entry = find_drop } },
		{ ROOT "drop/reason", { .get_elem = get_of_drop } },
		{ ROOT "drop/packets", { .get_elem = get_of_drop } },
		{ NULL },
	},
};
