/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The MultiNexthop attribute (draft-kaliraj-idr-multinexthop-attribute-05). */
#ifndef LP_CODEC_MNH_H
#define LP_CODEC_MNH_H

#include "codec/cursor.h"
#include "codec/stack.h"

/* The types of MNH TLV. */
enum lp_mnh_role {
	LP_MNH_PRIMARY = 1,
	LP_MNH_BACKUP,
	LP_MNH_DESCRIPTOR,
};

enum lp_mnh_action {
	LP_MNH_FORWARD = 1,
	LP_MNH_POP_AND_FORWARD,
	LP_MNH_SWAP,
	LP_MNH_PUSH,
	LP_MNH_POP_AND_LOOKUP,
	LP_MNH_REPLICATE,
};

/* Each pair of argument type and sub-type, in the order in which they are sent. */
enum lp_mnh_argument {
	LP_MNH_IPV4,
	LP_MNH_IPV6,
	LP_MNH_LABEL,
	LP_MNH_RD,
	LP_MNH_RT,
	LP_MNH_PROXIMITY,
	LP_MNH_COLOR,
	LP_MNH_SHARE,
	LP_MNH_STACK,
	LP_MNH_INDEX,
	LP_MNH_SID,
	LP_MNH_DSCP,
	LP_MNH_BANDWIDTH,
	LP_MNH_ARGUMENTS,
};

#define LP_MNH_SINGLE_HOP 0x8000
#define LP_MNH_MULTIHOP	  0x4000

struct lp_mnh_leg {
	uint8_t role, action;
	uint16_t preference;
	/* Why it is to be skipped, or NULL. */
	const char *problem;

	/* A bit for each argument that it has. */
	uint32_t arguments;
	uint8_t sid[16], ipv4[4], ipv6[16], rd[8], rt[8];
	uint32_t label, proximity, color, share, index, dscp;
	uint64_t bandwidth;
	struct lp_stack stack;
	bool entropy;
};

static inline bool lp_mnh_has(const struct lp_mnh_leg *leg, enum lp_mnh_argument argument)
{
	return leg->arguments & 1 << argument;
}

static inline void lp_mnh_give(struct lp_mnh_leg *leg, enum lp_mnh_argument argument)
{
	leg->arguments |= 1 << argument;
}

struct lp_mnh {
	/* The advertising next hop, without an RD: 0, 4 or 16 octets. */
	struct lp_cursor address;
	/* Of a label descriptor: the endpoint and the label that its legs describe. */
	bool has_descriptor;
	struct lp_mnh_leg described;
	/* In the order of the attribute. */
	size_t count;
	struct lp_mnh_leg *legs;
};

/*
 * Returns NULL, or why the attribute is to be discarded. It counts all legs, and
 * stores as many as there is room for in mnh->legs. mnh points into value.
 */
const char *lp_mnh_read(struct lp_cursor value, struct lp_mnh *mnh, size_t room);

/* Flags and the length of the advertising next hop. */
#define LP_MNH_HEADER_SIZE    2
#define LP_MNH_MAX_SIZE(legs) (64 + ((legs) + 1) * 288)

/* Writes an attribute whose advertising next hop has no octets. Returns its size. */
size_t lp_mnh_write(uint8_t *out, const struct lp_mnh *mnh);

/* As in commands. NULL for an unknown one. */
const char *lp_mnh_action_name(unsigned int action);

#endif
