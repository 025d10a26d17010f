# SPDX-License-Identifier: GPL-2.0-or-later
"""Reading labeled NLRI: RFC 8277 sections 2.2 to 2.5, and peers that predate it."""

import pytest

from kit import wire
from kit.rig import B, CLIENT, INSIDE, LEGACY, OTHER, PREFIX
from kit.waiting import wait_equal, wait_for
from kit.wire import LU4, LU6, VPN4, VPN6

OPTIONAL_ATTRIBUTE_ERROR = (3, 9)

STACKS = [
    (LU4, "68 03e810 03e820 03e831 c0000201", "192.0.2.1/32", [16001, 16002, 16003]),
    (LU4, "50 000000 000641 c0000201", "192.0.2.1/32", [0, 100]),
    (LU4, "50 800000 000641 c0000201", "192.0.2.1/32", [524288, 100]),
    (LU4, "ff 000100 000110 000120 000130 000140 000150 000160 000170 000180 fffff1 0a02",
     "10.2.0.0/15", [16, 17, 18, 19, 20, 21, 22, 23, 24, 1048575]),
    (LU6, "60 000640 000c81 20010db80100", "2001:db8:100::/48", [100, 200]),
    (VPN4, "88 000640 000c81 0000fde800000001 c63364", "198.51.100.0/24", [100, 200]),
    (VPN6, "f0 000640 000c81 0000fde800000001 20010db8010000000000000000000001",
     "2001:db8:100::1/128", [100, 200]),
]


def test_stacks_are_shown_reflected_and_withdrawn(rig):
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, count=16)
    for family, nlri, prefix, labels in STACKS:
        sender.announce(family, nlri, B[family.afi])
        route = client.expect(family, prefix)
        assert (route.octets, route.next_hop) == (bytes.fromhex(nlri), B[family.afi])
        assert rig.stacks(family, prefix) == [labels]
        text = rig.dut.vtysh(f"show bgp {family.command} {prefix}")
        assert "Remote labels: " + "/".join(map(str, labels)) in text

        sender.withdraw(family, wire.nlri(family, prefix))
        client.expect_gone(family, prefix)
        assert client.withdrawals()[-1] == wire.nlri(family, prefix)


def test_the_first_label_is_on_top_of_packets(rig):
    rig.peer(count=16).announce(LU4, "68 03e810 03e820 03e831 c0000201", B[1])
    rig.expect_forwarding(rig.b, "192.0.2.1", [], [16001, 16002, 16003])
    wait_equal(lambda: rig.paths(LU4, "192.0.2.1/32")[0]["routeState"], "installed")


def test_reserved_bits_are_ignored_and_sent_as_zero(rig):
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, count=16)
    sender.announce(LU4, "48 00064e 000c8f c63364", B[1])
    assert client.expect(LU4, "198.51.100.0/24").octets.hex() == "48000640000c81c63364"


def test_without_the_capability_the_s_bit_is_ignored(rig):
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT)
    sender.announce(LU4, "30 000640 c63365  30 000640 c63366", B[1])
    assert client.expect(LU4, "198.51.101.0/24").octets.hex() == "30000641c63365"
    client.expect(LU4, "198.51.102.0/24", [100])

    assert rig.paths(LU4, "0.0.0.0/0") == []
    assert rig.terms(sender, LU4)["unexpectedStacks"] == 2
    assert len(rig.log_lines("multiple-labels legacy")) == 1


def test_a_stack_is_taken_where_one_label_is_impossible(rig):
    sender = rig.peer()
    sender.announce(LU4, "50 000640 000c81 c0000201", B[1])
    rig.expect_stacks(LU4, "192.0.2.1/32", [100, 200])


def test_legacy_reads_and_sends_stacks_by_the_s_bit(rig, family):
    short = "10.0.0.0/8" if family.afi == 1 else PREFIX[2]
    sender, client = rig.peer(CLIENT, LEGACY), rig.peer(CLIENT, LEGACY)
    assert client.capabilities(wire.MULTIPLE_LABELS) == []

    stacked = wire.nlri(family, short, [100, 200])
    sender.announce(family, stacked, B[family.afi])
    assert client.expect(family, short).octets == stacked

    # GoBGP's withdrawal repeats the stack. By the RFC it names a route that we do not hold.
    sender.withdraw(family, stacked)
    client.expect_gone(family, short)
    assert not rig.log_lines("bottom-of-stack")


def test_legacy_prefers_the_rfc_reading_of_a_withdrawal(rig):
    sender = rig.peer(LEGACY)
    sender.announce(LU4, "38 000640 000c81 0b  38 000641 000c810b", B[1])
    rig.expect_stacks(LU4, "0.12.129.11/32", [100])
    sender.withdraw(LU4, "38 000640 000c81 0b")
    rig.expect_stacks(LU4, "0.12.129.11/32")
    assert rig.stacks(LU4, "11.0.0.0/8") == [[100, 200]]


@pytest.mark.parametrize("count", [None, 16])
def test_the_label_field_of_a_withdrawal_is_ignored(rig, family, count):
    sender, client = rig.peer(CLIENT, count=count), rig.peer(CLIENT)
    prefix = "192.0.2.1/32" if family.afi == 1 else PREFIX[2]
    plain = wire.nlri(family, prefix)
    for field in "800000", "000000", "000001", "000641", "123450":
        sender.announce(family, wire.nlri(family, prefix, [100]), B[family.afi])
        client.expect(family, prefix)
        sender.withdraw(family, plain[:1] + bytes.fromhex(field) + plain[4:])
        client.expect_gone(family, prefix)
    assert sender.is_up()


def test_a_withdrawal_may_repeat_the_stack(rig):
    sender = rig.peer()
    sender.announce(LU4, "48 003210 003221 c63365", B[1])
    rig.expect_stacks(LU4, "198.51.101.0/24", [801, 802])
    sender.withdraw(LU4, "48 003210 003221 c63365")
    rig.expect_stacks(LU4, "198.51.101.0/24")
    assert sender.is_up()


def test_a_new_stack_replaces_the_old(rig, family):
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, count=16)
    prefix = PREFIX[family.afi]
    for labels in [100, 200], [100, 201], [100], [100, 200, 300]:
        sender.announce(family, wire.nlri(family, prefix, labels), B[family.afi])
        client.expect(family, prefix, labels)
        if family.makes_ip_routes:
            rig.expect_forwarding(rig.b, INSIDE[family.afi], [], labels)
    assert rig.stacks(family, prefix) == [[100, 200, 300]]


def test_too_many_labels_withdraw_the_whole_update(rig, family):
    sender = rig.peer("multiple-labels 2", count=16)
    first, second = PREFIX[family.afi], OTHER[family.afi]
    good = wire.nlri(family, first, [100, 200])
    sender.announce(family, good + wire.nlri(family, second, [100]), B[family.afi])
    rig.expect_stacks(family, second, [100])

    sender.announce(family, good + wire.nlri(family, second, [100, 200, 300]), B[family.afi])
    rig.expect_stacks(family, second)
    rig.expect_stacks(family, first)
    assert sender.is_up()
    assert rig.terms(sender, family)["tooManyLabels"] == 1
    assert len(rig.log_lines("with 3 labels, but we take 2")) == 1


def test_a_bad_attribute_withdraws_the_stacked_routes(rig, family):
    sender = rig.peer(asn=64500, count=16)
    nlri = wire.nlri(family, PREFIX[family.afi], [100, 200])
    sender.announce(family, nlri, B[family.afi])
    rig.expect_stacks(family, PREFIX[family.afi], [100, 200])
    sender.announce(family, nlri, B[family.afi], more=wire.attribute(0xC0, 8, b"odd"))
    rig.expect_stacks(family, PREFIX[family.afi])
    assert sender.is_up()


@pytest.mark.parametrize("family, nlri, cause", [
    (LU4, "38 000641 c00002", "overruns"),
    (LU4, "10 0006", "too short"),
    (LU4, "30 000640 c63364", "no bottom"),
    (LU4, "40 000641 c000020100", "too long"),
    (VPN6, "38 000641 20010db8", "too short"),
], ids=repr)
def test_an_unreadable_nlri_resets_the_session(rig, family, nlri, cause):
    """The prefix is unknown, so there is nothing to withdraw: RFC 7606 section 5.3."""
    sender = rig.peer(count=16)
    sender.announce(family, nlri, B[family.afi])
    assert sender.notification() == OPTIONAL_ATTRIBUTE_ERROR
    assert rig.terms(sender, family)["malformedNlri"] == 1
    assert wait_for(lambda: rig.log_lines(cause))


def test_unroutable_prefixes_are_ignored_and_cannot_flood_the_log(rig):
    sender = rig.peer()
    multicast = b"".join(wire.nlri(LU4, f"224.0.{i}.0/24", [100]) for i in range(200))
    sender.announce(LU4, multicast + wire.nlri(LU4, PREFIX[1], [100]), B[1])
    rig.expect_stacks(LU4, PREFIX[1], [100])
    assert rig.terms(sender, LU4)["ignoredPrefixes"] == 200
    assert len(rig.log_lines("multicast or link-local")) == 10


def test_the_prefix_limit_holds(rig):
    sender = rig.peer("maximum-prefix 2", count=16)
    sender.announce(LU4, b"".join(wire.nlri(LU4, f"11.0.{i}.0/24", [16, 17]) for i in range(9)),
                    B[1])
    assert sender.notification() == (6, 1)


def test_soft_reconfiguration_keeps_the_stack(rig, family):
    rig.route_map("IN", "match label-stack-depth 1")
    sender = rig.peer("soft-reconfiguration inbound", "route-map IN in", count=16)
    first, second = PREFIX[family.afi], OTHER[family.afi]
    nlri = wire.nlri(family, first, [100, 200]) + wire.nlri(family, second, [100])
    sender.announce(family, nlri, B[family.afi])
    rig.expect_stacks(family, second, [100])
    assert rig.stacks(family, first) == []

    rig.dut.configure("route-map IN permit 10", "match label-stack-depth 2 to 4")
    rig.expect_stacks(family, first, [100, 200])
    rig.expect_stacks(family, second)
    assert not sender.received(wire.ROUTE_REFRESH)


def test_filtered_routes_can_be_shown_in_detail(rig, family):
    rig.route_map("IN", "match label-stack-depth 2")
    sender = rig.peer("soft-reconfiguration inbound", "route-map IN in")
    sender.announce(family, wire.nlri(family, PREFIX[family.afi], [100]), B[family.afi])
    command = f"show bgp {family.command} neighbors {sender.address} received-routes detail"
    assert wait_for(lambda: PREFIX[family.afi] in rig.dut.vtysh(command))
