// SPDX-License-Identifier: GPL-2.0-or-later
#include "zebra_ext/bgpd.h"

#include "zebra_ext/dataplane.h"

#include "lib/zclient.h"
#include "zebra/zserv.h"

#define OPAQUE_HEADER_SIZE 13

DEFINE_HOOK(lp_bgpd_message, (uint32_t type, struct stream *s), (type, s));

void lp_tell_bgpd(enum lp_message_type type, const void *payload, size_t size)
{
	struct zserv *client = zserv_find_client(ZEBRA_ROUTE_BGP, 0);
	struct stream *s;

	/* What a zebra that retains its maps loses as it stops is not lost to packets. */
	if (!client || lp_dataplane.frozen)
		return;

	s = stream_new(ZEBRA_HEADER_SIZE + OPAQUE_HEADER_SIZE + size);
	zclient_create_header(s, ZEBRA_OPAQUE_MESSAGE, VRF_DEFAULT);
	stream_putl(s, type);
	/* No flags, and no client as the source. */
	stream_put(s, NULL, OPAQUE_HEADER_SIZE - sizeof(uint32_t));
	if (size)
		stream_put(s, payload, size);
	stream_putw_at(s, 0, stream_get_endp(s));
	zserv_send_message(client, s);
}

static int on_opaque(struct zserv *client, struct stream *s)
{
	size_t start = stream_get_getp(s);
	struct zapi_opaque_msg header;
	int taken =
		!zclient_opaque_decode(s, &header) && hook_call(lp_bgpd_message, header.type, s);

	stream_set_getp(s, start);
	return taken;
}

void lp_bgpd_init(void)
{
	hook_register(zserv_opaque, on_opaque);
}
