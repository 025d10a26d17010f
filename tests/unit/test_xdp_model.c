// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Generated tables and frames, run through the programs and through a model that is
 * written from RFC 3032, RFC 3443 and doc/. $SEED and $FRAMES make other and longer runs.
 */
#include "tests/unit/xdp.h"

#include <arpa/inet.h>

#define SPACES	    3
#define FIRST_LABEL 16
#define LABELS	    8
#define MOST_DEPTH  20
#define ETHERNET    14
#define MTU	    120

struct rule {
	bool exists;
	enum lp_action action;
	uint32_t space, adjacency;
	unsigned int depth;
	uint32_t push[LP_MAX_LABELS];
};

struct packet {
	unsigned int depth;
	uint32_t label[MOST_DEPTH + LP_MAX_LABELS];
	uint8_t class[MOST_DEPTH + LP_MAX_LABELS], ttl[MOST_DEPTH + LP_MAX_LABELS];
	/* 4, 6, or another number for a payload that is not IP. */
	unsigned int version, size;
	uint8_t ip_ttl;
};

struct outcome {
	enum xdp_action verdict;
	enum lp_drop reason;
	uint32_t adjacency;
	struct packet packet;
};

static struct rule rules[SPACES][FIRST_LABEL + LABELS];
/* Adjacency 3 has lost its link, and 4 has a small MTU. */
static const uint32_t mtus[] = { 0, 1500, 1500, 1500, MTU };

static unsigned int below(unsigned int limit)
{
	return random() % limit;
}

static unsigned long setting(const char *name, unsigned long otherwise)
{
	const char *text = getenv(name);

	return text ? strtoul(text, NULL, 10) : otherwise;
}

static void make_rule(uint32_t space, uint32_t label)
{
	struct rule *rule = &rules[space][label];
	struct lp_leg_value leg = { .weight = 1 };

	*rule = (struct rule){ .exists = true, .space = below(SPACES), .adjacency = 1 + below(4) };
	rule->action = label < FIRST_LABEL ? LP_ACTION_LOOKUP
		       : below(3)	   ? below(LP_ACTION_GUARD + 1)
					   : LP_ACTION_FORWARD;
	if (rule->action == LP_ACTION_GUARD && !space)
		rule->action = LP_ACTION_ENTER;
	if (rule->action == LP_ACTION_FORWARD)
		rule->depth = below(4) ? below(3) : below(LP_MAX_LABELS + 1);

	for (unsigned int i = 0; i < rule->depth; i++)
		leg.labels[i] = htonl((rule->push[i] = below(1 << 20)) << 12);
	leg.action = rule->action;
	leg.depth = rule->depth;
	leg.adjacency = rule->action <= LP_ACTION_TO_VRF ? rule->adjacency : rule->space;
	add_entry(space, label, &leg, 1);
}

/* Each call replaces all rules, and keeps the same labels. */
static void make_rules(void)
{
	for (uint32_t space = 0; space < SPACES; space++)
		for (uint32_t label = FIRST_LABEL; label < FIRST_LABEL + LABELS - 1; label++)
			make_rule(space, label);
	make_rule(1, 0);
}

static struct packet make_packet(void)
{
	static const uint32_t reserved[] = { 0, 0, 2, 7, 7, 1, 3, 13, 15 };
	struct packet packet = { .depth = 1 + (below(8) ? below(4) : below(MOST_DEPTH)),
				 .version = below(8) ? 4 + 2 * below(2) : 0,
				 .size = 40 + below(100),
				 .ip_ttl = below(256) };
	bool many_nulls = !below(20);

	for (unsigned int i = 0; i < packet.depth; i++) {
		packet.label[i] =
			below(4) ? FIRST_LABEL + below(LABELS) : reserved[below(LENGTH(reserved))];
		packet.label[i] = many_nulls ? 0 : packet.label[i];
		packet.class[i] = below(8);
		packet.ttl[i] = below(4) ? below(256) : below(3);
	}
	return packet;
}

static void put_ip(uint8_t *ip, const struct packet *packet)
{
	uint32_t sum = 0;

	memset(ip, 0x11, packet->size);
	ip[0] = packet->version << 4 | 5;
	ip[packet->version == 4 ? 8 : 7] = packet->ip_ttl;
	if (packet->version != 4)
		return;

	for (int i = 0; i < 20; i += 2)
		sum += i == 10 ? 0 : ip[i] << 8 | ip[i + 1];
	sum = ~(sum % 0xffff ?: 0xffff);
	ip[10] = sum >> 8;
	ip[11] = sum;
}

static struct bytes frame_of(const struct packet *packet, uint32_t adjacency)
{
	struct bytes frame = hex(adjacency ? TO_PEER("00") : TO_US);
	uint16_t type = htons(packet->depth ? 0x8847 : packet->version == 4 ? 0x0800 : 0x86dd);

	frame.data[5] |= adjacency;
	memcpy(frame.data + ETHERNET - sizeof(type), &type, sizeof(type));
	frame.size = ETHERNET;
	for (unsigned int i = 0; i < packet->depth; i++, frame.size += 4) {
		uint32_t entry = htonl(packet->label[i] << 12 | packet->class[i] << 9 |
				       (i + 1 == packet->depth) << 8 | packet->ttl[i]);

		memcpy(frame.data + frame.size, &entry, sizeof(entry));
	}
	put_ip(frame.data + frame.size, packet);
	frame.size += packet->size;
	return frame;
}

static struct outcome dropped(enum lp_drop reason)
{
	return (struct outcome){ .verdict = XDP_DROP, .reason = reason };
}

/* Replaces the used labels with those of the rule. What ends on top has that TTL at most. */
static struct outcome relabeled(const struct packet *in, unsigned int used, const struct rule *rule,
				uint8_t ttl)
{
	struct outcome outcome = { rule ? XDP_REDIRECT : XDP_PASS, 0, rule ? rule->adjacency : 0,
				   *in };
	struct packet *out = &outcome.packet;

	for (out->depth = 0; rule && out->depth < rule->depth; out->depth++) {
		out->label[out->depth] = rule->push[out->depth];
		out->class[out->depth] = in->class[0];
		out->ttl[out->depth] = ttl;
	}
	for (unsigned int i = used; i < in->depth; i++, out->depth++) {
		out->label[out->depth] = in->label[i];
		out->class[out->depth] = in->class[i];
		out->ttl[out->depth] = out->depth || in->ttl[i] < ttl ? in->ttl[i] : ttl;
	}

	if (rule && out->depth * 4 + out->size > mtus[rule->adjacency])
		return dropped(LP_DROP_TOO_BIG);
	if (!out->depth && !out->version)
		return dropped(LP_DROP_NOT_IP);
	if (!out->depth && ttl < out->ip_ttl)
		out->ip_ttl = ttl;
	return outcome;
}

static struct outcome sent(const struct packet *packet, unsigned int used, const struct rule *rule)
{
	if (packet->ttl[0] == 1)
		return dropped(LP_DROP_TTL_EXPIRED);
	if (rule->action == LP_ACTION_TO_VRF && used < packet->depth)
		return dropped(LP_DROP_NOT_IP);
	if (rule->adjacency == 3)
		return dropped(LP_DROP_LINK_DOWN);
	return relabeled(packet, used, rule, packet->ttl[0] - 1);
}

static struct outcome model(const struct packet *packet, uint32_t space)
{
	bool trusted = !space;

	if (!packet->ttl[0])
		return dropped(LP_DROP_TTL_EXPIRED);

	for (unsigned int i = 0; i < packet->depth; i++) {
		uint32_t label = packet->label[i];
		const struct rule *rule = &rules[space][label];
		bool last = i + 1 == packet->depth;

		if (i >= LP_MAX_LABELS || (label == 7 && !last && ++i >= LP_MAX_LABELS))
			return dropped(LP_DROP_TOO_DEEP);
		if (label == 7 && last)
			return dropped(LP_DROP_MALFORMED);
		if (label == 7 || (trusted && (label == 0 || label == 2)))
			continue;

		if (rule->exists && rule->action == LP_ACTION_ALIAS) {
			space = rule->space ?: space;
			rule = &rules[rule->space][label];
		} else if (rule->exists && rule->action == LP_ACTION_GUARD && last) {
			rule = &rules[0][label];
			if (rule->action == LP_ACTION_ENTER)
				return relabeled(packet, packet->depth, NULL, packet->ttl[0]);
		}

		if (!rule->exists)
			return dropped(label < FIRST_LABEL ? LP_DROP_RESERVED_LABEL
							   : LP_DROP_UNKNOWN_LABEL);
		if (rule->action == LP_ACTION_ALIAS)
			return dropped(LP_DROP_TOO_DEEP);
		if (rule->action <= LP_ACTION_TO_VRF)
			return sent(packet, i + 1, rule);

		space = rule->action == LP_ACTION_LOOKUP ? space : rule->space;
		trusted = rule->action == LP_ACTION_LOOKUP || !space;
	}
	return trusted ? relabeled(packet, packet->depth, NULL, packet->ttl[0])
		       : dropped(LP_DROP_NO_PRIVATE_LABEL);
}

static void the_programs_do_what_the_model_does(void **state)
{
	unsigned long verdicts[XDP_REDIRECT + 1] = {}, frames = setting("FRAMES", 20000);

	srandom(setting("SEED", 1));
	set_adjacency(3, LP_ADJACENCY_LINK_DOWN, mtus[3]);
	set_adjacency(4, LP_ADJACENCY_UP, mtus[4]);
	for (unsigned long count = 0; count < frames; count++) {
		if (count % 200 == 0)
			make_rules();

		uint32_t space = below(SPACES);
		struct packet packet = make_packet();
		struct outcome wanted = model(&packet, space);
		struct bytes out = frame_of(&wanted.packet, wanted.adjacency);

		confine(space);
		struct result got = (space ? run_confined : run_switch)(frame_of(&packet, 0));

		assert_int_equal(got.verdict, wanted.verdict);
		verdicts[got.verdict]++;
		if (got.verdict == XDP_DROP) {
			assert_int_equal(take_drops(wanted.reason), 1);
			continue;
		}
		assert_int_equal(got.frame.size, out.size);
		assert_memory_equal(got.frame.data, out.data, out.size);
	}
	assert_true(verdicts[XDP_REDIRECT] > frames / 10 && verdicts[XDP_PASS] > frames / 100);
}

int main(void)
{
	const struct CMUnitTest tests[] = { xdp_test(the_programs_do_what_the_model_does) };

	return xdp_permitted() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
