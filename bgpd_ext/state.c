// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/state.h"

#include "lib/frrstr.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/namespace/label.h"
#include "bgpd_ext/transport/endpoint.h"

#define ROOT "/frr-labelplane-state:state/"

static struct yang_data *get_zebra_module(struct nb_cb_get_elem_args *args)
{
	return yang_data_new_bool(args->xpath, lp_zebra_has_module());
}

static const void *next_label(struct nb_cb_get_next_args *args)
{
	return lp_lsp_after(args->list_entry);
}

static int label_keys(struct nb_cb_get_keys_args *args)
{
	const struct lp_lsp *lsp = args->list_entry;

	args->keys->num = 1;
	snprintf(args->keys->key[0], sizeof(args->keys->key[0]), "%u", lsp->label);
	return NB_OK;
}

static const void *find_label(struct nb_cb_lookup_entry_args *args)
{
	return lp_lsp_find(strtoul(args->keys->key[0], NULL, 10));
}

static bool asks_for(const struct nb_cb_get_elem_args *args, const char *leaf)
{
	return frrstr_endswith(args->xpath, leaf);
}

static struct yang_data *get_of_label(struct nb_cb_get_elem_args *args)
{
	const struct lp_lsp *lsp = args->list_entry;

	if (asks_for(args, "/state"))
		return yang_data_new_string(args->xpath, lp_lsp_status(lsp));
	return yang_data_new_uint32(args->xpath, asks_for(args, "/hops") ? lsp->count : lsp->label);
}

static const void *next_endpoint(struct nb_cb_get_next_args *args)
{
	return args->list_entry ? lp_endpoints_const_next(&lp_endpoints, args->list_entry)
				: lp_endpoints_const_first(&lp_endpoints);
}

static struct yang_data *get_of_endpoint(struct nb_cb_get_elem_args *args)
{
	const struct lp_endpoint *endpoint = args->list_entry;
	const struct lp_resolution *resolution = &endpoint->base.resolution;
	const char *text = resolution->problem;

	if (asks_for(args, "/prefix"))
		return yang_data_new_prefix(args->xpath, &endpoint->key.prefix);
	if (asks_for(args, "/color"))
		return yang_data_new_uint32(args->xpath, endpoint->key.color);
	if (asks_for(args, "/paths"))
		return yang_data_new_uint32(args->xpath, endpoint->base.cache->path_count);
	if (asks_for(args, "/resolved-by"))
		text = text ? NULL : resolution->source;
	return text ? yang_data_new_string(args->xpath, text) : NULL;
}

static const void *next_namespace(struct nb_cb_get_next_args *args)
{
	return args->list_entry ? lp_namespaces_const_next(&lp_namespaces, args->list_entry)
				: lp_namespaces_const_first(&lp_namespaces);
}

static int namespace_keys(struct nb_cb_get_keys_args *args)
{
	const struct lp_namespace *namespace = args->list_entry;

	args->keys->num = 1;
	strlcpy(args->keys->key[0], namespace->name, sizeof(args->keys->key[0]));
	return NB_OK;
}

static const void *find_namespace(struct nb_cb_lookup_entry_args *args)
{
	return lp_namespace_named(args->keys->key[0]);
}

static struct yang_data *get_of_namespace(struct nb_cb_get_elem_args *args)
{
	const struct lp_namespace *namespace = args->list_entry;
	mpls_label_t label = namespace->context[0].label;

	if (asks_for(args, "/name"))
		return yang_data_new_string(args->xpath, namespace->name);
	if (asks_for(args, "/labels"))
		return yang_data_new_uint32(args->xpath, lp_privates_count(&namespace->labels));
	return label == MPLS_LABEL_NONE ? NULL : yang_data_new_uint32(args->xpath, label);
}

const struct frr_yang_module_info lp_state_yang_info = {
	.name = "frr-labelplane-state",
	.nodes = {
		{ ROOT "zebra-module", { .get_elem = get_zebra_module } },
		{ ROOT "local-label",
		  { .get_next = next_label, .get_keys = label_keys, .lookup_entry = find_label } },
		{ ROOT "local-label/label", { .get_elem = get_of_label } },
		{ ROOT "local-label/state", { .get_elem = get_of_label } },
		{ ROOT "local-label/hops", { .get_elem = get_of_label } },
		{ ROOT "next-hop", { .get_next = next_endpoint } },
		{ ROOT "next-hop/prefix", { .get_elem = get_of_endpoint } },
		{ ROOT "next-hop/color", { .get_elem = get_of_endpoint } },
		{ ROOT "next-hop/paths", { .get_elem = get_of_endpoint } },
		{ ROOT "next-hop/resolved-by", { .get_elem = get_of_endpoint } },
		{ ROOT "next-hop/problem", { .get_elem = get_of_endpoint } },
		{ ROOT "namespace",
		  { .get_next = next_namespace, .get_keys = namespace_keys,
		    .lookup_entry = find_namespace } },
		{ ROOT "namespace/name", { .get_elem = get_of_namespace } },
		{ ROOT "namespace/context-label", { .get_elem = get_of_namespace } },
		{ ROOT "namespace/labels", { .get_elem = get_of_namespace } },
		{ NULL },
	},
};
