// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/context.h"

#include "bgpd_ext/labels.h"
#include "include/seed.h"

#include "lib/jhash.h"
#include "bgpd/bgp_labelpool.h"
#include "bgpd/bgp_nexthop.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_CONTEXT, "Labelplane label context");

PREDECL_HASH(contexts);
PREDECL_DLIST(retained);

/* Compared as bytes, so it is cleared before it is filled. Its pointers may dangle. */
struct key_leg {
	const struct bgp *bgp;
	const struct lp_resolution *resolution;
	const struct peer *owner;
	double weight;
	struct ipaddr endpoint;
	uint32_t color;
	ifindex_t ifindex;
	uint8_t tier;
	struct lp_stack stack;
};

struct lp_context {
	struct contexts_item item;
	struct lp_lsp lsp;
	unsigned int references;

	/* While it has no reference. */
	struct retained_item retained_item;
	struct event *expiry;

	unsigned int count;
	struct key_leg *legs;
};

static size_t key_size(const struct lp_context *context)
{
	return context->count * sizeof(*context->legs);
}

static int context_cmp(const struct lp_context *a, const struct lp_context *b)
{
	if (a->count != b->count || !a->count)
		return numcmp(a->count, b->count);
	return memcmp((const void *)a->legs, (const void *)b->legs, key_size(a));
}

static uint32_t context_hash(const struct lp_context *context)
{
	return jhash(context->legs, key_size(context), lp_hash_seed());
}

DECLARE_HASH(contexts, struct lp_context, item, context_cmp, context_hash);
DECLARE_DLIST(retained, struct lp_context, retained_item);

static struct contexts_head contexts = INIT_HASH(contexts);
static struct retained_head retained = INIT_DLIST(retained);

static void describe(struct key_leg *key, const struct lp_leg *leg, bool watched)
{
	memset(key, 0, sizeof(*key));
	key->owner = watched ? leg->owner : NULL;
	key->weight = leg->weight;
	key->ifindex = leg->ifindex;
	key->tier = leg->tier;
	key->stack.depth = leg->stack.depth;
	memcpy(key->stack.label, leg->stack.label, leg->stack.depth * sizeof(uint32_t));
	if (!leg->endpoint)
		return;

	key->bgp = leg->endpoint->bgp;
	key->resolution = leg->endpoint->ext;
	key->color = leg->endpoint->srte_color;
	key->endpoint = lp_ipaddr_of(&leg->endpoint->prefix);
}

/* Its legs last until the next call. */
static struct lp_context key_of(const struct lp_legs *legs)
{
	static struct key_leg keys[array_size(legs->leg)];
	struct lp_context key = { .count = legs ? legs->count : 0, .legs = keys };

	for (unsigned int i = 0; i < key.count; i++)
		describe(&keys[i], &legs->leg[i], legs->watched);
	return key;
}

static lp_identity identity_of(const struct lp_context *context)
{
	lp_identity identity = LP_IDENTITY_CONTEXT;

	for (unsigned int i = 0; i < context->count; i++) {
		const struct key_leg *leg = &context->legs[i];

		identity = lp_identify_text(identity, leg->bgp ? leg->bgp->name_pretty : NULL);
		identity = lp_identify_text(identity, leg->owner ? leg->owner->host : NULL);
		if (leg->resolution)
			identity = lp_identify(identity, &leg->resolution->identity,
					       sizeof(lp_identity));
		identity = lp_identify(identity, &leg->weight,
				       sizeof(*leg) - offsetof(struct key_leg, weight));
	}
	return identity;
}

struct lp_context *lp_context_new(lp_identity identity)
{
	struct lp_context *context = XCALLOC(MTYPE_LP_CONTEXT, sizeof(*context));

	context->references = 1;
	lp_lsp_init(&context->lsp, identity);
	return context;
}

struct lp_context *lp_context_get(const struct lp_legs *legs)
{
	struct lp_context key = key_of(legs);
	struct lp_context *context = contexts_find(&contexts, &key);

	if (!context) {
		context = XCALLOC(MTYPE_LP_CONTEXT, sizeof(*context) + key_size(&key));
		context->count = key.count;
		context->legs = memcpy(context + 1, key.legs, key_size(&key));
		lp_lsp_init(&context->lsp, identity_of(context));
		contexts_add(&contexts, context);
	} else if (!context->references) {
		retained_del(&retained, context);
		event_cancel(&context->expiry);
	}
	context->references++;
	return context;
}

static void context_free(struct lp_context *context)
{
	if (context->count)
		contexts_del(&contexts, context);
	event_cancel(&context->expiry);
	lp_lsp_finish(&context->lsp);
	XFREE(MTYPE_LP_CONTEXT, context);
}

static void expire(struct event *event)
{
	retained_del(&retained, EVENT_ARG(event));
	context_free(EVENT_ARG(event));
}

void lp_context_put(struct lp_context *context, unsigned int seconds)
{
	if (!context || --context->references)
		return;

	if (seconds && context->lsp.label != MPLS_LABEL_NONE) {
		retained_add_tail(&retained, context);
		event_add_timer(bm->master, expire, context, seconds, &context->expiry);
	} else {
		context_free(context);
	}
}

struct lp_lsp *lp_context_lsp(struct lp_context *context)
{
	return &context->lsp;
}

enum lp_context_change lp_context_compare(const struct lp_context *context,
					  const struct lp_legs *legs)
{
	struct lp_context key = key_of(legs);
	unsigned int last = key.count - 1;

	if (!context_cmp(context, &key))
		return LP_CONTEXT_SAME;
	if (key.count != context->count || !key.legs[last].tier)
		return LP_CONTEXT_OTHER;

	memcpy(&key.legs[last].stack, &context->legs[last].stack, sizeof(struct lp_stack));
	return context_cmp(context, &key) ? LP_CONTEXT_OTHER : LP_CONTEXT_BACKUP_RELABELED;
}

void lp_contexts_flush(void)
{
	struct lp_context *context;

	while ((context = retained_pop(&retained)))
		context_free(context);
}

static int on_pool_restarted(void)
{
	struct lp_context *context;

	frr_each (retained, &retained, context)
		lp_lsp_forget_lost(&context->lsp);
	return 0;
}

void lp_contexts_init(void)
{
	hook_register(bgp_lp_restarted, on_pool_restarted);
}
