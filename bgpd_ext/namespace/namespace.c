// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/namespace/namespace.h"

#include "bgpd/bgp_ecommunity.h"
#include "bgpd/bgp_labelpool.h"
#include "bgpd/bgp_nht.h"
#include "lib/network.h"

#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/namespace/discovery.h"
#include "bgpd_ext/namespace/grant.h"
#include "bgpd_ext/namespace/import.h"
#include "bgpd_ext/namespace/install.h"
#include "bgpd_ext/namespace/label.h"
#include "bgpd_ext/namespace/mirror.h"
#include "bgpd_ext/namespace/tie.h"

DEFINE_MTYPE_STATIC(LABELPLANE, LP_NAMESPACE, "Labelplane namespace");

struct lp_namespaces_head lp_namespaces = INIT_RBTREE_UNIQ(lp_namespaces);
/* A context label has been refused, or has become void. */
static bool waiting;

struct lp_namespace *lp_namespace_of_number(uint32_t number)
{
	/* Too large to clear for each route. */
	static struct lp_namespace key;

	key.number = number;
	return lp_namespaces_find(&lp_namespaces, &key);
}

struct lp_namespace *lp_namespace_new(const char *name)
{
	struct lp_namespace *namespace = XCALLOC(MTYPE_LP_NAMESPACE, sizeof(*namespace));
	static uint32_t last_number;

	/* zebra may still have the numbers of the bgpd before this one. */
	last_number = last_number ?: frr_weak_random() % (1 << (LP_GATE_BITS - 1));
	namespace->number = ++last_number;
	strlcpy(namespace->name, name, sizeof(namespace->name));
	for (size_t i = 0; i < array_size(namespace->context); i++)
		lp_lsp_init(
			&namespace->context[i],
			lp_identify(lp_identify_text(LP_IDENTITY_NAMESPACE, name), &i, sizeof(i)));
	lp_privates_init(&namespace->labels);
	lp_namespaces_add(&lp_namespaces, namespace);
	return namespace;
}

void lp_namespace_free_if_done(struct lp_namespace *namespace)
{
	if (namespace->gone && !lp_privates_count(&namespace->labels))
		XFREE(MTYPE_LP_NAMESPACE, namespace);
}

void lp_namespace_remove(struct lp_namespace *namespace)
{
	lp_namespaces_del(&lp_namespaces, namespace);
	namespace->gone = true;
	ecommunity_unintern(&namespace->config.import);
	ecommunity_unintern(&namespace->config.export);
	namespace->config = (struct lp_namespace_config){};

	lp_lsp_finish(&namespace->context[0]);
	lp_lsp_finish(&namespace->context[1]);
	lp_namespace_publish(namespace);
	lp_privates_mark_all(namespace);
	lp_namespace_free_if_done(namespace);
}

static bool open_context(struct lp_namespace *namespace, struct lp_lsp *lsp)
{
	struct lp_hops hops;

	if (namespace->gone || !lp_zebra_has_module())
		return false;

	lp_hops_look_up(&hops, LP_ENTER, namespace->number);
	lp_lsp_set_hops(lsp, &hops);
	if (lp_lsp_take_label(lsp, NULL))
		return true;

	waiting = true;
	return false;
}

uint32_t lp_context_label(struct lp_namespace *namespace, uint32_t private_label)
{
	struct lp_lsp *lsp = &namespace->context[namespace->context[0].label == private_label];

	return lsp->label != MPLS_LABEL_NONE || open_context(namespace, lsp) ? lsp->label : 0;
}

void lp_namespace_publish(struct lp_namespace *namespace)
{
	/* zebra must know its number before it gets the label's LSP, and then the label. */
	lp_install_namespace(namespace);
	if (open_context(namespace, &namespace->context[0]))
		lp_install_namespace(namespace);
	lp_discovery_update(namespace);
	lp_mirror_track(namespace);
}

static void publish_all(void)
{
	struct lp_namespace *namespace;

	waiting = false;
	frr_each (lp_namespaces, &lp_namespaces, namespace) {
		lp_namespace_publish(namespace);
		lp_privates_mark_all(namespace);
	}
}

static int on_zebra_greeted(void)
{
	publish_all();
	return 0;
}

static int on_retry(void)
{
	if (waiting) {
		publish_all();
		lp_ties_refresh(true);
	}
	return 0;
}

static int on_pool_restarted(void)
{
	struct lp_namespace *namespace;

	frr_each (lp_namespaces, &lp_namespaces, namespace) {
		waiting |= namespace->context[1].lost;
		waiting |= lp_lsp_forget_lost(&namespace->context[0]);
		lp_lsp_forget_lost(&namespace->context[1]);
	}
	return 0;
}

void lp_namespace_init(void)
{
	lp_namespace_families_init();
	lp_namespace_config_init();
	lp_namespace_commands_init();
	lp_namespace_routemap_init();
	lp_namespace_show_init();
	lp_private_routes_show_init();
	lp_privates_hooks_init();
	lp_imports_init();
	lp_mirrors_init();
	lp_grants_init();
	lp_ties_init();
	lp_discovery_init();
	lp_install_init();
	hook_register(lp_zebra_greeted, on_zebra_greeted);
	hook_register(lp_pool_retry, on_retry);
	hook_register(bgp_lp_restarted, on_pool_restarted);
}
