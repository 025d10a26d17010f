/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MPLS namespaces (draft-kaliraj-bess-bgp-sig-private-mpls-labels-06).
 *
 * A namespace is a table of private labels (label.h). A label has its meaning from the
 * configuration, from having been advertised to a tied neighbor (grant.h), from a mirrored
 * VPN route (mirror.h) or from an imported route (import.h). The routes themselves stay in
 * bgpd's tables: by RD in "mpls vpn", and by the namespace's number in "mpls unicast".
 */
#ifndef LP_NAMESPACE_H
#define LP_NAMESPACE_H

#include "bgpd_ext/forwarding/lsp.h"

#define LP_NAMESPACES_PATH "/frr-labelplane-namespace:namespaces"

/* An address that is not configured has no family. */
struct lp_namespace_config {
	bool has_rd;
	struct prefix_rd rd;
	/* Interned, or NULL. */
	struct ecommunity *import, *export;
	struct prefix next_hop, protect, mirror;
	uint32_t color;
	bool as_next_hop;
};

PREDECL_RBTREE_UNIQ(lp_namespaces);
PREDECL_RBTREE_UNIQ(lp_privates);

struct lp_namespace {
	struct lp_namespaces_item item;
	/* None is used twice. */
	uint32_t number;
	char name[LP_NAME_SIZE];
	struct lp_namespace_config config;
	/* It is not configured any more, and goes with its last label. */
	bool gone;

	/* The second is made for the route whose private label equals the first. */
	struct lp_lsp context[2];
	struct lp_privates_head labels;
	/* In labeled unicast and in CT. */
	struct bgp_path_info *discovery[2];
	/* Held. */
	struct bgp_nexthop_cache *mirrored;
	/* A neighbor in "mpls unicast" is tied to it. */
	bool has_unicast_neighbor;
};

static inline int lp_namespace_cmp(const struct lp_namespace *a, const struct lp_namespace *b)
{
	return numcmp(a->number, b->number);
}

DECLARE_RBTREE_UNIQ(lp_namespaces, struct lp_namespace, item, lp_namespace_cmp);

/* Those that are configured. */
extern struct lp_namespaces_head lp_namespaces;
extern const struct frr_yang_module_info lp_namespace_yang_info;

struct lp_namespace *lp_namespace_new(const char *name);
void lp_namespace_remove(struct lp_namespace *namespace);
void lp_namespace_free_if_done(struct lp_namespace *namespace);
/* Brings its context label, its discovery routes and zebra's facts up to date. */
void lp_namespace_publish(struct lp_namespace *namespace);
/* The label that leads into it and differs from that private one, or 0. */
uint32_t lp_context_label(struct lp_namespace *namespace, uint32_t private_label);

struct lp_namespace *lp_namespace_of_number(uint32_t number);

void lp_namespace_init(void);

/* index.c */

enum lp_index_kind {
	LP_BY_NAME,
	LP_BY_RD,
	/* Those that import it. */
	LP_BY_TARGET,
	LP_BY_NEXT_HOP,
	LP_BY_PROTECT,
	LP_BY_MIRROR,
};

struct lp_namespace *lp_namespace_named(const char *name);
/* A darr of those with that RD or target. */
struct lp_namespace **lp_namespaces_with(enum lp_index_kind kind, const uint8_t octets[8]);
struct lp_namespace *lp_namespace_at(enum lp_index_kind kind, const struct prefix *address);
/* After any change to the configuration. */
void lp_namespaces_reindex(void);

/* config.c */

/* Reads the configuration again, soon. */
void lp_namespaces_refresh(void);
void lp_namespace_config_init(void);

/* The parts without a header of their own. */
void lp_namespace_commands_init(void);
void lp_namespace_families_init(void);
void lp_namespace_routemap_init(void);
void lp_namespace_show_init(void);
void lp_private_routes_show_init(void);

#endif
