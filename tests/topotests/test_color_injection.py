# SPDX-License-Identifier: GPL-2.0-or-later
"""The transport routes that we originate (LCU section 6.1), and their labels (section 6.6)."""

import pytest

from kit import wire
from kit.rig import B, BGP, C, CLIENT, DUT, FAR, FAR_HOST, INSIDE, OTHER, POLICY, PREFIX
from kit.rig import ROUTE, SELF
from kit.waiting import wait_equal, wait_for
from kit.wire import BLUE, CT4, GREEN, LCU4, LCU6, LU4, LU6, RED, U4, colored


def sr_policy(rig, top, *more):
    """A red one to FAR, whose first segment is a static LSP that swaps to top."""
    rig.lsp(16001, B[1], top)
    return rig.sr_policy(RED, FAR[1], 16001, 16002, more=more)


def test_from_configured_tunnels(rig, transport):
    prefix = FAR_HOST[transport.afi]
    red = rig.tunnel(prefix, RED, B[1], "1000/1001")
    rig.tunnel(prefix, BLUE, C[1], "3")
    rig.in_family(transport, "redistribute tunnels")
    outside = rig.peer(asn=64500)
    label = rig.expect_local_label(outside, transport, prefix, rig.b, [1000, 1001])
    assert rig.expect_local_label(outside, transport, colored(prefix, BLUE), rig.c, []) > 15

    route = outside.route(transport, prefix)
    assert route.next_hop == DUT[1]
    if transport.is_ct:
        assert route.octets[4:12] == bytes.fromhex("0001 0aff0001 0064")
        assert route.attributes[wire.EXTENDED_COMMUNITIES] == wire.class_target(RED)
    else:
        assert wire.EXTENDED_COMMUNITIES not in route.attributes

    rig.dut.configure(BGP, f"no {red}")
    outside.expect_gone(transport, prefix)
    rig.expect_drop("unknownLabel", INSIDE[1], [label])


def test_one_color_of_the_tunnels_with_a_configured_rd(rig):
    for color in RED, BLUE:
        rig.tunnel(FAR_HOST[1], color, B[1], color * 10)
    rig.set(BGP, f"transport-class blue color {BLUE} rd 64999:{BLUE}")
    rig.in_family(CT4, f"redistribute tunnels color {BLUE}")
    outside = rig.peer(asn=64500)
    route = outside.expect(CT4, colored(FAR_HOST[1], BLUE))
    assert route.octets[4:12] == bytes.fromhex("0000 fde7 000000c8")
    assert not outside.route(CT4, FAR_HOST[1])


def test_from_an_sr_policy(rig):
    head = sr_policy(rig, 16001)
    rig.in_family(LCU4, "redistribute tunnels")
    outside = rig.peer(asn=64500)
    rig.expect_local_label(outside, LCU4, FAR_HOST[1], rig.b, [16001, 16002])

    rig.dut.configure(*POLICY, head, "binding-sid 1111")
    outside.expect(LCU4, FAR_HOST[1], [1111])
    rig.expect_forwarding(rig.b, INSIDE[1], [1111], [16001, 16002])
    rig.expect_path(LCU4, FAR_HOST[1], resolvedBy="sr-policy", localLabelOrigin="binding-sid")

    rig.set(BGP, f"transport-label {FAR_HOST[1]} color {RED} label 7000")
    outside.expect(LCU4, FAR_HOST[1], [7000])
    rig.expect_forwarding(rig.b, INSIDE[1], [7000], [16001, 16002])

    rig.dut.configure("no mpls lsp 16001")
    outside.expect_gone(LCU4, FAR_HOST[1])


def test_routes_resolve_over_an_sr_policy_that_is_older_than_bgpd(rig):
    sr_policy(rig, 17001, "binding-sid 1111")
    rig.restart("bgpd")
    sender, client = rig.peer(CLIENT, families=[U4, LCU4]), rig.peer(CLIENT, SELF)
    sender.announce_colored(LCU4, OTHER[1], RED, [100], FAR[1])
    sender.announce(U4, wire.nlri(U4, PREFIX[1]), FAR[1], communities=wire.color_community(RED))
    rig.expect_local_label(client, LCU4, OTHER[1], rig.b, [17001, 16002, 100])
    rig.expect_forwarding(rig.b, INSIDE[1], [], [17001, 16002])


def test_from_a_labeled_route_in_several_colors(rig, transport):
    afi, prefix = transport.afi, FAR_HOST[transport.afi]
    route = f"{ROUTE[afi]} {prefix} {B[afi]} label 900"
    rig.set(route)
    for color in RED, BLUE:
        rig.in_family(transport, f"network {prefix} color {color}")
    outside = rig.peer(asn=64500)
    for color in RED, BLUE:
        rig.expect_local_label(outside, transport, colored(prefix, color), rig.b, [900])

    rig.dut.configure(f"no {route}")
    outside.expect_gone(transport, prefix)


def test_from_labeled_unicast(rig, transport):
    afi, prefix = transport.afi, PREFIX[transport.afi]
    labeled = {1: LU4, 2: LU6}[afi]
    rig.in_family(transport, f"redistribute unicast color {RED}")
    sender, outside = rig.peer(asn=64501, count=16), rig.peer(asn=64500, families=[transport])
    for stack in [100, 200], [300]:
        sender.announce(labeled, wire.nlri(labeled, prefix, stack), sender.address if afi == 1
                        else B[2])
        rig.expect_local_label(outside, transport, prefix, rig.a if afi == 1 else rig.b, stack)
    assert outside.route(transport, prefix).attributes[2] == bytes.fromhex("0202 0000fde8 0000fbf5")

    sender.withdraw(labeled, wire.nlri(labeled, prefix))
    outside.expect_gone(transport, prefix)


@pytest.mark.parametrize("family, prefix, explicit", [
    (LCU4, "10.255.0.1/32", 0), (CT4, "10.0.1.0/24", 0), (LCU6, "2001:db8:b::/64", 2)], ids=repr)
def test_an_unlabeled_route_gets_a_null_label(rig, family, prefix, explicit):
    rig.in_family(family, f"network {prefix} color {RED}")
    client = rig.peer()
    assert client.expect(family, prefix, [3]).next_hop == DUT[1]
    rig.set(BGP, "bgp labeled-unicast explicit-null")
    rig.dut.vtysh("clear bgp * soft out")
    client.expect(family, prefix, [explicit])
    assert rig.dut.json("show mpls table") == {}


def test_a_route_map_filters_and_colors(rig, transport):
    prefix = FAR_HOST[transport.afi]
    rig.route_map("SOME", f"match color {RED}", f"set color {GREEN}", "set metric 5")
    for color in RED, BLUE:
        rig.tunnel(prefix, color, B[1], color * 10)
    rig.in_family(transport, "redistribute tunnels route-map SOME")
    client = rig.peer()
    rig.expect_local_label(client, transport, colored(prefix, GREEN), rig.b, [1000])
    assert client.route(transport, colored(prefix, GREEN)).attributes[4] == bytes([0, 0, 0, 5])
    assert len(rig.paths(transport, prefix)) == 1

    rig.dut.configure("route-map SOME permit 10", f"match color {BLUE}")
    rig.expect_local_label(client, transport, colored(prefix, GREEN), rig.b, [2000])


def test_a_route_map_gives_a_stack(rig):
    rig.route_map("STACK", "set label-stack 500/600")
    rig.in_family(LCU4, f"network 10.255.0.1/32 color {RED} route-map STACK")
    assert rig.peer(count=16).expect(LCU4, "10.255.0.1/32", [500, 600]).next_hop == DUT[1]


@pytest.mark.parametrize("source, target", [(LCU4, CT4), (CT4, LCU4)], ids=repr)
def test_between_lcu_and_ct(rig, source, target):
    rig.tunnel(FAR_HOST[1], BLUE, B[1], "2000")
    sender, outside = rig.peer(families=[source]), rig.peer(asn=64500, families=[target])
    sender.announce_colored(source, PREFIX[1], BLUE, [100], FAR[1],
                            wire.color_community(GREEN) if source.is_ct else b"")
    rig.expect_stacks(source, PREFIX[1], [100])
    assert rig.paths(target, PREFIX[1]) == []

    rig.in_family(target, f"redistribute {source.command.split()[1]}")
    rig.expect_local_label(outside, target, colored(PREFIX[1], BLUE), rig.b, [2000, 100])
    communities = outside.route(target, colored(PREFIX[1], BLUE)).attributes.get(16)
    assert communities == (wire.class_target(BLUE) if target.is_ct else None)

    sender.withdraw_colored(source, PREFIX[1], BLUE)
    outside.expect_gone(target, colored(PREFIX[1], BLUE))


def test_the_order_of_label_choice(rig, transport):
    prefix = PREFIX[transport.afi]
    rig.set("mpls label global-block 20000 21000")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)

    def expect(origin, label=None):
        rig.expect_path(transport, prefix, localLabelOrigin=origin)
        if label:
            client.expect(transport, prefix, [label])
        return rig.expect_local_label(client, transport, prefix, rig.b, [100])

    sender.announce_colored(transport, prefix, RED, [100], B[1], more=wire.label_index(5))
    expect("prefix-sid", 20005)
    rig.set(BGP, f"transport-label {prefix} color {RED} label 7000")
    expect("configured", 7000)
    rig.dut.configure(BGP, f"no transport-label {prefix} color {RED}")
    expect("prefix-sid", 20005)
    sender.announce_colored(transport, prefix, RED, [100], B[1], more=wire.label_index(1001))
    assert expect("dynamic") not in (20005, 21001)
    wait_equal(lambda: list(rig.dut.labels()), client.labels(transport, prefix))


def test_a_prefix_sid_that_is_taken_gives_way_to_a_dynamic_label(rig):
    rig.set("mpls label global-block 20000 21000")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    for color in RED, BLUE:
        sender.announce_colored(LCU4, PREFIX[1], color, [color], B[1], more=wire.label_index(5))
        label = rig.expect_local_label(client, LCU4, colored(PREFIX[1], color), rig.b, [color])
        assert (label == 20005) == (color == RED)
    rig.expect_forwarding(rig.b, INSIDE[1], [20005], [RED])


@pytest.mark.parametrize("first", [True, False], ids=["before", "after"])
@pytest.mark.parametrize("owner", ["static", "labeled-unicast"])
def test_a_prefix_sid_gives_way_to_another_owner_of_its_label(rig, owner, first):
    rig.set("mpls label global-block 20000 21000")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)

    def take():
        if owner == "static":
            rig.lsp(20005, C[1], 555)
        else:
            sender.announce(LU4, wire.nlri(LU4, OTHER[1], [555]), C[1], more=wire.label_index(5))
        rig.expect_forwarding(rig.c, INSIDE[1], [20005], [555])

    if first:
        take()
    sender.announce_colored(LCU4, PREFIX[1], RED, [100], B[1], more=wire.label_index(5))
    if not first:
        client.expect(LCU4, PREFIX[1], [20005])
        take()
    assert rig.expect_local_label(client, LCU4, PREFIX[1], rig.b, [100]) != 20005
    rig.expect_forwarding(rig.c, INSIDE[1], [20005], [555])


@pytest.mark.parametrize("mode", ["ignore", "strip"])
def test_the_prefix_sid_can_be_ignored_or_stripped(rig, transport, mode):
    prefix, sid = PREFIX[transport.afi], wire.label_index(5)
    rig.set("mpls label global-block 20000 21000")
    rig.in_family(transport, f"prefix-sid {mode}")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce_colored(transport, prefix, RED, [100], B[1], more=sid)
    assert rig.expect_local_label(client, transport, prefix, rig.b, [100]) != 20005
    assert client.route(transport, prefix).attributes.get(wire.PREFIX_SID) == (
        sid[3:] if mode == "ignore" else None)

    rig.dut.configure(BGP, f"address-family {transport.command}", "no prefix-sid")
    if mode == "ignore":
        wait_for(lambda: sender.received(wire.ROUTE_REFRESH))
        sender.announce_colored(transport, prefix, RED, [100], B[1], more=sid)
    client.expect(transport, prefix, [20005])
    wait_equal(lambda: client.route(transport, prefix).attributes.get(wire.PREFIX_SID), sid[3:])


def test_the_label_stays_as_paths_and_rds_come_and_go(rig):
    first, second, client = rig.peer(CLIENT), rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    first.announce_colored(CT4, PREFIX[1], RED, [100], B[1])
    label = rig.expect_local_label(client, CT4, PREFIX[1], rig.b, [100])

    second.announce(CT4, wire.nlri(CT4, PREFIX[1], [200], color=7), C[1], local_pref=200)
    client.expect(CT4, colored(PREFIX[1], 7), [label])
    rig.expect_forwarding(rig.c, INSIDE[1], [label], [200])
    second.close()
    rig.expect_forwarding(rig.b, INSIDE[1], [label], [100])
    assert client.labels(CT4, PREFIX[1]) == [label] and rig.dut.labels_in_use() == 1
