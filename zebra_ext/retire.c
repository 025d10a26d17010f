// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"

#include "zebra_ext/retire.h"

struct retired {
	void (*release)(void *thing);
	void *thing;
};

static struct retired *recent, *due;

void lp_retire(void (*release)(void *thing), void *thing)
{
	*darr_append(recent) = (struct retired){ release, thing };
}

void lp_retire_tick(void)
{
	struct retired *batch = due, *each;

	due = recent;
	recent = NULL;
	darr_foreach_p (batch, each)
		each->release(each->thing);
	darr_free(batch);
}

void lp_retire_finish(void)
{
	while (recent || due)
		lp_retire_tick();
}
