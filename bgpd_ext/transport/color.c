// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/color.h"

#include "bgpd/bgp_ecommunity.h"

#include "codec/nlri.h"

#define CLASS_NON_TRANSITIVE (ECOMMUNITY_ENCODE_TRANSPORT_CLASS | ECOMMUNITY_FLAG_NON_TRANSITIVE)
/* In both communities, and in a color's key. */
#define VALUE_OFFSET 4

static uint32_t value_of(const uint8_t *octets)
{
	uint32_t value;

	ptr_get_be32(octets + VALUE_OFFSET, &value);
	return value;
}

/* The next community of that kind after *index, or NULL. */
static const uint8_t *next_of_kind(const struct attr *attr, uint8_t type, uint8_t subtype,
				   uint32_t *index)
{
	const struct ecommunity *all = bgp_attr_get_ecommunity(attr);

	while (all && *index < all->size) {
		const uint8_t *each = all->val + (*index)++ * ECOMMUNITY_SIZE;

		if (each[0] == type && each[1] == subtype)
			return each;
	}
	return NULL;
}

struct lp_color lp_color_community(const struct attr *attr)
{
	struct lp_color color = {};
	const uint8_t *each;
	uint32_t index = 0;

	while ((each = next_of_kind(attr, ECOMMUNITY_ENCODE_OPAQUE, ECOMMUNITY_COLOR, &index)))
		if (value_of(each) > color.value)
			color = (struct lp_color){ true, (each[2] >> 6) % 3, value_of(each) };
	return color;
}

struct lp_color lp_class_target(const struct attr *attr)
{
	const uint8_t *target = next_of_kind(attr, ECOMMUNITY_ENCODE_TRANSPORT_CLASS,
					     ECOMMUNITY_ROUTE_TARGET, &(uint32_t){ 0 });

	if (!target)
		target = next_of_kind(attr, CLASS_NON_TRANSITIVE, ECOMMUNITY_ROUTE_TARGET,
				      &(uint32_t){ 0 });
	return (struct lp_color){ .present = target, .value = target ? value_of(target) : 0 };
}

static void replace(struct attr *attr, uint8_t type, uint8_t subtype, struct lp_color color)
{
	struct ecommunity *old = bgp_attr_get_ecommunity(attr);
	struct ecommunity *new = old ? ecommunity_dup(old) : ecommunity_new();
	struct ecommunity_val community = { { type, subtype } };

	ecommunity_strip(new, type, subtype);
	ecommunity_strip(new, type | ECOMMUNITY_FLAG_NON_TRANSITIVE, subtype);
	lp_put_number((uint8_t *)community.val + VALUE_OFFSET, LP_COLOR_SIZE, color.value);
	if (color.present)
		ecommunity_add_val(new, &community, false, false);

	if (!new->size)
		ecommunity_free(&new);
	if (old && !old->refcnt)
		ecommunity_free(&old);
	bgp_attr_set_ecommunity(attr, new);
}

void lp_set_color_community(struct attr *attr, uint32_t color)
{
	replace(attr, ECOMMUNITY_ENCODE_OPAQUE, ECOMMUNITY_COLOR,
		(struct lp_color){ .present = color != LP_BEST_EFFORT, .value = color });
}

void lp_set_class_target(struct attr *attr, struct lp_color color)
{
	replace(attr, ECOMMUNITY_ENCODE_TRANSPORT_CLASS, ECOMMUNITY_ROUTE_TARGET, color);
}

struct lp_color lp_route_color(const struct bgp_dest *dest, const struct attr *attr)
{
	safi_t safi = bgp_dest_table((struct bgp_dest *)dest)->safi;
	const struct prefix_rd *key;

	if (safi != SAFI_LABELED_COLORED)
		return safi == SAFI_TRANSPORT ? lp_class_target(attr) : lp_color_community(attr);

	key = (const struct prefix_rd *)bgp_dest_get_prefix(dest->pdest);
	return (struct lp_color){ .present = true, .value = value_of(key->val) };
}

struct prefix_rd lp_color_key(uint32_t color)
{
	struct prefix_rd key = { .family = AF_UNSPEC, .prefixlen = LP_RD_SIZE * 8 };

	lp_put_number(key.val, 2, RD_TYPE_COLOR);
	lp_put_number(key.val + VALUE_OFFSET, LP_COLOR_SIZE, color);
	return key;
}
