// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"

#include "zebra_ext/retire.h"

struct retired {
	void (*release)(void *thing);
	void *thing;
};

/* So that the lock is held for about a millisecond. */
#define BATCH 512

/* darrs. The first "released" of the expired ones are done. */
static struct retired *recent, *due, *expired;
static unsigned int released;

void lp_retire(void (*release)(void *thing), void *thing)
{
	*darr_append(recent) = (struct retired){ release, thing };
}

void lp_retire_tick(void)
{
	if (expired)
		return;

	expired = due;
	due = recent;
	recent = NULL;
}

bool lp_retire_some(void)
{
	for (int i = 0; i < BATCH && released < darr_len(expired); i++, released++)
		expired[released].release(expired[released].thing);
	if (released < darr_len(expired))
		return true;

	darr_free(expired);
	released = 0;
	return false;
}

void lp_retire_finish(void)
{
	while (recent || due || expired) {
		lp_retire_tick();
		lp_retire_some();
	}
}
