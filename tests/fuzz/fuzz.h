/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the fuzz targets share. Each is one file, for libFuzzer; tools/fuzz runs them. */
#ifndef LP_TESTS_FUZZ_H
#define LP_TESTS_FUZZ_H

#include <stdio.h>
#include <stdlib.h>

#include "codec/cursor.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require_at(bool holds, const char *what, int line)
{
	if (holds)
		return;

	fprintf(stderr, "line %d: this does not hold: %s\n", line, what);
	abort();
}

#define require(property) require_at(property, #property, __LINE__)

static inline bool is_within(struct lp_cursor part, struct lp_cursor whole)
{
	return !part.left ||
	       (part.next >= whole.next && part.next + part.left <= whole.next + whole.left);
}

#endif
