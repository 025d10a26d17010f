// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Packet in, packet out. A stack entry (RFC 3032) is five hex digits of label,
 * one of traffic class and S bit, and two of TTL: label 100 is 00064.
 */
#define _GNU_SOURCE
#include "tests/unit/xdp.h"

#include <sched.h>
#include <stdio.h>
#include <time.h>

#include "zebra_ext/bpf/shortcut.h"

/* UDP from 198.51.100.1 to 203.0.113.1, with a TTL of 64, 9 or 10 and its checksum. */
#define IPV4(ttl, sum) "4500001c 00000000 " ttl "11" sum " c6336401 cb007101 04000500 00080000"
#define IPV4_64	       IPV4("40", "149b")
#define IPV4_10	       IPV4("0a", "4a9b")
#define IPV4_9	       IPV4("09", "4b9b")
#define IPV6(ttl)                                                                                  \
	"60000000 000811" ttl " 20010db8000000000000000000000001 20010db8000000000000000000000002" \
	" 04000500 00080000"

#define TO_ROUTE_7 "024c00000007 000000000000 "

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are string literals to join. */
#define assert_result(run, wanted_verdict, text)                    \
	do {                                                        \
		struct result got = (run);                          \
                                                                    \
		assert_int_equal(got.verdict, wanted_verdict);      \
		assert_bytes(got.frame.data, got.frame.size, text); \
	} while (0)
#define assert_sent(in, out) \
	assert_result(run_switch(hex(TO_US "8847" in)), XDP_REDIRECT, TO_PEER("01") out)
#define assert_passed(in, out) assert_result(run_switch(hex(TO_US "8847" in)), XDP_PASS, TO_US out)
#define assert_dropped(result, reason)                             \
	do {                                                       \
		assert_int_equal((result).verdict, XDP_DROP);      \
		assert_int_equal(take_drops(LP_DROP_##reason), 1); \
	} while (0)
#define assert_refused(in, reason) assert_dropped(run_switch(hex(TO_US "8847" in)), reason)
/* NOLINTEND(bugprone-macro-parentheses) */

static const struct lp_leg_value lookup = { .action = LP_ACTION_LOOKUP, .weight = 1 };

static void swap(void **state)
{
	add_label(100, leg_to(1, "200"));
	assert_sent("0006410a" IPV4_64, "8847 000c8109" IPV4_64);
	/* The traffic class stays, and so does all below the top label. */
	assert_sent("00064a0a 123451ff ee", "8847 000c8a09 123451ff ee");
}

static void swap_and_push(void **state)
{
	add_label(100, leg_to(1, "16001/16002/16003"));
	assert_sent("00064b0a" IPV4_64, "8847 03e81a09 03e82a09 03e83b09" IPV4_64);
	assert_sent("0006400a 00011105 ee", "8847 03e81009 03e82009 03e83009 00011105 ee");
}

static void a_leg_marks_the_outermost_header(void **state)
{
	struct lp_leg_value swaps = leg_to(1, "200"), pops = leg_to(1, "");

	swaps.dscp = pops.dscp = LP_DSCP_SET | 46;
	add_label(100, swaps);
	add_label(101, pops);
	assert_sent("0006410a" IPV4_64, "8847 000c8b09" IPV4_64);
	assert_sent("0006500a 00011105 ee", "8847 00011b05 ee");
	assert_sent("0006510a" IPV4_9,
		    "0800 45b8001c 00000000 09114ae3 c6336401 cb007101 04000500 00080000");
}

static void add_crossing(uint32_t from, uint32_t label, enum lp_action action, uint32_t to)
{
	add_entry(from, label, &(struct lp_leg_value){ .space = to, .action = action, .weight = 1 },
		  1);
}

static void labels_lead_from_space_to_space(void **state)
{
	struct lp_leg_value in_second = leg_to(1, "202");

	add_crossing(LP_SPACE_GLOBAL, 100, LP_ACTION_ENTER, 1);
	add_crossing(1, 101, LP_ACTION_ENTER, 2);
	add_crossing(1, 102, LP_ACTION_ALIAS, 2);
	add_crossing(1, 103, LP_ACTION_ALIAS, 1);
	add_entry(2, 102, &in_second, 1);
	assert_sent("0006400a 00065040 00066140 ee", "8847 000ca109 ee");
	assert_sent("0006400a 00066140 ee", "8847 000ca109 ee");
	assert_refused("0006400a 00067140 ee", TOO_DEEP);
	assert_refused("0006400a 00064140 ee", UNKNOWN_LABEL);
	assert_refused("0006410a" IPV4_64, NO_PRIVATE_LABEL);
}

static void a_vrf_takes_no_labels(void **state)
{
	struct lp_leg_value leg = leg_to(1, "");

	leg.action = LP_ACTION_TO_VRF;
	add_label(100, leg);
	assert_sent("0006410a" IPV4_9, "0800" IPV4_9);
	assert_refused("0006400a 00065140" IPV4_64, NOT_IP);
}

static void a_confined_or_closed_interface_passes_only_unlabeled_frames(void **state)
{
	static const char *const labeled[] = { TO_US "8847 0000010a" IPV4_64,
					       TO_US "8848 0006410a" IPV4_64,
					       TO_US "88a8 0001 8100 0000 8847 0006410a" IPV4_64 };

	confine(1);
	for (size_t i = 0; i < LENGTH(labeled); i++) {
		assert_int_equal(run_confined(hex(labeled[i])).verdict, XDP_DROP);
		assert_int_equal(run_closed(hex(labeled[i])).verdict, XDP_DROP);
	}
	assert_int_equal(run_confined(hex(TO_US "8100 0001 0800" IPV4_64)).verdict, XDP_PASS);
	assert_int_equal(run_closed(hex(TO_US "8100 0001 0800" IPV4_64)).verdict, XDP_PASS);
}

static void push_sixteen(void **state)
{
	add_label(100, leg_to(1, "16/17/18/19/20/21/22/23/24/25/26/27/28/29/30/31"));
	assert_sent("00064102 ee", "8847 00010001 00011001 00012001 00013001 00014001 00015001"
				   " 00016001 00017001 00018001 00019001 0001a001 0001b001"
				   " 0001c001 0001d001 0001e001 0001f101 ee");
}

static void penultimate_hop_pop(void **state)
{
	add_label(100, leg_to(1, ""));
	assert_sent("0006410a" IPV4_64, "0800" IPV4_9);
	assert_sent("0006410a" IPV6("40"), "86dd" IPV6("09"));
	assert_sent("0006400a 000c8140" IPV4_64, "8847 000c8109" IPV4_64);
}

static void a_pop_never_raises_the_ttl(void **state)
{
	add_label(100, leg_to(1, ""));
	assert_sent("000641ff" IPV4_64, "0800" IPV4_64);
	assert_sent("000640ff 000c8105" IPV4_64, "8847 000c8105" IPV4_64);
}

static void pop_and_look_up(void **state)
{
	add_label(100, lookup);
	add_label(101, leg_to(1, "200"));
	/* The kernel counts this hop if it forwards the packet. */
	assert_passed("0006410a" IPV4_64, "0800" IPV4_10);
	assert_passed("0006400a 00064140" IPV6("40"), "86dd" IPV6("0a"));
	assert_sent("0006400a 00065140" IPV4_64, "8847 000c8109" IPV4_64);
}

static void explicit_null(void **state)
{
	add_label(100, leg_to(1, "0"));
	assert_sent("0006410a" IPV4_64, "8847 00000109" IPV4_64);
	assert_passed("0000010a" IPV4_64, "0800" IPV4_10);
	assert_passed("0000210a" IPV6("40"), "86dd" IPV6("0a"));
	/* RFC 4182 allows it above the bottom. */
	assert_sent("0000200a 00064140" IPV4_64, "8847 00000109" IPV4_64);
}

static void entropy_labels_end_with_their_tunnel(void **state)
{
	add_label(100, lookup);
	add_label(101, leg_to(1, "200"));
	assert_passed("0006400a 0000700a abcde100" IPV4_64, "0800" IPV4_10);
	assert_sent("0000700a abcde000 00065140 ee", "8847 000c8109 ee");
	assert_sent("0006500a 0000700a abcde100 ee", "8847 000c8009 0000700a abcde100 ee");
	assert_refused("0000710a" IPV4_64, MALFORMED);
}

static void imposition(void **state)
{
	struct lp_leg_value leg = leg_to(1, "16001/2");

	add_entry(LP_SPACE_IMPOSE, 7, &leg, 1);
	assert_result(run_impose(hex(TO_ROUTE_7 "0800" IPV4_64)), XDP_REDIRECT,
		      TO_PEER("01") "8847 03e81040 00002140" IPV4_64);
	assert_result(run_impose(hex(TO_ROUTE_7 "86dd" IPV6("01"))), XDP_REDIRECT,
		      TO_PEER("01") "8847 03e81001 00002101" IPV6("01"));
	assert_dropped(run_impose(hex("024c00000008 000000000000 0800" IPV4_64)), NO_ROUTE);
	assert_dropped(run_impose(hex(TO_ROUTE_7 "0806" IPV4_64)), NOT_IP);
}

static void an_imposition_is_no_label(void **state)
{
	struct lp_leg_value leg = leg_to(1, "200");

	add_entry(LP_SPACE_IMPOSE, 100, &leg, 1);
	assert_refused("0006410a" IPV4_64, UNKNOWN_LABEL);
}

static void other_frames_pass_untouched(void **state)
{
	assert_result(run_switch(hex(TO_US "0800" IPV4_64)), XDP_PASS, TO_US "0800" IPV4_64);
	assert_result(run_switch(hex("ffffffffffff 020000000099 0806 0001")), XDP_PASS,
		      "ffffffffffff 020000000099 0806 0001");
}

static void each_drop_is_counted(void **state)
{
	struct bytes deep = hex(TO_US "8847");

	add_label(100, leg_to(1, ""));
	assert_refused("0006510a" IPV4_64, UNKNOWN_LABEL);
	assert_refused("0000110a" IPV4_64, RESERVED_LABEL);
	assert_refused("0000310a" IPV4_64, RESERVED_LABEL);
	assert_refused("0006", MALFORMED);
	assert_refused("0000000a", MALFORMED);
	assert_refused("0006400a", MALFORMED);
	assert_refused("00064101" IPV4_64, TTL_EXPIRED);
	assert_refused("00000100" IPV4_64, TTL_EXPIRED);
	assert_refused("0006410a 00" IPV4_64, NOT_IP);
	assert_refused("0000010a 45", NOT_IP);
	assert_dropped(run_switch(hex(TO_US "8848 0006410a" IPV4_64)), NOT_FOR_US);
	assert_dropped(run_switch(hex(TO_PEER("07") "8847 0006410a" IPV4_64)), NOT_FOR_US);

	for (int i = 0; i < 17; i++)
		deep.data[(deep.size += 4) - 1] = 64;
	assert_dropped(run_switch(deep), TOO_DEEP);

	set_adjacency(1, LP_ADJACENCY_LINK_DOWN, 1500);
	assert_refused("0006410a" IPV4_64, LINK_DOWN);
	set_adjacency(1, LP_ADJACENCY_UNRESOLVED, 1500);
	assert_refused("0006410a" IPV4_64, UNRESOLVED);
}

static void the_mtu_counts_the_pushed_labels(void **state)
{
	struct bytes frame = hex(TO_US "8847 0006410a" IPV4_64);
	struct lp_punt punt;

	add_label(100, leg_to(1, "200/300/400"));
	frame.size = 14 + 1492;
	assert_int_equal(run_switch(frame).frame.size, 14 + 1500);
	assert_false(take_punt(&punt));

	frame.size++;
	assert_dropped(run_switch(frame), TOO_BIG);
	assert_true(take_punt(&punt));
	assert_int_equal(punt.room, 1492);
	assert_memory_equal(punt.frame, frame.data, sizeof(punt.frame));
}

static void an_expired_frame_is_punted_whole(void **state)
{
	struct bytes frame = hex(TO_US "8847 00064101" IPV4_64);
	struct lp_punt punt;

	add_label(100, leg_to(1, "200"));
	assert_dropped(run_switch(frame), TTL_EXPIRED);
	assert_true(take_punt(&punt));
	assert_int_equal(punt.room, 0);
	assert_int_equal(punt.size, frame.size);
	assert_memory_equal(punt.frame, frame.data, frame.size);
}

static long milliseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* On one CPU, a burst and then one a millisecond. A slow machine only widens the bound. */
static void punts_are_limited_for_each_cause(void **state)
{
	struct bytes frames[] = { hex(TO_US "8847 00064101" IPV4_64),
				  hex(TO_US "8847 0006410a" IPV4_64) };
	cpu_set_t all, one = {};
	struct lp_punt punt;

	CPU_SET(sched_getcpu(), &one);
	assert_false(sched_getaffinity(0, sizeof(all), &all) ||
		     sched_setaffinity(0, sizeof(one), &one));
	add_label(100, leg_to(1, "200/300/400"));
	frames[1].size = 14 + 1493;
	for (int cause = 0; cause < 2; cause++) {
		long start = milliseconds(), punted = 0;

		for (int i = 0; i < 1000; i++) {
			assert_int_equal(run_switch(frames[cause]).verdict, XDP_DROP);
			punted += take_punt(&punt);
			assert_true(i >= 32 || punted == i + 1);
		}
		assert_in_range(punted, 32, 34 + milliseconds() - start);
	}
	sched_setaffinity(0, sizeof(all), &all);
}

static void a_detour_replaces_the_outer_labels(void **state)
{
	struct lp_leg_value leg = leg_to(2, "200/300/400"), way = leg_to(1, "16001");

	leg.gate = 7;
	add_label(100, leg);
	add_entry(LP_SPACE_DETOUR, 9, &way, 1);
	close_gate(7, 9, 2);
	assert_sent("0006410a" IPV4_64, "8847 03e81009 00190109" IPV4_64);
	close_gate(7, 9, 0);
	assert_sent("0006410a" IPV4_64, "8847 03e81009 000c8009 0012c009 00190109" IPV4_64);

	way = leg_to(1, "");
	add_entry(LP_SPACE_DETOUR, 9, &way, 1);
	close_gate(7, 9, 3);
	assert_sent("0006410a" IPV4_64, "0800" IPV4_9);
}

static void a_detour_replaces_the_label_of_a_shortcut(void **state)
{
	struct lp_leg_value leg = leg_to(2, "200/400"), way = leg_to(1, "16001");

	leg.gate = 7;
	add_label(101, leg);
	add_entry(LP_SPACE_DETOUR, 9, &way, 1);
	close_gate(7, 9, 1);
	assert_sent("0006510a" IPV4_64, "8847 03e81009 00190109" IPV4_64);
	close_gate(7, 9, 2);
	assert_sent("0006510a" IPV4_64, "8847 03e81109" IPV4_64);
}

static void a_shortcut_serves_only_its_own_space(void **state)
{
	struct lp_leg_value leg = leg_to(1, "200");
	struct lp_entry_key private = { 1, 101 };
	char frame[256];

	add_entry(private.space, private.label, &leg, 1);
	snprintf(frame, sizeof(frame), TO_US "8847 %05x10a" IPV4_64, lp_shortcut_index(private));
	assert_int_equal(run_switch(hex(frame)).verdict, XDP_DROP);
	assert_int_equal(take_drops(LP_DROP_UNKNOWN_LABEL), 1);
}

static void labels_count_packets_and_bytes(void **state)
{
	add_label(100, lookup);
	add_label(101, leg_to(1, "200"));
	run_switch(hex(TO_US "8847 0006400a 0006510a" IPV4_64));
	run_switch(hex(TO_US "8847 0006510a" IPV4_64));
	assert_int_equal(read_counter(100).packets, 1);
	assert_int_equal(read_counter(101).packets, 2);
	assert_int_equal(read_counter(101).bytes, 36 + 32);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		xdp_test(swap),
		xdp_test(swap_and_push),
		xdp_test(a_leg_marks_the_outermost_header),
		xdp_test(labels_lead_from_space_to_space),
		xdp_test(a_vrf_takes_no_labels),
		xdp_test(a_confined_or_closed_interface_passes_only_unlabeled_frames),
		xdp_test(push_sixteen),
		xdp_test(penultimate_hop_pop),
		xdp_test(a_pop_never_raises_the_ttl),
		xdp_test(pop_and_look_up),
		xdp_test(explicit_null),
		xdp_test(entropy_labels_end_with_their_tunnel),
		xdp_test(imposition),
		xdp_test(an_imposition_is_no_label),
		xdp_test(other_frames_pass_untouched),
		xdp_test(each_drop_is_counted),
		xdp_test(the_mtu_counts_the_pushed_labels),
		xdp_test(an_expired_frame_is_punted_whole),
		xdp_test(punts_are_limited_for_each_cause),
		xdp_test(a_detour_replaces_the_outer_labels),
		xdp_test(a_detour_replaces_the_label_of_a_shortcut),
		xdp_test(a_shortcut_serves_only_its_own_space),
		xdp_test(labels_count_packets_and_bytes),
	};

	return xdp_permitted() ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
