// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/labels.h"

static_assert(LP_STACK_MAX == BGP_MAX_LABELS, "the codec and bgpd must agree");

mpls_label_t lp_label_to_bgpd(uint32_t label)
{
	mpls_label_t encoded = mpls_lse_encode(label, 0, 0, 1);

	bgp_set_valid_label(&encoded);
	return encoded;
}

uint32_t lp_label_from_bgpd(mpls_label_t label)
{
	return decode_label(&label);
}

void lp_stack_to_bgpd(const struct lp_stack *stack, struct bgp_labels *labels)
{
	labels->num_labels = stack->depth;
	for (unsigned int i = 0; i < stack->depth; i++)
		labels->label[i] = lp_label_to_bgpd(stack->label[i]);
}

struct lp_stack lp_stack_from_bgpd(const mpls_label_t *labels, unsigned int count)
{
	struct lp_stack stack = { .depth = count };

	for (unsigned int i = 0; i < count; i++)
		stack.label[i] = lp_label_from_bgpd(labels[i]);
	return stack;
}

struct lp_stack lp_path_stack(const struct bgp_path_info *path)
{
	unsigned int count = BGP_PATH_INFO_NUM_LABELS(path);

	return lp_stack_from_bgpd(count ? path->extra->labels->label : NULL, count);
}

json_object *lp_stack_json(const struct lp_stack *stack)
{
	json_object *json = json_object_new_array();

	for (unsigned int i = 0; i < stack->depth; i++)
		json_object_array_add(json, json_object_new_int64(stack->label[i]));
	return json;
}

struct ipaddr lp_ipaddr_of(const struct prefix *address)
{
	struct ipaddr result = {};

	if (address->family)
		result.ipa_type = address->family == AF_INET ? IPADDR_V4 : IPADDR_V6;
	memcpy(&result.ip, &address->u, prefix_blen(address));
	return result;
}
