# SPDX-License-Identifier: GPL-2.0-or-later
"""BGP-LCU and BGP-CT on the wire. The octets are written from the draft and from RFC 9832."""

from ipaddress import ip_address

import pytest

from kit import wire
from kit.rig import B, BGP, CLIENT, DUT, INSIDE, OTHER, PREFIX, SELF
from kit.waiting import wait_equal, wait_for
from kit.wire import BLUE, CT4, CT6, LCU4, LCU6, RED, U4, VPN4, colored

HOST6 = "20010db8000000000000000000000001"
LINK_LOCAL = ip_address("fe80::2").packed


@pytest.mark.parametrize("family, prefix, labels, announced, withdrawn", [
    (LCU4, "192.0.2.1/32", [16001], "58 03e811 00000064 c0000201", "58 800000 00000064 c0000201"),
    (LCU4, "0.0.0.0/0", [16, 3], "50 000100 000031 00000064", "38 800000 00000064"),
    (LCU6, "2001:db8::1/128", [16, 17, 18], f"e8 000100 000110 000121 00000064 {HOST6}",
     f"b8 800000 00000064 {HOST6}"),
    (LCU6, "2001:db8::/112", [16, 17, 18, 19],
     f"f0f0 000100 000110 000120 000131 00000064 {HOST6[:28]}", f"a8 800000 00000064 {HOST6[:28]}"),
    (LCU6, "2001:db8::1/128", [16] * 16, f"f220 {'000100' * 15} 000101 00000064 {HOST6}",
     f"b8 800000 00000064 {HOST6}"),
    (CT4, "192.0.2.1/32", [100, 200], "90 000640 000c81 0000fde800000064 c0000201",
     "78 800000 0000fde800000064 c0000201"),
    (CT6, "2001:db8::1/128", [100], f"d8 000641 0000fde800000064 {HOST6}",
     f"d8 800000 0000fde800000064 {HOST6}"),
], ids=lambda value: repr(value)[:20])
def test_the_octets_are_read_and_reflected(rig, family, prefix, labels, announced, withdrawn):
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, count=16)
    sender.announce(family, announced, B[1])
    rig.expect_path(family, prefix, color=RED, remoteLabels=labels)
    assert client.expect(family, prefix).octets == bytes.fromhex(announced)

    sender.withdraw(family, withdrawn)
    wait_equal(client.withdrawals, [bytes.fromhex(withdrawn)])


def test_each_color_is_a_route_of_its_own(rig, transport):
    prefix = PREFIX[transport.afi]
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT)
    for color in RED, BLUE:
        sender.announce_colored(transport, prefix, color, [color + 1], B[1])
    for color in RED, BLUE:
        client.expect(transport, colored(prefix, color), [color + 1])

    sender.withdraw_colored(transport, prefix, RED)
    client.expect_gone(transport, prefix)
    assert client.labels(transport, colored(prefix, BLUE)) == [BLUE + 1]


@pytest.mark.parametrize("afi", [1, 2])
def test_a_next_hop_of_either_family(rig, transport, afi):
    prefix = PREFIX[transport.afi]
    sender, client, edge = rig.peer(CLIENT), rig.peer(CLIENT), rig.peer(CLIENT, SELF, afi=afi)
    sender.announce_colored(transport, prefix, RED, [100], B[afi])
    route = client.expect(transport, prefix, [100])
    address = bytes(8 * transport.is_ct) + ip_address(B[afi]).packed
    assert route.attributes[wire.MP_REACH][3:].startswith(bytes([len(address)]) + address)

    assert rig.paths(transport, prefix)[0]["nexthops"][0]["ip"] == B[afi]
    rig.expect_local_label(edge, transport, prefix, rig.b, [100])
    assert edge.route(transport, prefix).next_hop == DUT[afi]


V4, V6, RD = ip_address(B[1]).packed, ip_address(B[2]).packed, bytes(8)


def test_every_next_hop_length_is_accepted(rig, transport):
    prefix = PREFIX[transport.afi]
    forms = [V4, V6, V6 + LINK_LOCAL]
    forms += [RD + V4, RD + V6, RD + V6 + RD + LINK_LOCAL] if transport.is_ct else []
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT)
    for label, next_hop in enumerate(forms, 100):
        sender.announce_colored(transport, prefix, RED, [label], next_hop)
        assert client.expect(transport, prefix, [label]).next_hop == B[1 + (len(next_hop) > 12)]


@pytest.mark.parametrize("family, next_hop", [
    (LCU4, V4 + b"\0"), (LCU4, RD + V4), (LCU6, RD + V6), (CT4, V4 + b"\0"), (CT6, V6 + V4),
], ids=lambda value: len(value) if isinstance(value, bytes) else repr(value))
def test_another_next_hop_length_resets_the_session(rig, family, next_hop):
    """RFC 7606 section 7.11."""
    prefix = PREFIX[family.afi]
    good, bad = rig.peer(), rig.peer()
    good.announce_colored(family, prefix, RED, [100], B[1])
    bad.announce_colored(family, prefix, RED, [200], next_hop)
    assert bad.notification()[0] == 3
    assert rig.terms(bad, family)["malformedNlri"] == 1
    assert wait_for(lambda: rig.log_lines(f"a next hop of {len(next_hop)} octets"))
    rig.expect_stacks(family, prefix, [100])


@pytest.mark.parametrize("nlri, cause", [
    ("50 000641 00000000 c63364", "its color is 0"),
    ("68 000030 000641 00000064 c63364", "a null label is not its last"),
    ("68 000000 000641 00000064 c63364", "a null label is not its last"),
    ("68 000020 000641 00000064 c63364", "a null label is not its last"),
])
def test_a_bad_route_is_refused_and_its_neighbors_are_not(rig, nlri, cause):
    sender = rig.peer(count=16)
    before, after = (wire.nlri(LCU4, prefix, [100]) for prefix in ("11.0.0.0/24", OTHER[1]))
    sender.announce(LCU4, before + bytes.fromhex(nlri) + after, B[1])
    for prefix in "11.0.0.0/24", OTHER[1]:
        rig.expect_stacks(LCU4, prefix, [100])
    assert rig.paths(LCU4, PREFIX[1]) == []
    assert sender.is_up() and rig.terms(sender, LCU4)["ignoredPrefixes"] == 1
    assert len(rig.log_lines(cause)) == 1


def test_a_refused_route_withdraws_the_one_before_it(rig):
    sender = rig.peer(count=16)
    sender.announce_colored(LCU4, PREFIX[1], RED, [100], B[1])
    rig.expect_stacks(LCU4, PREFIX[1], [100])
    sender.announce_colored(LCU4, PREFIX[1], RED, [3, 100], B[1])
    rig.expect_stacks(LCU4, PREFIX[1])


@pytest.mark.parametrize("family, nlri, cause", [
    (LCU4, "50 000640 00000064 c63364", "no bottom"),
    (LCU4, "58 000641 00000064 c63364", "overruns"),
    (LCU6, "ffff 000641 00000064", "overruns"),
    (LCU6, "f0", "overruns"),
    (LCU4, "28 000641 0000", "too short"),
    (CT4, "70 000640 0000fce800000064 c63364", "no bottom"),
    (CT4, "78 000641 0000fde800000064 c63364", "overruns"),
], ids=repr)
def test_an_unreadable_route_resets_only_its_session(rig, family, nlri, cause):
    good, bad = rig.peer(), rig.peer(count=16)
    good.announce_colored(family, OTHER[family.afi], RED, [100], B[1])
    bad.announce(family, nlri, B[1])
    assert bad.notification() == (3, 9)
    assert rig.terms(bad, family)["malformedNlri"] == 1
    assert wait_for(lambda: rig.log_lines("malformed"))
    rig.expect_stacks(family, OTHER[family.afi], [100])


def test_a_tunnel_encapsulation_attribute_is_passed_on_unread(rig, transport):
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT)
    prefix, value = PREFIX[transport.afi], bytes.fromhex("000f 0009 ffff")
    sender.announce_colored(transport, prefix, RED, [100], B[1],
                            more=wire.attribute(0xC0, 23, value))
    assert client.expect(transport, prefix).attributes[23] == value


def test_a_received_route_makes_no_ip_route_and_no_label(rig, transport):
    prefix = PREFIX[transport.afi]
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT)
    sender.announce_colored(transport, prefix, RED, [100], B[1])
    client.expect(transport, prefix, [100])
    assert rig.a.labels_at(rig.b, INSIDE[transport.afi]) is None
    assert prefix not in rig.dut.vtysh("show ip route") + rig.dut.vtysh("show ipv6 route")
    assert rig.dut.json("show mpls table") == {} and rig.dut.labels_in_use() == 0


def test_one_session_carries_them_beside_unicast_and_vpn(rig):
    families = [U4, VPN4, LCU4, CT4]
    sender, client = (rig.peer(CLIENT, families=families) for _ in range(2))
    for label, family in enumerate(families[1:], 100):
        sender.announce(family, wire.nlri(family, PREFIX[1], [label]), B[1])
    sender.announce(U4, wire.nlri(U4, PREFIX[1]), B[1])
    for label, family in enumerate(families[1:], 100):
        client.expect(family, PREFIX[1], [label])
    rig.expect_forwarding(rig.b, INSIDE[1], [], [])


def test_end_of_rib_goes_both_ways(rig, transport):
    peer = rig.peer(capabilities=wire.graceful_restart(), session=["graceful-restart"])
    marker = {wire.MP_UNREACH: transport.code}
    assert wait_for(lambda: marker in map(wire.attributes, peer.received(wire.UPDATE)))
    peer.end_of_rib(transport)
    wait_equal(lambda: rig.about(peer)["gracefulRestartInfo"]["endOfRibRecv"],
               {transport.key: True})


def announcements(speaker):
    return sum(wire.MP_REACH in wire.attributes(body) for body in speaker.received(wire.UPDATE))


def test_route_refresh_goes_both_ways(rig, transport):
    prefix, request = PREFIX[transport.afi], bytes([0, transport.afi, 0, transport.safi])
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT)
    sender.announce_colored(transport, prefix, RED, [100], B[1])
    client.expect(transport, prefix)
    client.send(wire.message(wire.ROUTE_REFRESH, request))
    wait_equal(lambda: announcements(client), 2)

    rig.dut.vtysh(f"clear bgp {transport.command} {sender.address} soft in")
    wait_equal(lambda: sender.received(wire.ROUTE_REFRESH), [request])


def test_the_prefix_limit_counts_each_color(rig, transport):
    sender = rig.peer("maximum-prefix 2")
    sender.announce(transport, b"".join(
        wire.nlri(transport, PREFIX[transport.afi], [100], color=color) for color in (1, 2, 3)),
        B[1])
    assert sender.notification() == (6, 1)


def test_show_and_clear_by_color(rig, transport):
    first, second = PREFIX[transport.afi], OTHER[transport.afi]
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT)
    for prefix, color in (first, RED), (first, BLUE), (second, BLUE):
        sender.announce_colored(transport, prefix, color, [100], B[1])
        client.expect(transport, colored(prefix, color))

    show = f"show bgp {transport.command}"
    for color, wanted in (RED, [first]), (BLUE, [first, second]), (7, []):
        tables = rig.dut.json(f"{show} color {color}")["routes"]["routeDistinguishers"]
        assert [prefix for table in tables.values() for prefix in table] == wanted
        assert (second in rig.dut.vtysh(f"{show} color {color}")) == (second in wanted)
    assert rig.dut.json(f"{show} summary")["peers"][sender.address]["pfxRcd"] == 3
    for command in ("", f"neighbors {sender.address} routes", "detail-routes",
                    f"neighbors {client.address} advertised-routes"):
        assert second in rig.dut.vtysh(f"{show} {command}")
        assert second in str(rig.dut.json(f"{show} {command}"))
    assert "PfxCt: 3" in rig.dut.vtysh(f"{show} neighbors {sender.address} prefix-counts")
    if transport.is_ct:
        assert second in rig.dut.vtysh(f"{show} rd 65000:{BLUE}")
        assert second not in rig.dut.vtysh(f"{show} rd 65000:{RED}")

    rig.dut.configure(BGP, "no bgp suppress-duplicates")
    rig.afterwards(BGP, "bgp suppress-duplicates")
    rig.dut.vtysh(f"clear bgp {transport.command} color {RED}")
    wait_equal(lambda: announcements(client), 4)


def test_match_color(rig, transport):
    prefix = PREFIX[transport.afi]
    for name in "IN", "OUT":
        rig.configure(f"route-map {name} deny 5", f"match color {RED if name == 'IN' else BLUE}",
                      f"route-map {name} permit 10", undo=[f"no route-map {name}"])
    sender = rig.peer(CLIENT, "route-map IN in", "soft-reconfiguration inbound")
    client = rig.peer(CLIENT, "route-map OUT out")
    for color in RED, BLUE, 7:
        sender.announce_colored(transport, prefix, color, [100], B[1])
    client.expect(transport, colored(prefix, 7))
    assert sorted(path["color"] for path in rig.paths(transport, prefix)) == [7, BLUE]
    assert not client.route(transport, colored(prefix, BLUE))
    filtered = rig.dut.vtysh(
        f"show bgp {transport.command} neighbors {sender.address} filtered-routes")
    assert filtered.count(prefix) == 1


@pytest.mark.parametrize("family, community", [
    (CT4, wire.class_target(BLUE)), (LCU4, wire.color_community(BLUE))], ids=["ct", "lcu"])
def test_set_color(rig, family, community):
    rig.route_map("OUT", f"set color {BLUE}")
    sender, outside = rig.peer(), rig.peer("route-map OUT out", asn=64500)
    sender.announce_colored(family, PREFIX[1], RED, [100], B[1])
    assert outside.expect(family, PREFIX[1]).attributes[wire.EXTENDED_COMMUNITIES] == community


def test_a_transitive_class_target_wins(rig):
    sender = rig.peer()
    for communities, color in ((wire.class_target(7, False) + wire.class_target(BLUE), BLUE),
                               (wire.class_target(7, False), 7), (b"", None)):
        sender.announce(CT4, wire.nlri(CT4, PREFIX[1], [100]), B[1], communities=communities)
        wait_equal(lambda: [path.get("color") for path in rig.paths(CT4, PREFIX[1])], [color])


def test_the_safi_can_be_changed(rig):
    earlier = rig.peer(families=[LCU4])
    rig.set(BGP, "bgp code-point labeled-colored-safi 250")
    assert earlier.notification()[0] == 6

    moved = LCU4._replace(safi=250)
    sender, client = (rig.peer(CLIENT, count=16, families=[moved]) for _ in range(2))
    assert client.capabilities(1) == [bytes.fromhex("0001 00 fa")]
    sender.announce(moved, wire.nlri(moved, PREFIX[1], [100, 200]), B[1])
    client.expect(moved, PREFIX[1], [100, 200])
