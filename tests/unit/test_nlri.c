// SPDX-License-Identifier: GPL-2.0-or-later
/* Labeled NLRI against octets written from RFC 8277. */
#include "tests/unit/unit.h"

#include <arpa/inet.h>
#include <stdio.h>

#include "codec/nlri.h"

static const struct lp_nlri_layout ipv4 = { .address_bits = 32 }, ipv6 = { .address_bits = 128 };
static const struct lp_nlri_layout vpnv4 = { .key_size = 8, .address_bits = 32 },
				   vpnv6 = { .key_size = 8, .address_bits = 128 };
static const struct lp_nlri_layout lcu4 = { .key_size = 4,
					    .address_bits = 32,
					    .long_length = true },
				   lcu6 = { .key_size = 4,
					    .address_bits = 128,
					    .long_length = true };

struct vector {
	const struct lp_nlri_layout *layout;
	enum lp_reading reading;
	const char *octets;
	/* The labels, the key and the prefix. */
	const char *meaning;
};

static const char *describe(const struct lp_nlri *nlri, const struct lp_nlri_layout *layout)
{
	char labels[LP_STACK_STRLEN], address[INET6_ADDRSTRLEN], rd[32] = "";
	static char text[256];

	inet_ntop(layout->address_bits == 32 ? AF_INET : AF_INET6, nlri->prefix, address,
		  sizeof(address));
	if (layout->key_size)
		snprintf(rd, sizeof(rd), "%u:%u ", nlri->key[2] << 8 | nlri->key[3], nlri->key[7]);
	snprintf(text, sizeof(text), "[%s] %s%s/%u%s", lp_stack_format(&nlri->stack, labels), rd,
		 address, nlri->prefix_bits, nlri->unexpected_stack ? " !" : "");
	return text;
}

static enum lp_nlri_error read_announced(const struct vector *vector, struct lp_nlri *nlri)
{
	struct lp_nlri_format format = { *vector->layout, vector->reading, false };
	struct bytes octets = hex(vector->octets);
	struct lp_cursor cursor = { octets.data, octets.size };
	enum lp_nlri_error error = lp_nlri_read_announced(&cursor, &format, nlri);

	assert_true(error != LP_NLRI_OK || cursor.left == 0);
	return error;
}

static void both_directions(void **state)
{
	static const struct vector vectors[] = {
		{ &ipv4, LP_READ_STACK, "68 03e810 03e820 03e831 c0000201",
		  "[16001/16002/16003] 192.0.2.1/32" },
		{ &vpnv4, LP_READ_STACK, "88 000640 000c81 0000fde800000001 c63364",
		  "[100/200] 65000:1 198.51.100.0/24" },
		{ &ipv4, LP_READ_STACK, "50 000000 000641 c0000201", "[0/100] 192.0.2.1/32" },
		{ &ipv4, LP_READ_STACK, "50 800000 000641 c0000201", "[524288/100] 192.0.2.1/32" },
		{ &ipv4, LP_READ_SINGLE, "18 fffff1", "[1048575] 0.0.0.0/0" },
		{ &ipv4, LP_READ_LEGACY, "38 000640 000c81 0a", "[100/200] 10.0.0.0/8" },
		{ &ipv6, LP_READ_SINGLE, "38 000021 20010db8", "[2] 2001:db8::/32" },
		{ &vpnv6, LP_READ_STACK,
		  "f0 000640 000c81 0000fde800000002 20010db8000000000000000000000001",
		  "[100/200] 65000:2 2001:db8::1/128" },
		{ &ipv4, LP_READ_STACK,
		  "ff 000100 000110 000120 000130 000140 000150 000160 000170 000180 000191 0a02",
		  "[16/17/18/19/20/21/22/23/24/25] 10.2.0.0/15" },
		{ &lcu4, LP_READ_SINGLE, "58 000641 00000064 c0000201",
		  "[100] 0:100 192.0.2.1/32" },
		/* 239 bits, 240, and the most that there can be. */
		{ &lcu6, LP_READ_STACK,
		  "ef 000100 000110 000120 000131 00000064 20010db800000000000000000002",
		  "[16/17/18/19] 0:100 2001:db8::2:0/111" },
		{ &lcu6, LP_READ_STACK,
		  "f0f0 000100 000110 000120 000131 00000064 20010db800000000000000000001",
		  "[16/17/18/19] 0:100 2001:db8::1:0/112" },
		{ &lcu6, LP_READ_STACK,
		  "f220 000100 000110 000120 000130 000140 000150 000160 000170 000180 000190 0001a0"
		  " 0001b0 0001c0 0001d0 0001e0 0001f1 00000064 20010db8000000000000000000000001",
		  "[16/17/18/19/20/21/22/23/24/25/26/27/28/29/30/31] 0:100 2001:db8::1/128" },
	};
	uint8_t out[LP_NLRI_MAX_SIZE];
	struct lp_nlri nlri;

	for (const struct vector *each = vectors; each < vectors + LENGTH(vectors); each++) {
		size_t size;

		assert_int_equal(read_announced(each, &nlri), LP_NLRI_OK);
		assert_string_equal(describe(&nlri, each->layout), each->meaning);
		size = lp_nlri_write(out, each->layout, &nlri);
		assert_bytes(out, size, each->octets);
	}
}

static void what_we_read_but_never_write(void **state)
{
	static const struct vector vectors[] = {
		/* Without the capability: one label, unless that is impossible. */
		{ &ipv4, LP_READ_SINGLE, "30 000640 c63365", "[100] 198.51.101.0/24 !" },
		{ &ipv4, LP_READ_SINGLE, "38 000640 000c81 0a", "[100] 0.12.129.10/32 !" },
		{ &ipv4, LP_READ_SINGLE, "50 000640 000c81 c0000201", "[100/200] 192.0.2.1/32 !" },
		/* A legacy peer's lone label without the S bit. */
		{ &ipv4, LP_READ_LEGACY, "30 000640 c63364", "[100] 198.51.100.0/24" },
		/* The long form of a short length. */
		{ &lcu4, LP_READ_SINGLE, "f040 000641 00000064 0a", "[100] 0:100 10.0.0.0/8" },
		/* Reserved bits, and bits beyond the prefix. */
		{ &ipv4, LP_READ_STACK, "50 00064e 000c8f c0000201", "[100/200] 192.0.2.1/32" },
		{ &ipv4, LP_READ_SINGLE, "21 000641 0aff", "[100] 10.128.0.0/9" },
	};
	struct lp_nlri nlri;

	for (const struct vector *each = vectors; each < vectors + LENGTH(vectors); each++) {
		assert_int_equal(read_announced(each, &nlri), LP_NLRI_OK);
		assert_string_equal(describe(&nlri, each->layout), each->meaning);
	}
}

static void malformed(void **state)
{
	static const struct vector vectors[] = {
		{ &ipv4, LP_READ_SINGLE, "", "overruns" },
		{ &ipv4, LP_READ_SINGLE, "38 000641 c00002", "overruns" },
		{ &lcu4, LP_READ_SINGLE, "f0", "overruns" },
		{ &lcu4, LP_READ_SINGLE, "ffff 000641 00000064", "overruns" },
		{ &lcu4, LP_READ_SINGLE, "30 000641 000064", "too short" },
		{ &ipv4, LP_READ_SINGLE, "00", "too short" },
		{ &ipv4, LP_READ_SINGLE, "17 000641", "too short" },
		{ &vpnv4, LP_READ_SINGLE, "38 000641 c0000201", "too short" },
		{ &ipv4, LP_READ_STACK, "2f 000640 000c81", "too short" },
		{ &ipv4, LP_READ_STACK, "30 000640 c63364", "no bottom" },
		{ &ipv4, LP_READ_SINGLE, "39 000641 c000020100", "too long" },
		{ &ipv4, LP_READ_LEGACY, "50 000640 000c80 c0000200", "no bottom" },
	};
	struct lp_nlri nlri;

	for (const struct vector *each = vectors; each < vectors + LENGTH(vectors); each++)
		assert_non_null(
			strstr(lp_nlri_strerror(read_announced(each, &nlri)), each->meaning));
}

static void withdrawals(void **state)
{
	static const struct {
		struct vector vector;
		const char *or_else;
	} vectors[] = {
		{ { &ipv4, LP_READ_STACK, "38 800000 c0000201", "[] 192.0.2.1/32" }, NULL },
		{ { &ipv4, LP_READ_STACK, "38 000000 c0000201", "[] 192.0.2.1/32" }, NULL },
		{ { &ipv4, LP_READ_STACK, "38 123450 c0000201", "[] 192.0.2.1/32" }, NULL },
		{ { &ipv4, LP_READ_SINGLE, "38 000641 c0000201", "[] 192.0.2.1/32" }, NULL },
		{ { &ipv4, LP_READ_SINGLE, "48 003210 003221 c63365", "[] 198.51.101.0/24" },
		  NULL },
		{ { &ipv4, LP_READ_SINGLE, "38 000640 000c81 0a", "[] 0.12.129.10/32" }, NULL },
		{ { &ipv4, LP_READ_LEGACY, "38 000640 000c81 0a", "[] 0.12.129.10/32" },
		  "[] 10.0.0.0/8" },
	};

	for (size_t i = 0; i < LENGTH(vectors); i++) {
		const struct vector *vector = &vectors[i].vector;
		struct lp_nlri_format format = { *vector->layout, vector->reading, false };
		struct bytes octets = hex(vector->octets);
		struct lp_cursor cursor = { octets.data, octets.size };
		struct lp_nlri nlri, other;
		bool ambiguous;

		assert_int_equal(
			lp_nlri_read_withdrawn(&cursor, &format, &nlri, &other, &ambiguous),
			LP_NLRI_OK);
		assert_string_equal(describe(&nlri, vector->layout), vector->meaning);
		assert_int_equal(ambiguous, vectors[i].or_else != NULL);
		if (ambiguous)
			assert_string_equal(describe(&other, vector->layout), vectors[i].or_else);
	}
}

static void a_withdrawal_is_written_with_0x800000(void **state)
{
	struct lp_nlri nlri = { .key = { [7] = 1 }, .prefix_bits = 8, .prefix = { 10 } };
	uint8_t out[LP_NLRI_MAX_SIZE];
	size_t size = lp_nlri_write(out, &vpnv4, &nlri);

	assert_bytes(out, size, "60 800000 0000000000000001 0a");
}

static void path_ids(void **state)
{
	struct bytes octets = hex("00000007 20 000641 0a  ffffffff 20 000c81 0a  000000");
	struct lp_nlri_format format = { ipv4, LP_READ_STACK, true };
	struct lp_cursor cursor = { octets.data, octets.size };
	struct lp_nlri nlri;

	assert_int_equal(lp_nlri_read_announced(&cursor, &format, &nlri), LP_NLRI_OK);
	assert_int_equal(nlri.path_id, 7);
	assert_int_equal(lp_nlri_read_announced(&cursor, &format, &nlri), LP_NLRI_OK);
	assert_int_equal(nlri.path_id, 0xffffffff);
	assert_int_equal(nlri.stack.label[0], 200);
	assert_int_equal(lp_nlri_read_announced(&cursor, &format, &nlri), LP_NLRI_OVERRUN);
}

static void the_length_octet_limits_the_depth(void **state)
{
	struct lp_nlri nlri = { .stack.depth = 3, .prefix_bits = 128 };
	uint8_t out[LP_NLRI_MAX_SIZE];

	assert_int_equal(lp_nlri_max_depth(&ipv4, 15), 10);
	assert_int_equal(lp_nlri_max_depth(&ipv4, 16), 9);
	assert_int_equal(lp_nlri_max_depth(&ipv6, 128), 5);
	assert_int_equal(lp_nlri_max_depth(&vpnv4, 32), 6);
	assert_int_equal(lp_nlri_max_depth(&vpnv6, 128), 2);
	assert_int_equal(lp_nlri_write(out, &vpnv6, &nlri), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(both_directions),
		cmocka_unit_test(what_we_read_but_never_write),
		cmocka_unit_test(malformed),
		cmocka_unit_test(withdrawals),
		cmocka_unit_test(a_withdrawal_is_written_with_0x800000),
		cmocka_unit_test(path_ids),
		cmocka_unit_test(the_length_octet_limits_the_depth),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
