// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/namespace/install.h"

#include "bgpd/bgp_zebra.h"

#include "bgpd_ext/debug.h"
#include "bgpd_ext/errors.h"
#include "bgpd_ext/forwarding/status.h"
#include "bgpd_ext/labels.h"
#include "include/ratelimit.h"

static uint8_t batch[LP_BATCH_SIZE];
static size_t batch_size;
/* zebra has refused a label since it last asked for a retry. */
static bool any_refused;

static_assert(sizeof(struct lp_private_label) + LP_MAX_HOPS * sizeof(struct lp_sent_hop) <=
		      sizeof(batch),
	      "a label must fit a message");

void lp_install_flush(void)
{
	if (batch_size && bm->hold != BGP_HOLD_ZEBRA)
		lp_tell_zebra(LP_MESSAGE_PRIVATE_LABELS, batch, batch_size);
	batch_size = 0;
}

void lp_install_namespace(const struct lp_namespace *namespace)
{
	const struct lp_namespace_config *config = &namespace->config;
	struct lp_namespace_facts facts = { namespace->number };

	if (!namespace->gone)
		strlcpy(facts.name, namespace->name, sizeof(facts.name));
	if (config->has_rd)
		prefix_rd2str(&config->rd, facts.rd, sizeof(facts.rd), ASNOTATION_PLAIN);
	facts.context_next_hop = lp_ipaddr_of(&config->next_hop);
	if (namespace->context[0].label != MPLS_LABEL_NONE)
		facts.context_label = namespace->context[0].label;

	lp_install_flush();
	lp_tell_zebra(LP_MESSAGE_NAMESPACE, &facts, sizeof(facts));
}

void lp_install_label(struct lp_private *priv, const struct lp_hops *hops)
{
	struct lp_private_label label = { priv->namespace->number, priv->label, hops->count };
	static struct lp_ratelimit limit;

	if (!hops->count || !lp_zebra_has_module())
		priv->state = LP_UNCONFIRMED;
	if (hops->count && !lp_zebra_has_module() && lp_ratelimit_pass(&limit))
		flog_warn(EC_LP_NAMESPACE, "Label %u of namespace %s needs zebra -M labelplane",
			  priv->label, priv->namespace->name);
	if (!hops->count && !priv->sent)
		return;

	lp_debug(LP_DEBUG_NAMESPACES, "Label %u of namespace %s goes to zebra with %u hops",
		 priv->label, priv->namespace->name, hops->count);
	if (batch_size + sizeof(label) + hops->count * sizeof(struct lp_sent_hop) > sizeof(batch))
		lp_install_flush();
	memcpy(batch + batch_size, &label, sizeof(label));
	batch_size += sizeof(label);
	batch_size += lp_hops_write(hops, batch + batch_size);
	priv->sent = hops->count;
}

const char *lp_why_not_installed(const struct lp_private *priv)
{
	static const char *const reasons[] = {
		[LP_UNCONFIRMED] = "zebra has not answered yet",
		[LP_TABLE_FULL] = LP_TABLE_FULL_TEXT,
		[LP_REFUSED] = "zebra has refused it; see \"show mpls table namespace\"",
	};
	struct lp_hops hops;

	if (!lp_zebra_has_module())
		return "it needs zebra -M labelplane";
	if (priv->sent)
		return reasons[priv->state];

	lp_private_hops(priv, &hops);
	return hops.problem ?: reasons[LP_UNCONFIRMED];
}

static void take_answers(struct stream *s)
{
	struct lp_private_status status;

	while (STREAM_READABLE(s) >= sizeof(status)) {
		struct lp_namespace *namespace;
		struct lp_private *priv;

		stream_get(&status, s, sizeof(status));
		namespace = lp_namespace_of_number(status.namespace);
		priv = namespace ? lp_private_find(namespace, status.label) : NULL;
		if (priv && priv->sent)
			priv->state = MIN(status.state, LP_REFUSED);
		any_refused |= status.state != LP_INSTALLED;
	}
}

static void retry(void)
{
	struct lp_namespace *namespace;
	struct lp_private *priv;

	any_refused = false;
	frr_each (lp_namespaces, &lp_namespaces, namespace)
		frr_each (lp_privates, &namespace->labels, priv)
			if (priv->state > LP_INSTALLED)
				lp_private_mark(priv);
}

static int on_message(uint32_t type, struct stream *s)
{
	if (type == LP_MESSAGE_PRIVATE_STATUS)
		take_answers(s);
	else if (type == LP_MESSAGE_RETRY && any_refused)
		retry();
	return 0;
}

void lp_install_init(void)
{
	hook_register(bgp_zebra_opaque, on_message);
}
