// SPDX-License-Identifier: GPL-2.0-or-later
/* How flows spread over legs. The hash seed is zero here, so each run is the same. */
#include "tests/unit/xdp.h"

#define FLOWS 4000

#define LABEL_100 TO_US "8847 00064140"
#define UDP4	  "4500001c 00000000 40110000 c6336401 cb007101 00000500 00080000"
#define FRAGMENT  "4500001c 00002000 40110000 c6336401 cb007101 00000500 00080000"
#define TCP6                                                                                  \
	"60000000 00080640 20010db8000000000000000000000001 20010db8000000000000000000000002" \
	" 00000500 00000000"
#define WITH_ENTROPY TO_US "8847 00064040 00007040 80000100"

/* Where the two octets that make the flows differ are. */
#define AT_PORT4	(14 + 4 + 20)
#define AT_PORT6	(14 + 4 + 40)
#define AT_ADDRESS4	(14 + 4 + 14)
#define AT_ENTROPY	(14 + 8)
#define AT_ENTROPY_PORT (14 + 12 + 20)

struct spread {
	/* The adjacency of each flow, or 0 if it was dropped. */
	uint8_t adjacency[FLOWS];
	unsigned int flows[9];
};

static struct spread spread(const char *text, size_t offset)
{
	struct bytes frame = hex(text);
	struct spread seen = {};

	for (unsigned int flow = 0; flow < FLOWS; flow++) {
		struct result result;

		frame.data[offset] = 1 + (flow >> 8);
		frame.data[offset + 1] = flow;
		result = run_switch(frame);
		seen.adjacency[flow] = result.verdict == XDP_REDIRECT ? result.frame.data[5] : 0;
		seen.flows[seen.adjacency[flow]]++;
	}
	return seen;
}

#define assert_share(count, percent) \
	assert_in_range(count, ((percent)-3) * FLOWS / 100, ((percent) + 3) * FLOWS / 100)

/* Leg i goes to adjacency i + 1. The last ones are backups. */
static void add_legs(const unsigned int *weights, unsigned int count, unsigned int backups)
{
	struct lp_leg_value legs[8];

	for (unsigned int i = 0; i < count; i++) {
		legs[i] = leg_to(i + 1, "200");
		legs[i].weight = weights[i];
		legs[i].tier = i >= count - backups;
	}
	add_entry(LP_SPACE_GLOBAL, 100, legs, count);
}

static void ports_and_addresses_spread_evenly(void **state)
{
	add_legs((unsigned int[]){ 1, 1, 1, 1 }, 4, 0);
	for (int adjacency = 1; adjacency <= 4; adjacency++) {
		assert_share(spread(LABEL_100 UDP4, AT_PORT4).flows[adjacency], 25);
		assert_share(spread(LABEL_100 UDP4, AT_ADDRESS4).flows[adjacency], 25);
		assert_share(spread(LABEL_100 TCP6, AT_PORT6).flows[adjacency], 25);
	}
}

static void assert_one_leg(struct spread seen)
{
	assert_int_not_equal(seen.adjacency[0], 0);
	assert_int_equal(seen.flows[seen.adjacency[0]], FLOWS);
}

static void a_flow_stays_on_one_leg(void **state)
{
	add_legs((unsigned int[]){ 1, 1, 1, 1 }, 4, 0);
	/* The IP identification differs; then the "ports" of fragments do. */
	assert_one_leg(spread(LABEL_100 UDP4, 14 + 4 + 4));
	assert_one_leg(spread(LABEL_100 FRAGMENT, AT_PORT4));
}

static void an_entropy_label_alone_decides(void **state)
{
	add_legs((unsigned int[]){ 1, 1 }, 2, 0);
	assert_share(spread(WITH_ENTROPY UDP4, AT_ENTROPY).flows[1], 50);
	assert_one_leg(spread(WITH_ENTROPY UDP4, AT_ENTROPY_PORT));
}

static void inner_labels_spread_what_is_not_ip(void **state)
{
	add_legs((unsigned int[]){ 1, 1 }, 2, 0);
	assert_share(spread(TO_US "8847 00064040 00000140 00000000", 14 + 4).flows[1], 50);
}

static void weights_hold(void **state)
{
	struct spread seen;

	add_legs((unsigned int[]){ 10, 60, 5, 25 }, 4, 0);
	seen = spread(LABEL_100 UDP4, AT_PORT4);
	assert_share(seen.flows[1], 10);
	assert_share(seen.flows[2], 60);
	assert_share(seen.flows[3], 5);
	assert_share(seen.flows[4], 25);
}

static void only_the_flows_of_a_dead_leg_move(void **state)
{
	struct spread before, after;

	add_legs((unsigned int[]){ 4, 1, 3, 1 }, 4, 1);
	before = spread(LABEL_100 UDP4, AT_PORT4);
	set_adjacency(1, LP_ADJACENCY_LINK_DOWN, 1500);
	after = spread(LABEL_100 UDP4, AT_PORT4);

	assert_share(after.flows[2], 25);
	assert_share(after.flows[3], 75);
	assert_int_equal(after.flows[2] + after.flows[3], FLOWS);
	for (unsigned int flow = 0; flow < FLOWS; flow++)
		assert_true(before.adjacency[flow] == 1 ||
			    after.adjacency[flow] == before.adjacency[flow]);
}

static void backups_forward_only_without_primaries(void **state)
{
	add_legs((unsigned int[]){ 1, 1, 1 }, 3, 2);
	assert_int_equal(spread(LABEL_100 UDP4, AT_PORT4).flows[1], FLOWS);

	set_adjacency(1, LP_ADJACENCY_UNRESOLVED, 1500);
	assert_share(spread(LABEL_100 UDP4, AT_PORT4).flows[2], 50);

	set_adjacency(2, LP_ADJACENCY_LINK_DOWN, 1500);
	set_adjacency(3, LP_ADJACENCY_LINK_DOWN, 1500);
	assert_int_equal(spread(LABEL_100 UDP4, AT_PORT4).flows[0], FLOWS);
}

static void a_closed_gate_moves_flows_but_never_drops_them(void **state)
{
	struct lp_leg_value legs[] = { leg_to(1, "200"), leg_to(2, "300") };

	legs[0].gate = 7;
	legs[1].gate = 8;
	legs[1].tier = 1;
	add_entry(LP_SPACE_GLOBAL, 100, legs, LENGTH(legs));
	close_gate(7, 9, 0);
	assert_int_equal(spread(LABEL_100 UDP4, AT_PORT4).flows[2], FLOWS);

	close_gate(8, 9, 0);
	assert_int_equal(spread(LABEL_100 UDP4, AT_PORT4).flows[1], FLOWS);
}

static void a_gate_with_a_detour_keeps_its_flows_from_the_backup(void **state)
{
	struct lp_leg_value legs[] = { leg_to(1, "200"), leg_to(2, "300") };
	struct lp_leg_value way = leg_to(3, "400");

	legs[0].gate = 7;
	legs[1].tier = 1;
	add_entry(LP_SPACE_GLOBAL, 100, legs, LENGTH(legs));
	add_entry(LP_SPACE_DETOUR, 9, &way, 1);
	set_adjacency(1, LP_ADJACENCY_LINK_DOWN, 1500);
	close_gate(7, 9, 1);
	assert_int_equal(spread(LABEL_100 UDP4, AT_PORT4).flows[3], FLOWS);
}

/* The legs end in the same label, or each in its own. */
static void a_fan_gives_each_flow_the_leg_that_its_entry_does(void **state)
{
	static const char *const stacks[][4] = { { "200/9", "9", "400/401/9", "9" },
						 { "200", "", "400/0", "500" } };

	for (unsigned int round = 0; round < 3 * LENGTH(stacks); round++) {
		struct bytes frame = hex(TO_US "8847 00065140" UDP4), sent[FLOWS / 20];
		struct lp_leg_value legs[4];

		for (unsigned int i = 0; i < LENGTH(legs); i++) {
			legs[i] = leg_to(i + 1, stacks[round % LENGTH(stacks)][i]);
			legs[i].weight = 1 + 3 * i;
			legs[i].tier = i == 3;
			legs[i].gate = 10 + i;
		}
		if (round == 2)
			set_adjacency(2, LP_ADJACENCY_LINK_DOWN, 1500);
		if (round == 4)
			close_gate(12, 9, 0);

		add_entry(LP_SPACE_GLOBAL, 101, legs, LENGTH(legs));
		for (unsigned int flow = 0; flow < LENGTH(sent); flow++) {
			frame.data[AT_PORT4] = flow;
			sent[flow] = run_switch(frame).frame;
		}
		remove_shortcut(101);
		for (unsigned int flow = 0; flow < LENGTH(sent); flow++) {
			struct result result;

			frame.data[AT_PORT4] = flow;
			result = run_switch(frame);
			assert_int_equal(result.verdict, XDP_REDIRECT);
			assert_int_equal(result.frame.size, sent[flow].size);
			assert_memory_equal(result.frame.data, sent[flow].data, sent[flow].size);
		}
		assert_int_equal(read_counter(101).packets, (round + 1) * 2 * LENGTH(sent));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		xdp_test(ports_and_addresses_spread_evenly),
		xdp_test(a_flow_stays_on_one_leg),
		xdp_test(an_entropy_label_alone_decides),
		xdp_test(inner_labels_spread_what_is_not_ip),
		xdp_test(weights_hold),
		xdp_test(a_fan_gives_each_flow_the_leg_that_its_entry_does),
		xdp_test(a_gate_with_a_detour_keeps_its_flows_from_the_backup),
		xdp_test(only_the_flows_of_a_dead_leg_move),
		xdp_test(backups_forward_only_without_primaries),
		xdp_test(a_closed_gate_moves_flows_but_never_drops_them),
	};

	return xdp_permitted() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
