// SPDX-License-Identifier: GPL-2.0-or-later
/* Finding a namespace by what it is configured with. */
#include "bgpd_ext/namespace/namespace.h"

#include "lib/darr.h"
#include "lib/jhash.h"
#include "bgpd/bgp_ecommunity.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_NAMESPACE_KEY, "Labelplane namespace key");

PREDECL_HASH(keys);

struct key {
	struct keys_item item;
	enum lp_index_kind kind;
	const void *octets;
	size_t size;
	/* A darr. */
	struct lp_namespace **namespaces;
};

static int key_cmp(const struct key *a, const struct key *b)
{
	int order = numcmp(a->kind, b->kind) ?: numcmp(a->size, b->size);

	return order ?: memcmp(a->octets, b->octets, a->size);
}

static uint32_t key_hash(const struct key *key)
{
	return jhash(key->octets, key->size, key->kind);
}

DECLARE_HASH(keys, struct key, item, key_cmp, key_hash);

static struct keys_head keys = INIT_HASH(keys);

static struct key *find(enum lp_index_kind kind, const void *octets, size_t size)
{
	if (!keys_count(&keys))
		return NULL;
	return keys_find(&keys, &(struct key){ .kind = kind, .octets = octets, .size = size });
}

struct lp_namespace *lp_namespace_named(const char *name)
{
	const struct key *key = find(LP_BY_NAME, name, strlen(name));

	return key ? key->namespaces[0] : NULL;
}

struct lp_namespace **lp_namespaces_with(enum lp_index_kind kind, const uint8_t octets[8])
{
	const struct key *key = find(kind, octets, ECOMMUNITY_SIZE);

	return key ? key->namespaces : NULL;
}

struct lp_namespace *lp_namespace_at(enum lp_index_kind kind, const struct prefix *address)
{
	const struct key *key = find(kind, &address->u, prefix_blen(address));

	return key && is_host_route(address) ? key->namespaces[0] : NULL;
}

static void add(struct lp_namespace *namespace, enum lp_index_kind kind, const void *octets,
		size_t size)
{
	struct key *key = find(kind, octets, size);

	if (!size)
		return;

	if (!key) {
		key = XMALLOC(MTYPE_LP_NAMESPACE_KEY, sizeof(*key) + size);
		*key = (struct key){ .kind = kind,
				     .octets = memcpy(key + 1, octets, size),
				     .size = size };
		keys_add(&keys, key);
	}
	*darr_append(key->namespaces) = namespace;
}

void lp_namespaces_reindex(void)
{
	struct lp_namespace *each;
	struct key *key;

	while ((key = keys_pop(&keys))) {
		darr_free(key->namespaces);
		XFREE(MTYPE_LP_NAMESPACE_KEY, key);
	}

	frr_each (lp_namespaces, &lp_namespaces, each) {
		const struct lp_namespace_config *config = &each->config;

		add(each, LP_BY_NAME, each->name, strlen(each->name));
		add(each, LP_BY_RD, config->rd.val, config->has_rd ? sizeof(config->rd.val) : 0);
		add(each, LP_BY_NEXT_HOP, &config->next_hop.u, prefix_blen(&config->next_hop));
		add(each, LP_BY_PROTECT, &config->protect.u, prefix_blen(&config->protect));
		add(each, LP_BY_MIRROR, &config->mirror.u, prefix_blen(&config->mirror));
		for (size_t i = 0; config->import && i < config->import->size; i++)
			add(each, LP_BY_TARGET, config->import->val + i * ECOMMUNITY_SIZE,
			    ECOMMUNITY_SIZE);
	}
}
