/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all unit tests share: cmocka, and bytes written as hex. */
#ifndef LP_TESTS_UNIT_H
#define LP_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

struct bytes {
	size_t size;
	uint8_t data[2048];
};

/* Spaces are skipped. */
static inline struct bytes hex(const char *text)
{
	struct bytes bytes = {};

	while (*(text += strspn(text, " "))) {
		assert_true(strspn(text, "0123456789abcdef") >= 2);
		bytes.data[bytes.size++] = strtoul((char[]){ text[0], text[1], 0 }, NULL, 16);
		text += 2;
	}
	return bytes;
}

#define assert_bytes(got, got_size, text)                           \
	do {                                                        \
		struct bytes wanted = hex(text);                    \
                                                                    \
		assert_int_equal(got_size, wanted.size);            \
		assert_memory_equal(got, wanted.data, wanted.size); \
	} while (0)

#endif
