// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/forwarding/fec.h"

#include "bgpd_ext/labels.h"

void lp_fec_watch(struct bgp_dest *dest)
{
	const struct prefix *prefix = bgp_dest_get_prefix(dest);
	struct stream *s;

	if (!zclient || zclient->sock < 0 ||
	    bgp_dest_table(dest)->bgp->inst_type != BGP_INSTANCE_TYPE_DEFAULT)
		return;

	/* With no flags it names no label, so zebra makes no LSP of its own. */
	s = zclient->obuf;
	stream_reset(s);
	zclient_create_header(s, ZEBRA_FEC_REGISTER, VRF_DEFAULT);
	stream_putw(s, 0);
	stream_putw(s, prefix->family);
	stream_put_prefix(s, prefix);
	stream_putw_at(s, 0, stream_get_endp(s));
	zclient_send_message(zclient);
	SET_FLAG(dest->flags, BGP_NODE_REGISTERED_FOR_LABEL);
}

uint32_t lp_fec_choose(struct bgp_dest *dest, uint32_t own)
{
	if (!bgp_is_valid_label(&dest->local_label))
		dest->local_label = lp_label_to_bgpd(own);
	return lp_label_from_bgpd(dest->local_label);
}

void lp_fec_forget(struct bgp_dest *dest, uint32_t own)
{
	if (lp_label_from_bgpd(dest->local_label) == own)
		dest->local_label = MPLS_INVALID_LABEL;
}

void lp_fec_reset(struct bgp_dest *dest)
{
	if (CHECK_FLAG(dest->flags, BGP_NODE_REGISTERED_FOR_LABEL | BGP_NODE_LABEL_REQUESTED))
		bgp_unregister_for_label(dest);
	dest->local_label = MPLS_INVALID_LABEL;
}
