// SPDX-License-Identifier: GPL-2.0-or-later
#include "codec/mnh.h"

#include "codec/update.h"

#define ENCAPSULATION	3
#define ENTROPY_CAPABLE 0x8000
/* RFC 9252 section 3.1: reserved, SID, flags, behavior, reserved. */
#define SID_INFO_SIZE	21
#define OPAQUE_BEHAVIOR 0xffff

static const char overrun[] = "the lengths of its TLVs do not add up";

static const struct {
	uint8_t type, subtype;
	/* 0 if it varies. */
	uint8_t size;
} arguments[LP_MNH_ARGUMENTS] = {
	[LP_MNH_IPV4] = { 1, 1, 4 },
	[LP_MNH_IPV6] = { 1, 2, 16 },
	[LP_MNH_LABEL] = { 1, 3, 4 },
	[LP_MNH_RD] = { 1, 4, 8 },
	[LP_MNH_RT] = { 1, 5, 8 },
	[LP_MNH_PROXIMITY] = { 2, 1, 2 },
	[LP_MNH_COLOR] = { 2, 2, 4 },
	[LP_MNH_SHARE] = { 2, 3, 2 },
	[LP_MNH_STACK] = { ENCAPSULATION, 1, 0 },
	[LP_MNH_INDEX] = { ENCAPSULATION, 2, 7 },
	[LP_MNH_SID] = { ENCAPSULATION, 3, 0 },
	[LP_MNH_DSCP] = { ENCAPSULATION, 4, 1 },
	[LP_MNH_BANDWIDTH] = { 4, 1, 8 },
};

const char *lp_mnh_action_name(unsigned int action)
{
	static const char *const names[] = {
		NULL, "forward", "pop-and-forward", "swap", "push", "pop-and-lookup", "replicate",
	};

	return action <= LP_MNH_REPLICATE ? names[action] : NULL;
}

/* That of a sub-TLV. */
static size_t length_size(uint32_t type)
{
	return type == ENCAPSULATION ? 2 : 1;
}

/* For a cursor whose size has been checked. */
static uint32_t take(struct lp_cursor *value, size_t size)
{
	uint32_t number = 0;

	lp_cursor_number(value, size, &number);
	return number;
}

static const char *read_stack(struct lp_cursor value, struct lp_mnh_leg *leg)
{
	if (value.left < 5 || (value.left - 2) % 3 || (value.left - 2) / 3 > LP_STACK_MAX)
		return "its labels are not 1 to 16 whole ones";

	leg->entropy = take(&value, 2) & ENTROPY_CAPABLE;
	if (!lp_stack_read(&value, &leg->stack) || value.left)
		return "the S bit of its labels is not on the last one alone";
	return NULL;
}

/* With or without the type and the length of RFC 9252's sub-TLV: the draft leaves that open. */
static const char *read_sid(struct lp_cursor value, struct lp_mnh_leg *leg)
{
	struct lp_cursor inner = value;

	if (take(&inner, 1) == 1 && take(&inner, 2) == inner.left)
		value = inner;
	if (value.left < SID_INFO_SIZE)
		return "its SRv6 SID is cut short";

	take(&value, 1);
	lp_cursor_bytes(&value, sizeof(leg->sid), leg->sid);
	return NULL;
}

/* Where an argument goes that is a plain string of octets, or NULL. */
static uint8_t *octets_of(struct lp_mnh_leg *leg, enum lp_mnh_argument argument)
{
	uint8_t *const places[LP_MNH_ARGUMENTS] = {
		[LP_MNH_IPV4] = leg->ipv4,
		[LP_MNH_IPV6] = leg->ipv6,
		[LP_MNH_RD] = leg->rd,
		[LP_MNH_RT] = leg->rt,
	};

	return places[argument];
}

/* The same for a number, which is in the last four octets at most. */
static uint32_t *number_of(struct lp_mnh_leg *leg, enum lp_mnh_argument argument)
{
	uint32_t *const places[LP_MNH_ARGUMENTS] = {
		[LP_MNH_LABEL] = &leg->label, [LP_MNH_PROXIMITY] = &leg->proximity,
		[LP_MNH_COLOR] = &leg->color, [LP_MNH_SHARE] = &leg->share,
		[LP_MNH_INDEX] = &leg->index, [LP_MNH_DSCP] = &leg->dscp,
	};

	return places[argument];
}

static const char *read_value(struct lp_cursor value, enum lp_mnh_argument argument,
			      struct lp_mnh_leg *leg)
{
	uint64_t number = 0;

	if (argument == LP_MNH_STACK)
		return read_stack(value, leg);
	if (argument == LP_MNH_SID)
		return read_sid(value, leg);
	if (value.left != arguments[argument].size)
		return "an argument has the wrong length";
	if (octets_of(leg, argument)) {
		lp_cursor_bytes(&value, value.left, octets_of(leg, argument));
		return NULL;
	}

	while (value.left)
		number = number << 8 | take(&value, 1);
	if (argument == LP_MNH_BANDWIDTH)
		leg->bandwidth = number;
	else if (argument == LP_MNH_LABEL)
		leg->label = number & LP_LABEL_MAX;
	else
		*number_of(leg, argument) = argument == LP_MNH_DSCP ? number >> 2 : number;
	return NULL;
}

static void read_sub_tlv(uint32_t type, uint32_t subtype, struct lp_cursor value,
			 struct lp_mnh_leg *leg)
{
	for (enum lp_mnh_argument each = 0; each < LP_MNH_ARGUMENTS; each++) {
		if (arguments[each].type != type || arguments[each].subtype != subtype ||
		    lp_mnh_has(leg, each))
			continue;

		const char *problem = read_value(value, each, leg);

		lp_mnh_give(leg, each);
		leg->problem = leg->problem ?: problem;
	}
}

static bool read_argument(struct lp_cursor *from, struct lp_mnh_leg *leg)
{
	struct lp_cursor argument, value;
	uint32_t head, type, subtype;

	if (!lp_cursor_number(from, 3, &head) || !lp_cursor_field(from, 2, &argument))
		return false;

	type = head & UINT16_MAX;
	while (argument.left && type >= 1 && type <= 4) {
		if (!lp_cursor_number(&argument, 1, &subtype) ||
		    !lp_cursor_field(&argument, length_size(type), &value))
			return false;
		read_sub_tlv(type, subtype, value, leg);
	}
	return true;
}

/* Returns NULL, or what the leg's action lacks. */
static const char *check_leg(const struct lp_mnh_leg *leg)
{
	const uint32_t endpoints = 1 << LP_MNH_IPV4 | 1 << LP_MNH_IPV6 | 1 << LP_MNH_LABEL |
				   1 << LP_MNH_RD | 1 << LP_MNH_RT | 1 << LP_MNH_SID;

	if (!lp_mnh_action_name(leg->action))
		return "its action is unknown";
	if (leg->action != LP_MNH_POP_AND_LOOKUP && !(leg->arguments & endpoints))
		return "it has no endpoint";
	if ((leg->action == LP_MNH_SWAP || leg->action == LP_MNH_PUSH) &&
	    !lp_mnh_has(leg, LP_MNH_STACK) && !lp_mnh_has(leg, LP_MNH_INDEX) &&
	    !lp_mnh_has(leg, LP_MNH_SID))
		return "it has nothing to push";
	return NULL;
}

static bool read_instruction(struct lp_cursor *from, struct lp_mnh_leg *leg)
{
	struct lp_cursor rest;
	uint32_t head;

	if (!lp_cursor_number(from, 4, &head) || !lp_cursor_field(from, 2, &rest))
		return false;

	leg->preference = head >> 8;
	leg->action = head;
	while (rest.left && lp_mnh_action_name(leg->action))
		if (!read_argument(&rest, leg))
			return false;

	leg->problem = leg->problem ?: check_leg(leg);
	return true;
}

static bool read_tlv(struct lp_cursor value, enum lp_mnh_role role, struct lp_mnh *mnh, size_t room)
{
	uint32_t head;

	mnh->has_descriptor |= role == LP_MNH_DESCRIPTOR;
	for (int i = 0; role == LP_MNH_DESCRIPTOR && i < 2; i++)
		if (!read_argument(&value, &mnh->described))
			return false;
	if (!lp_cursor_number(&value, 3, &head))
		return false;

	for (uint32_t left = head & UINT16_MAX; left; left--, mnh->count++) {
		struct lp_mnh_leg leg = { .role = role };

		if (!read_instruction(&value, &leg))
			return false;
		if (mnh->count < room)
			mnh->legs[mnh->count] = leg;
	}
	return !value.left;
}

const char *lp_mnh_read(struct lp_cursor value, struct lp_mnh *mnh, size_t room)
{
	struct lp_cursor next_hop, tlv;
	uint32_t head, seen = 0;

	*mnh = (struct lp_mnh){ .legs = mnh->legs };
	if (!lp_cursor_number(&value, 1, &head) || !lp_cursor_field(&value, 1, &next_hop))
		return "its header is cut short";
	if (next_hop.left && !lp_next_hop_address(next_hop, &mnh->address))
		return "its next hop has an unknown length";

	while (value.left) {
		if (!lp_cursor_number(&value, 2, &head) || !lp_cursor_field(&value, 2, &tlv))
			return overrun;

		uint32_t role = head & UINT8_MAX;

		if (role < LP_MNH_PRIMARY || role > LP_MNH_DESCRIPTOR || seen & 1 << role)
			continue;
		seen |= 1 << role;
		if (!read_tlv(tlv, role, mnh, room))
			return overrun;
	}
	return NULL;
}

static uint8_t *write_value(uint8_t *out, struct lp_mnh_leg leg, enum lp_mnh_argument argument)
{
	size_t size = arguments[argument].size;
	uint64_t number = leg.bandwidth;

	if (argument == LP_MNH_STACK) {
		out = lp_put_number(out, 2, leg.entropy ? ENTROPY_CAPABLE : 0);
		return lp_stack_write(out, &leg.stack);
	}
	if (argument == LP_MNH_SID) {
		memcpy(lp_put_number(out, 1, 0), leg.sid, sizeof(leg.sid));
		return lp_put_number(out + 1 + sizeof(leg.sid), 4, OPAQUE_BEHAVIOR << 8);
	}
	if (octets_of(&leg, argument))
		return (uint8_t *)memcpy(out, octets_of(&leg, argument), size) + size;

	if (argument != LP_MNH_BANDWIDTH)
		number = *number_of(&leg, argument) << (argument == LP_MNH_DSCP ? 2 : 0);
	while (size--)
		*out++ = number >> 8 * size;
	return out;
}

/* Fills in the length field that ends where the value starts. Returns end. */
static uint8_t *close_field(uint8_t *start, size_t size, uint8_t *end)
{
	lp_put_number(start - size, size, end - start);
	return end;
}

static uint8_t *write_arguments(uint8_t *out, const struct lp_mnh_leg *leg)
{
	for (enum lp_mnh_argument each = 0; each < LP_MNH_ARGUMENTS; each++) {
		if (!lp_mnh_has(leg, each))
			continue;

		size_t size = length_size(arguments[each].type);
		uint8_t *argument = lp_put_number(out, 3, arguments[each].type) + 2;
		uint8_t *value = lp_put_number(argument, 1, arguments[each].subtype) + size;

		out = close_field(argument, 2,
				  close_field(value, size, write_value(value, *leg, each)));
	}
	return out;
}

static uint8_t *write_tlv(uint8_t *out, const struct lp_mnh *mnh, enum lp_mnh_role role)
{
	uint8_t *value, *head;
	uint32_t count = 0;

	for (size_t i = 0; i < mnh->count; i++)
		count += mnh->legs[i].role == role;
	if (!count)
		return out;

	value = lp_put_number(out, 2, role) + 2;
	head = role == LP_MNH_DESCRIPTOR ? write_arguments(value, &mnh->described) : value;
	out = lp_put_number(head, 3, count);
	for (const struct lp_mnh_leg *leg = mnh->legs; leg < mnh->legs + mnh->count; leg++) {
		if (leg->role != role)
			continue;

		uint8_t *rest = lp_put_number(out, 4, leg->preference << 8 | leg->action) + 2;

		out = close_field(rest, 2, write_arguments(rest, leg));
	}
	return close_field(value, 2, out);
}

size_t lp_mnh_write(uint8_t *out, const struct lp_mnh *mnh)
{
	uint8_t *end = lp_put_number(out, LP_MNH_HEADER_SIZE, 0);

	for (enum lp_mnh_role role = LP_MNH_PRIMARY; role <= LP_MNH_DESCRIPTOR; role++)
		end = write_tlv(end, mnh, role);
	return end - out;
}
