/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs frames through the XDP programs with BPF_PROG_TEST_RUN. Nothing is attached or sent. */
#ifndef LP_TESTS_XDP_H
#define LP_TESTS_XDP_H

#include "tests/unit/unit.h"

#include <stdbool.h>
#include <linux/bpf.h>

#include "zebra_ext/bpf/maps.h"

/* The exit status by which automake knows a skipped test. */
#define SKIPPED 77

/* The Ethernet addresses of a frame as it arrives, and as it leaves by adjacency n. */
#define TO_US	   "020000000001 020000000099 "
#define TO_PEER(n) "0200000001" n " 020000000002 "

struct result {
	enum xdp_action verdict;
	struct bytes frame;
};

/* For cmocka: fresh programs and maps, with adjacencies 1 to 8 up and an MTU of 1500. */
int xdp_setup(void **state);
int xdp_teardown(void **state);
#define xdp_test(name) cmocka_unit_test_setup_teardown(name, xdp_setup, xdp_teardown)

/* Says why not, if not. */
bool xdp_permitted(void);

void set_adjacency(uint32_t id, enum lp_adjacency_state state, uint32_t mtu);

void close_gate(uint32_t id, uint32_t detour, uint32_t outer);

/* Labels are as in "100/200", and may be "". */
struct lp_leg_value leg_to(uint32_t adjacency, const char *labels);
void add_entry(uint32_t space, uint32_t label, struct lp_leg_value *legs, unsigned int count);
void add_label(uint32_t label, struct lp_leg_value leg);
/* In the global space. */
void remove_shortcut(uint32_t label);

struct result run_switch(struct bytes frame);
/* Has the interface lead into that space. */
void confine(uint32_t space);
struct result run_confined(struct bytes frame);
struct result run_closed(struct bytes frame);
struct result run_impose(struct bytes frame);

/* The count since the last call. */
uint64_t take_drops(enum lp_drop reason);
struct lp_counter read_counter(uint32_t label);
bool take_punt(struct lp_punt *punt);

#endif
