/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An MNH attribute: its octets, and what they say. Equal ones are one. */
#ifndef LP_MULTI_ATTRIBUTE_H
#define LP_MULTI_ATTRIBUTE_H

#include "bgpd_ext/core.h"

#include "codec/mnh.h"

PREDECL_HASH(lp_multis);

struct lp_multi {
	struct lp_multis_item item;
	unsigned long references;
	uint32_t hash;
	struct lp_cursor value;
	struct lp_mnh mnh;
	/* It has a good primary or backup leg; a good primary one. */
	bool forwards, has_primary;
	/* A darr of the neighbors whose count of next hops includes its legs. */
	struct peer **senders;
};

/* Takes a reference. NULL, and why, for an attribute that is to be discarded. */
struct lp_multi *lp_multi_get(struct lp_cursor value, const char **problem);
/* One of our own, which has no advertising next hop. */
struct lp_multi *lp_multi_make(const struct lp_mnh *mnh);
/* Each takes NULL too. */
struct lp_multi *lp_multi_hold(struct lp_multi *multi);
void lp_multi_put(struct lp_multi *multi);

/* That of attr. NULL also if it was received for another next hop than attr has now. */
struct lp_multi *lp_multi_of(const struct attr *attr);

/* The one whose legs the path is to be forwarded by, or NULL. */
struct lp_multi *lp_path_multi(const struct bgp_path_info *path);

/* Whether it is a good leg, and says how to forward. */
bool lp_multi_is_instruction(const struct lp_mnh_leg *leg);
/* The address that a leg leads to, or family 0. */
struct prefix lp_multi_leg_address(const struct lp_mnh_leg *leg);
void lp_multi_give_address(struct lp_mnh_leg *leg, const struct prefix *address);

/* Counts its next hops for the neighbor, for as long as it exists. False past the limit. */
bool lp_multi_charge(struct lp_multi *multi, struct peer *peer, uint32_t limit);
void lp_multi_forget_sender(struct peer *peer);

#endif
