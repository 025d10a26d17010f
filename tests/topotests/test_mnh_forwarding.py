# SPDX-License-Identifier: GPL-2.0-or-later
"""Packets take the legs of a MultiNexthop attribute: section 5 of its draft."""

import os
from collections import Counter
from ipaddress import ip_address

import pytest

from kit import mnh, wire
from kit.mnh import backup, labels, leg, primary, share
from kit.packets import checksum, udp
from kit.rig import B, BGP, C, CLIENT, FAR, FAR_HOST, INSIDE, OTHER, PREFIX, ROUTE, SELF
from kit.waiting import wait_equal, wait_for
from kit.wire import BLUE, LCU4, LU4, RED, U4, U6, VPN4, VPN6

FLOWS = 2000
TARGET = wire.target(9)
unicast = pytest.mark.parametrize("family", [U4, U6], ids=repr)


class Route:
    """PREFIX from a controller, whose own next hop is unreachable."""

    def __init__(self, rig, family, *tlvs, stack=(3,)):
        self.rig, self.family, self.stack = rig, family, stack
        self.prefix, self.inside = PREFIX[family.afi], INSIDE[family.afi]
        self.controller = mnh.peer(rig, CLIENT, family=family)
        self.client = rig.peer(CLIENT, SELF) if family.safi != 1 else None
        self.announce(*tlvs)

    def announce(self, *tlvs):
        mnh.announce(self.controller, self.family, self.prefix, FAR[self.family.afi], *tlvs,
                     stack=self.stack, communities=None if self.family.is_ct else TARGET)

    def label(self):
        return self.client.expect(self.family, self.prefix).labels if self.client else []

    def legs(self, *keys):
        return mnh.shown(self.rig, self.family, self.prefix, *keys)

    def expect(self, port, wanted):
        wait_equal(lambda: self.rig.a.labels_at(port, self.inside, self.label()), wanted)

    def expect_split(self, wanted):
        expect_split(self.rig, self.inside, wanted, self.label)


def split(rig, destination, stack=(), flows=FLOWS):
    """How many flows arrive with each port's name and stack."""
    marker, seen = os.urandom(8), Counter()
    for flow in range(flows):
        rig.a.send(udp(destination, marker, port=1024 + flow), stack)
        for name in "bc" * (flow % 20 == 19):
            seen.update((name, *frame.labels) for frame in getattr(rig, name).drain()
                        if marker in frame.payload)
    return seen


def expect_split(rig, destination, wanted, stack=list):
    """In percent. Five points are more than four standard deviations."""

    def rounded():
        seen = {way: count * 100 / FLOWS for way, count in split(rig, destination, stack()).items()}
        return {way: wanted[way] if abs(part - wanted.get(way, 999)) < 5 else part
                for way, part in seen.items()}

    wait_equal(rounded, wanted)


def three(afi, *arguments):
    return [leg(to[afi], labels(label), *more)
            for to, label, more in zip((B, C, C), (100, 200, 300), arguments)]


@pytest.mark.parametrize("family", [U4, U6, *wire.FAMILIES], ids=repr)
def test_shares_are_scaled_and_a_dead_leg_gives_its_own_away(rig, family):
    route = Route(rig, family, primary(*three(family.afi, [share(8)], [share(9)], [share(3)])))
    route.expect_split({("b", 100): 40, ("c", 200): 45, ("c", 300): 15})
    assert route.legs("effectiveShare") == [40, 45, 15]
    with rig.cut(rig.b):
        wait_equal(lambda: route.legs("state", "effectiveShare"),
                   [("unusable", 0), ("forwarding", 75), ("forwarding", 25)])
        route.expect_split({("c", 200): 75, ("c", 300): 25})
    wait_equal(lambda: route.legs("effectiveShare"), [40, 45, 15])


GIGA = 10 ** 9


@pytest.mark.parametrize("arguments, wanted", [
    ([[mnh.bandwidth(bits * GIGA)] for bits in (100, 60, 40)], [50, 30, 20]),
    ([[mnh.bandwidth(GIGA), share(percent)] for percent in (70, 20, 10)], [70, 20, 10]),
    ([[share(60)], [], []], [60, 20, 20]),
    ([[mnh.bandwidth(GIGA)], [], []], [33.3] * 3),
], ids=["bandwidth", "shares first", "the rest", "bandwidth of some"])
def test_weights(rig, arguments, wanted):
    route = Route(rig, U4, primary(*three(1, *arguments)))
    route.expect_split(dict(zip([("b", 100), ("c", 200), ("c", 300)], wanted)))
    assert route.legs("effectiveShare") == wanted


def test_a_leg_for_which_no_share_is_left_takes_over(rig):
    route = Route(rig, U4, primary(leg(B[1], share(100)), leg(C[1])))
    route.expect_split({("b",): 100})
    with rig.cut(rig.b):
        route.expect(rig.c, [])


def test_a_flow_stays_on_one_leg(rig):
    Route(rig, U4, primary(leg(B[1]), leg(C[1]))).expect_split({("b",): 50, ("c",): 50})
    assert len({frozenset(split(rig, INSIDE[1], flows=20).items()) for _ in range(10)}) == 1


@pytest.mark.parametrize("family", [U6, VPN4], ids=repr)
def test_preferences_and_then_the_backup_take_over(rig, family):
    for host in 1, 2:
        rig.set(f"ip route 192.0.2.1{host}/32 {B[1]}")
    route = Route(rig, family, backup(leg(C[1], labels(300))), primary(
        leg("192.0.2.12", labels(200), preference=20),
        leg("192.0.2.11", labels(100), preference=10)))
    route.expect(rig.b, [100])
    wait_equal(lambda: route.legs("state"), ["standby", "standby", "forwarding"])
    with rig.dut.frozen("bgpd"), rig.cut(rig.b):
        route.expect(rig.c, [300])

    for host, port, label in (1, rig.b, 200), (2, rig.c, 300):
        rig.dut.configure(f"no ip route 192.0.2.1{host}/32 {B[1]}")
        route.expect(port, [label])
    with rig.cut(rig.c):
        rig.expect_path(family, route.prefix, unusable="no leg of its MNH attribute is usable")


def test_with_only_a_backup_the_next_hop_is_the_primary(rig):
    mnh.announce(mnh.peer(rig, family=LU4), LU4, PREFIX[1], B[1], backup(
        leg(C[1], labels(200), action=mnh.POP_AND_FORWARD)), stack=[100])
    rig.dut.expect_backup(PREFIX[1], C[1])
    rig.expect_forwarding(rig.b, INSIDE[1], [], [100])
    with rig.dut.frozen("bgpd"), rig.cut(rig.b):
        rig.expect_forwarding(rig.c, INSIDE[1], [], [200])


@pytest.mark.parametrize("first", [B[2], "::"], ids=["global", "link-local only"])
def test_a_next_hop_with_a_link_local_address_is_the_primary_too(rig, first):
    """Without a global address it can be no leg, and the attribute is not used."""
    link_local = "fe80::b"
    rig.a.host.ip(f"address replace {link_local}/64 dev eth0 nodad")
    field = ip_address(first).packed + ip_address(link_local).packed
    mnh.peer(rig, afi=2).announce(U6, wire.nlri(U6, PREFIX[2]), field, more=wire.attribute(
        0x80, mnh.CODE, bytes([0, len(field)]) + field + backup(leg(C[2]))))
    if first == B[2]:
        rig.expect_forwarding(rig.b, INSIDE[2], [], [])
        assert mnh.shown(rig, U6, PREFIX[2], "state") == ["forwarding", "standby"]
    else:
        wait_for(lambda: "dev eth0" in rig.dut.ip(f"route show {PREFIX[2]}", family="inet6"))


@pytest.mark.parametrize("action, arguments, wanted", [
    (mnh.FORWARD, [], [50]), (mnh.POP_AND_FORWARD, [], []), (mnh.SWAP, [labels(100)], [100, 50]),
    (mnh.PUSH, [labels(100, 200)], [100, 200, 50]), (mnh.POP_AND_FORWARD, [labels(100)], [100])])
def test_the_actions_on_labels(rig, action, arguments, wanted):
    route = Route(rig, LU4, primary(leg(C[1], *arguments, action=action)), stack=[50])
    route.expect(rig.c, wanted)
    rig.expect_forwarding(rig.c, INSIDE[1], route.label() + [777], wanted + [777])
    rig.expect_forwarding(rig.c, INSIDE[1], [], wanted)


@pytest.mark.parametrize("lookup", [
    leg(action=mnh.POP_AND_LOOKUP), leg(mnh.context_rd(65000, 8)), leg(mnh.context_rt(65000, 7))],
    ids=["pop-and-lookup", "rd", "rt"])
def test_a_lookup(rig, lookup):
    rig.in_family(U4, "rd vpn export 65000:8", "rt vpn import 65000:7")
    rig.set(f"mpls lsp 777 {B[1]} 778")
    route = Route(rig, VPN4, primary(lookup), stack=[50])
    rig.expect_forwarding(rig.c, C[1], route.label(), [])
    rig.expect_forwarding(rig.b, C[1], route.label() + [777], [778])


@pytest.mark.parametrize("context, line", [
    (mnh.context_rd(1, 1), "rd vpn export 1:1"), (mnh.context_rt(1, 1), "rt vpn import 1:1")],
    ids=["rd", "rt"])
def test_a_context_is_usable_only_while_it_is_configured(rig, context, line):
    route = Route(rig, VPN4, primary(leg(context), leg(C[1], preference=1)), stack=[50])
    route.expect(rig.c, [50])
    assert "no instance" in route.legs("reason")[0]
    rig.in_family(U4, line)
    wait_equal(lambda: rig.a.labels_at(rig.b, B[1], route.label()), [])
    rig.dut.configure(BGP, f"address-family {U4.command}", f"no {line}")
    route.expect(rig.c, [50])


def test_a_label_as_the_endpoint(rig):
    route = Route(rig, U4, primary(leg(mnh.via_label(777), labels(100))), backup(leg(B[1])))
    route.expect(rig.b, [])
    rig.set(f"mpls lsp 777 {C[1]} 778")
    route.expect(rig.c, [778, 100])
    rig.dut.configure(f"mpls lsp 777 {C[1]} 779")
    route.expect(rig.c, [779, 100])
    rig.dut.configure("no mpls lsp 777")
    route.expect(rig.b, [])


@pytest.mark.parametrize("asn, flags, usable", [
    (65000, 0, True), (65000, mnh.SINGLE_HOP, False),
    (65001, 0, False), (65001, mnh.MULTIHOP, True),
    (65001, mnh.MULTIHOP | mnh.SINGLE_HOP, True)])
def test_proximity(rig, asn, flags, usable):
    rig.set(f"ip route 192.0.2.9/32 {C[1]}")
    mnh.announce(mnh.peer(rig, asn=asn), U4, PREFIX[1], "10.0.0.2", primary(
        leg("192.0.2.9", mnh.proximity(flags)), leg(B[1], preference=1)))
    wait_equal(lambda: mnh.shown(rig, U4, PREFIX[1], "reason"),
               [None if usable else "its endpoint is not on a link", None])
    rig.expect_forwarding(rig.c if usable else rig.b, INSIDE[1], [], [])


def test_a_color_for_each_leg(rig):
    rig.set(f"ip route {FAR_HOST[1]} {B[1]}")
    red, blue = rig.tunnel(FAR_HOST[1], RED, B[1], 901), rig.tunnel(FAR_HOST[1], BLUE, C[1], 902)
    route = Route(rig, VPN4, primary(leg(FAR[1], mnh.color(RED)), leg(FAR[1], preference=2),
                                     leg(FAR[1], mnh.color(BLUE), preference=1)), stack=[50])
    route.expect(rig.b, [901, 50])
    for tunnel, port, wanted in (red, rig.c, [902, 50]), (blue, rig.b, [50]):
        rig.dut.configure(BGP, f"no {tunnel}")
        route.expect(port, wanted)


def test_a_leg_without_a_color_has_the_routes(rig):
    rig.tunnel("192.0.2.9/32", RED, C[1], 901)
    mnh.announce(mnh.peer(rig), U4, PREFIX[1], FAR[1], primary(leg("192.0.2.9")),
                 communities=wire.color_community(RED))
    rig.expect_forwarding(rig.c, INSIDE[1], [], [901])


def test_a_label_index(rig):
    route = Route(rig, U4, primary(leg(C[1], mnh.index(5), labels(100))), backup(leg(B[1])))
    rig.set("mpls label global-block 16000 16999")
    route.expect(rig.c, [16005, 100])
    rig.dut.configure("mpls label global-block 17000 17004")
    route.expect(rig.b, [])
    assert route.legs("reason") == ["its label index is outside the SRGB", None]


@pytest.mark.parametrize("family", [U4, VPN6], ids=repr)
def test_entropy_labels(rig, family):
    route = Route(rig, family, primary(leg(C[1], labels(100, entropy=True))), stack=[50])
    inner = [50] * family.has_rd
    wait_for(lambda: rig.a.trace(rig.c, route.inside, route.label()))
    stacks = [rig.a.trace(rig.c, route.inside, route.label(), port=port % 20).stack
              for port in range(40)]
    for top, indicator, entropy, *rest in stacks:
        assert (top.label, indicator.label, [each.label for each in rest]) == (100, 7, inner)
        assert entropy.label >= 16 and entropy.ttl == 0
    assert stacks[:20] == stacks[20:] and len({stack[2] for stack in stacks}) >= 19


@unicast
def test_dscp_marks_the_outermost_header(rig, family):
    route = Route(rig, family, primary(leg(C[family.afi], mnh.dscp(46))))
    packet = wait_for(lambda: rig.a.trace(rig.c, route.inside)).payload
    if family is U4:
        assert packet[1] == 46 << 2 and checksum(packet[:20]) == 0
    else:
        assert int.from_bytes(packet[:2]) == 6 << 12 | 46 << 6

    route.announce(primary(leg(C[1], mnh.dscp(46), labels(100))))
    route.expect(rig.c, [100])
    assert rig.a.trace(rig.c, route.inside).stack[0].traffic_class == 5


@pytest.mark.parametrize("family", [U4, U6, VPN4], ids=repr)
def test_replication(rig, family):
    copies = [leg(to[1], labels(label), action=mnh.REPLICATE) for to, label in ((B, 100), (C, 200))]
    route = Route(rig, family, primary(*copies))
    route.expect_split({("b", 100): 100, ("c", 200): 100})
    assert rig.a.trace(rig.b, route.inside, route.label()).stack[0].ttl == 63

    route.announce(primary(copies[0], leg(C[1], labels(300)), leg(C[1], labels(400))))
    route.expect_split({("b", 100): 100, ("c", 300): 50, ("c", 400): 50})
    with rig.dut.frozen("bgpd"), rig.cut(rig.b):
        route.expect_split({("c", 300): 50, ("c", 400): 50})


def test_one_copy_however_many_ways_lead_to_its_endpoint(rig):
    for to in B, C:
        rig.set(f"ip route 192.0.2.9/32 {to[1]}")
    Route(rig, U4, primary(leg("192.0.2.9", action=mnh.REPLICATE)))
    wait_equal(lambda: sum(split(rig, INSIDE[1], flows=20).values()), 20)


def test_an_srv6_leg_needs_a_kernel_with_seg6(rig):
    sid = "2001:db8:5::1"
    has_seg6 = not rig.b.host.attempt("ip", "route", "add", sid, "encap", "seg6", "mode", "encap",
                                      "segs", sid, "dev", "eth0")[0]
    rig.set(f"ipv6 route 2001:db8:5::/48 {C[2]}")
    route = Route(rig, U6, primary(leg(mnh.sid(sid))), backup(leg(B[2])))
    if has_seg6:
        outer = wait_for(lambda: rig.a.trace(rig.c, route.inside)).payload
        assert outer[24:40] == mnh.address(sid)[-16:]
    else:
        route.expect(rig.b, [])
        assert route.legs("sid", "reason")[0] == (sid, "the kernel has no SRv6")


UNEVEN = primary(leg(B[1], labels(100), share(80)), leg(C[1], labels(200), share(20)))


@pytest.mark.parametrize("under", [U4, LU4, LCU4], ids=repr)
def test_weights_hold_through_recursion(rig, under):
    peer, client = mnh.peer(rig, CLIENT), rig.peer(CLIENT, SELF)
    color = wire.color_community(RED) * under.is_lcu
    mnh.announce(mnh.peer(rig, family=under), under, FAR_HOST[1], B[1], UNEVEN)
    peer.announce(U4, wire.nlri(U4, PREFIX[1]), FAR[1], communities=color)
    expect_split(rig, INSIDE[1], {("b", 100): 80, ("c", 200): 20})

    peer.announce(VPN4, wire.nlri(VPN4, OTHER[1], [50]), FAR[1], communities=color)
    expect_split(rig, INSIDE[1], {("b", 100, 50): 80, ("c", 200, 50): 20},
                 lambda: client.expect(VPN4, OTHER[1]).labels)

    mnh.announce(peer, U4, PREFIX[1], FAR[1], primary(leg(FAR[1]), leg(C[1])), communities=color)
    expect_split(rig, INSIDE[1], {("b", 100): 40, ("c", 200): 10, ("c",): 50})


@pytest.mark.parametrize("family, imported", [(VPN4, U4), (VPN6, U6)], ids=repr)
def test_weights_hold_through_import(rig, family, imported):
    rig.in_family(imported, "rt vpn import 65000:9", "import vpn")
    route = Route(rig, family, UNEVEN, stack=[50])
    expect_split(rig, route.inside, {("b", 100, 50): 80, ("c", 200, 50): 20})
    route.announce(primary(leg(C[1], labels(300))))
    expect_split(rig, route.inside, {("c", 300, 50): 100})


@unicast
def test_a_leg_does_not_resolve_over_its_own_route(rig, family):
    rig.set(f"{ROUTE[family.afi]} {FAR_HOST[family.afi]} {B[family.afi]}")
    route = Route(rig, family, primary(leg(INSIDE[family.afi], labels(100)), leg(FAR[family.afi])))
    wait_equal(lambda: route.legs("reason"), ["it would resolve over itself", None])
    route.expect_split({("b",): 100})


@pytest.mark.parametrize("mode", ["generic", "native"])
def test_it_returns_after_a_restart_of_zebra(rig, mode, fresh_daemons_afterwards):
    route = Route(rig, VPN4, primary(leg(B[1], labels(100), action=mnh.REPLICATE), leg(C[1])),
                  stack=[50])
    route.expect_split({("b", 100, 50): 100, ("c", 50): 100})
    rig.restart("zebra", f"-M labelplane:xdp-mode={mode}")
    route.expect_split({("b", 100, 50): 100, ("c", 50): 100})


def test_without_the_zebra_module(rig, fresh_daemons_afterwards):
    """The kernel has weights of its own."""
    rig.restart("zebra", "")
    rig.dut.run("sysctl", "net.ipv4.fib_multipath_hash_policy=1")
    route = Route(rig, U4, primary(leg(B[1], share(80)), leg(C[1], share(20)),
                                   leg(C[1], action=mnh.REPLICATE)))
    route.expect_split({("b",): 80, ("c",): 20})
    assert route.legs("reason") == [None, None, "it needs zebra -M labelplane"]
