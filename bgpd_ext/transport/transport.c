// SPDX-License-Identifier: GPL-2.0-or-later
#include "bgpd_ext/transport/transport.h"

#include "bgpd_ext/model.h"
#include "bgpd_ext/namespace/discovery.h"
#include "bgpd_ext/transport/color.h"
#include "bgpd_ext/transport/config.h"
#include "bgpd_ext/transport/endpoint.h"
#include "bgpd_ext/transport/index.h"
#include "bgpd_ext/transport/inject.h"
#include "bgpd_ext/transport/label.h"
#include "bgpd_ext/transport/sid.h"
#include "bgpd_ext/transport/steer.h"
#include "bgpd_ext/transport/tunnel.h"

/* While its routes are being removed, nothing may attach to them again. */
static struct bgp *leaving;

struct bgp *lp_transport_instance(void)
{
	struct bgp *bgp = bgp_get_default();

	if (!bgp || bgp == leaving || CHECK_FLAG(bgp->flags, BGP_FLAG_DELETE_IN_PROGRESS))
		return NULL;
	return bgp;
}

static void class_route_changed(uint32_t color, const struct prefix *prefix)
{
	lp_endpoints_mark_covered(color, prefix);
	lp_destination_label_refresh(color, prefix);
}

static int on_best_path(struct bgp_dest *dest, struct bgp_path_info *best)
{
	const struct prefix *prefix = bgp_dest_get_prefix(dest);
	const struct bgp_table *table = bgp_dest_table(dest);
	struct lp_index_change change;

	if ((table->safi != SAFI_UNICAST && !lp_is_transport(table->safi)) ||
	    table->bgp != lp_transport_instance())
		return 0;

	lp_inject_source_changed(table->safi, prefix);
	if (table->safi == SAFI_UNICAST) {
		lp_sids_note_unicast(dest, best);
		if (best && lp_is_discovery(best))
			lp_endpoints_mark_covered(LP_BEST_EFFORT, prefix);
		return 0;
	}

	if (!lp_destination_labels_exist() && !lp_endpoints_exist_under(prefix)) {
		lp_index_defer(dest);
		return 0;
	}

	change = lp_index_update(dest, best);
	if (change.was_in && (!change.is_in || change.old_color != change.new_color))
		class_route_changed(change.old_color, prefix);
	if (change.is_in)
		class_route_changed(change.new_color, prefix);
	return 0;
}

static int on_instance_deleted(struct bgp *bgp)
{
	if (bgp != lp_transport_instance())
		return 0;

	leaving = bgp;
	lp_injections_finish();
	lp_destination_labels_finish();
	lp_index_finish();
	lp_sids_finish();
	lp_resolver_finish();
	lp_config_remove();
	if (bm->terminating)
		lp_policies_clear();
	leaving = NULL;
	return 0;
}

void lp_transport_init(void)
{
	lp_model_init(LP_TRANSPORT_PATH);
	lp_transport_families_init();
	lp_transport_commands_init();
	lp_transport_routemap_init();
	lp_transport_show_init();
	lp_tunnel_hooks_init();
	lp_resolver_init();
	lp_steering_init();
	lp_destination_labels_init();
	lp_injections_init();
	lp_sids_init();
	hook_register(bgp_label_bind, on_best_path);
	hook_register(bgp_inst_delete, on_instance_deleted);
}
