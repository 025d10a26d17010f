/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Between the codec's stacks and bgpd's labels, which are wire octets with a "valid" bit. */
#ifndef LP_LABELS_H
#define LP_LABELS_H

#include "bgpd_ext/core.h"

#include "codec/stack.h"

mpls_label_t lp_label_to_bgpd(uint32_t label);
uint32_t lp_label_from_bgpd(mpls_label_t label);

void lp_stack_to_bgpd(const struct lp_stack *stack, struct bgp_labels *labels);
struct lp_stack lp_stack_from_bgpd(const mpls_label_t *labels, unsigned int count);

/* The labels that a path came with. */
struct lp_stack lp_path_stack(const struct bgp_path_info *path);

/* None for a prefix without a family. */
struct ipaddr lp_ipaddr_of(const struct prefix *address);

json_object *lp_stack_json(const struct lp_stack *stack);

#endif
