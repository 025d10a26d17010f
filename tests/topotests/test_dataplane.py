# SPDX-License-Identifier: GPL-2.0-or-later
"""zebra's module under static configuration: what it does to packets, and what it follows."""

import os
import socket

import pytest

from kit.packets import checksum, udp
from kit.rig import B, C, INSIDE, PREFIX, ROUTE
from kit.waiting import PATIENCE, wait_equal, wait_for
from lablib.netns import open_socket

TTL_AT = {1: 8, 2: 7}

both_versions = pytest.mark.parametrize("afi", [1, 2], ids=["ipv4", "ipv6"])


@both_versions
def test_swap(rig, afi):
    rig.lsp(100, B[afi], 200)
    frame = wait_for(lambda: rig.a.trace(rig.b, INSIDE[afi], [100, 999]))
    assert [(entry.label, entry.ttl) for entry in frame.stack] == [(200, 63), (999, 64)]
    assert frame.destination.hex(":") == rig.b.host.link("eth0")["address"]


@both_versions
def test_penultimate_hop_pop(rig, afi):
    rig.lsp(100, B[1], "implicit-null")
    frame = wait_for(lambda: rig.a.trace(rig.b, INSIDE[afi], [100]))
    assert frame.ethertype == {1: 0x0800, 2: 0x86DD}[afi]
    assert frame.payload[TTL_AT[afi]] == 63
    assert afi == 2 or checksum(frame.payload[:20]) == 0
    assert rig.a.labels_at(rig.b, INSIDE[afi], [100, 999]) == [999]


@both_versions
def test_explicit_null_is_sent_and_understood(rig, afi):
    null = {1: 0, 2: 2}[afi]
    rig.lsp(100, B[afi], "explicit-null")
    rig.expect_forwarding(rig.b, INSIDE[afi], [100], [null])
    rig.expect_forwarding(rig.c, C[afi], [null], [])


@both_versions
def test_pop_and_ip_lookup(rig, afi):
    rig.lsp(100, "10.255.0.1", "implicit-null")
    frame = wait_for(lambda: rig.a.trace(rig.c, C[afi], [100]))
    assert (frame.labels, frame.payload[TTL_AT[afi]]) == ([], 63)

    rig.set(f"{ROUTE[afi]} {PREFIX[afi]} {B[afi]} label 300")
    rig.expect_forwarding(rig.b, INSIDE[afi], [100], [300])


@both_versions
def test_imposition_on_transit_and_local_traffic(rig, afi):
    labels = list(range(300, 312))
    rig.set(f"{ROUTE[afi]} {PREFIX[afi]} {B[afi]} label {'/'.join(map(str, labels))}")
    frame = wait_for(lambda: rig.a.trace(rig.b, INSIDE[afi]))
    assert frame.labels == labels
    assert {entry.ttl for entry in frame.stack} == {frame.payload[TTL_AT[afi]]} == {63}

    family = {1: socket.AF_INET, 2: socket.AF_INET6}[afi]
    with open_socket(rig.dut.pid, family, socket.SOCK_DGRAM) as local:
        local.sendto(b"from the router", (INSIDE[afi], 9))
    assert rig.b.capture.find(b"from the router", PATIENCE).labels == labels


def test_a_route_gains_changes_and_loses_its_labels(rig):
    route = f"ip route {PREFIX[1]} {B[1]}"
    rig.set(route)
    for labels in [300], [301, 302], []:
        rig.dut.configure(route + (" label " + "/".join(map(str, labels)) if labels else ""))
        rig.expect_forwarding(rig.b, INSIDE[1], [], labels)
    wait_equal(lambda: rig.dut.json("show mpls dataplane impositions"), {})


def test_routes_with_equal_legs_share_an_imposition(rig):
    for third in range(5):
        rig.set(f"ip route 11.0.{third}.0/24 {B[1]} label 300")

    def counts():
        plane = rig.dut.json("show mpls dataplane")
        return plane["routes"], plane["impositions"]

    wait_equal(counts, (5, 1))
    rig.dut.configure(f"no ip route 11.0.0.0/24 {B[1]} label 300")
    rig.expect_forwarding(rig.b, "11.0.0.1", [], None)
    rig.expect_forwarding(rig.b, "11.0.4.1", [], [300])


def test_ecmp_follows_its_links(rig):
    rig.lsp(100, B[1], 200)
    rig.lsp(100, C[1], 201)
    rig.set(f"ip route {PREFIX[1]} {B[1]} label 300")
    rig.set(f"ip route {PREFIX[1]} {C[1]}")

    def spread():
        return [rig.a.spread([rig.b, rig.c], INSIDE[1], labels) for labels in ([100], [])]

    both = [[{(200,)}, {(201,)}], [{(300,)}, {()}]]
    wait_equal(spread, both)
    try:
        rig.c.host.ip("link set eth0 down")
        wait_equal(spread, [[{(200,)}, set()], [{(300,)}, set()]])
    finally:
        rig.c.host.ip("link set eth0 up")
    wait_equal(spread, both)


def test_ecmp_avoids_a_neighbor_that_does_not_answer(rig):
    rig.lsp(100, B[1], 200)
    rig.lsp(100, "10.0.2.99", 201)
    wait_equal(lambda: sorted(leg["state"] for leg in rig.dut.labels()[100]["legs"])
               if 100 in rig.dut.labels() else None, ["unresolved", "up"])
    assert rig.a.spread([rig.b, rig.c], INSIDE[1], [100]) == [{(200,)}, set()]


@both_versions
def test_a_neighbor_is_resolved_and_followed(rig, afi):
    neighbor, length = {1: ("10.0.1.77", 24), 2: ("2001:db8:b::77", 64)}[afi]
    rig.lsp(100, neighbor, 200)
    rig.expect_drop("neighborUnresolved", INSIDE[afi], [100])

    rig.b.host.ip(f"address add {neighbor}/{length} dev eth0")
    rig.expect_forwarding(rig.b, INSIDE[afi], [100], [200])

    def destination():
        frame = rig.a.trace(rig.b, INSIDE[afi], [100])
        return frame and frame.destination.hex(":")

    rig.dut.ip(f"neigh replace {neighbor} dev eth1 lladdr 02:00:00:00:00:77 nud permanent")
    wait_equal(destination, "02:00:00:00:00:77")
    assert "PERMANENT" in rig.dut.ip(f"neigh show {neighbor} dev eth1")

    rig.dut.ip(f"neigh del {neighbor} dev eth1")
    wait_equal(destination, rig.b.host.link("eth0")["address"])


def test_a_stale_neighbor_is_probed(rig):
    rig.lsp(100, B[1], 200)
    rig.expect_forwarding(rig.b, INSIDE[1], [100], [200])
    rig.dut.ip(f"neigh replace {B[1]} dev eth1 lladdr 02:00:00:00:00:77 nud stale")
    wait_for(lambda: "STALE" not in rig.dut.ip(f"neigh show {B[1]} dev eth1"))
    rig.dut.ip(f"neigh del {B[1]} dev eth1")


def test_our_own_mac_address_may_change(rig):
    rig.lsp(100, B[1], 200)
    rig.dut.ip("link set eth0 address 02:00:00:00:00:42")
    rig.expect_drop("notForUs", INSIDE[1], [100])
    rig.a.router_mac = bytes.fromhex("020000000042")
    rig.expect_forwarding(rig.b, INSIDE[1], [100], [200])


def test_an_lsp_waits_for_its_next_hop(rig):
    rig.lsp(100, "10.9.0.2", 200)
    rig.b.host.ip("address add 10.9.0.2/24 dev eth0")
    assert not rig.dut.lsp_installed(100)
    rig.set("interface eth1", "ip address 10.9.0.1/24")
    rig.expect_forwarding(rig.b, INSIDE[1], [100], [200])


def test_counters(rig):
    rig.lsp(100, B[1], 200)
    rig.expect_forwarding(rig.b, INSIDE[1], [100], [200])
    rig.dut.vtysh("clear mpls dataplane counters")

    packet = udp(INSIDE[1], bytes(68))
    for labels, ttl in [([100], 64)] * 3 + [([100], 1)] + [([101], 64)] * 2:
        rig.a.send(packet, labels, ttl)
    wait_equal(lambda: {key: count for key, count
                        in rig.dut.json("show mpls dataplane drops").items() if count},
               {"unknownLabel": 2, "ttlExpired": 1})
    # The answer to the expired one takes the label too.
    wait_equal(lambda: [rig.dut.labels()[100][key] for key in ("packets", "bytes")], [5, 572])
    assert rig.dut.vtysh("show mpls dataplane labels 100").splitlines()[1].split() == [
        "100", "5", "572", "swap", "200", "via", f"{B[1]},", "eth1"]


def too_big(frame, afi):
    """The MTU in an ICMP "too big" message, or None."""
    icmp = frame.payload[{1: 20, 2: 40}[afi]:]
    return int.from_bytes(icmp[6:8]) if icmp[:2] == {1: b"\3\4", 2: b"\2\0"}[afi] else None


@pytest.fixture
def narrow_link(rig):
    yield lambda: rig.dut.ip("link set eth1 mtu 1400")
    rig.dut.ip("link set eth1 mtu 1500")


@both_versions
def test_the_ingress_reports_the_mtu_less_its_labels(rig, afi, narrow_link):
    rig.set(f"{ROUTE[afi]} {PREFIX[afi]} {B[afi]} label 300/301")
    headers = {1: 28, 2: 48}[afi]

    def reported():
        frame = rig.a.trace(rig.a, INSIDE[afi], size=1493 - headers)
        return frame and too_big(frame, afi)

    wait_equal(reported, 1492)
    assert rig.a.labels_at(rig.b, INSIDE[afi], size=1492 - headers) == [300, 301]
    narrow_link()
    wait_equal(reported, 1392)


def test_the_ingress_fragments_what_may_be_fragmented(rig):
    rig.set(f"ip route {PREFIX[1]} {B[1]} label 300/301")
    rig.expect_forwarding(rig.b, INSIDE[1], [], [300, 301])
    rig.a.send(udp(INSIDE[1], bytes(1464) + b"the tail", flags=0))
    assert rig.b.capture.find(b"the tail", PATIENCE).labels == [300, 301]


@both_versions
def test_a_transit_router_sends_its_report_along_the_lsp(rig, afi, narrow_link):
    rig.lsp(100, B[1], 200)
    narrow_link()
    frame = wait_for(lambda: (f := rig.a.trace(rig.b, INSIDE[afi], [100, 999], size=1400))
                     and too_big(f, afi) and f)
    assert (frame.labels, too_big(frame, afi)) == ([200, 999], 1392)
    if afi == 1:
        assert socket.inet_ntoa(frame.payload[12:16]) == "10.0.0.1"
        assert checksum(frame.payload[:20]) == checksum(frame.payload[20:]) == 0
    else:
        pseudo_header = frame.payload[8:40] + frame.payload[4:6] + b"\0\x3a"
        assert checksum(pseudo_header + frame.payload[40:]) == 0
    assert rig.dut.drops("tooBig")


@both_versions
def test_an_expired_ttl_is_reported_with_the_stack(rig, afi):
    """RFC 4884 section 4 and RFC 4950 section 7."""
    rig.lsp(100, B[1], 200)
    rig.expect_forwarding(rig.b, INSIDE[afi], [100], [200])
    packet = udp(INSIDE[afi], b"expired")
    rig.a.send(packet, [100, 999], ttl=1)
    frame = rig.b.capture.find(b"expired", PATIENCE)
    icmp = frame.payload[{1: 20, 2: 40}[afi]:]

    assert frame.labels == [200, 999]
    assert icmp[:2] + icmp[4:8] == bytes.fromhex({1: "0b00 00200000", 2: "0300 10000000"}[afi])
    assert icmp[8:136] == packet.ljust(128, b"\0")
    assert icmp[136:138] + icmp[140:] == bytes.fromhex("2000 000c0101 00064001 003e7101")
    pseudo_header = frame.payload[8:40] + frame.payload[4:6] + b"\0\x3a" if afi == 2 else b""
    assert checksum(icmp[136:]) == checksum(pseudo_header + icmp) == 0


def test_show_agrees_with_the_data_plane_after_a_race(rig):
    """zebra's thread for the data plane lags, while labels come and go."""
    lines = []
    for _ in range(40):
        for label in range(100, 110):
            lines += [f"mpls lsp {label} {C[1]} 300", f"no mpls lsp {label}",
                      f"mpls lsp {label} {B[1]} 200", f"mpls lsp {label} {C[1]} 201",
                      f"no mpls lsp {label} {C[1]}"]
    rig.afterwards(*(f"no mpls lsp {label}" for label in range(100, 110, 2)))
    rig.dut.configure(*lines, *(f"no mpls lsp {label}" for label in range(101, 110, 2)))

    wait_equal(lambda: {label: [leg["labels"] for leg in entry["legs"]]
                        for label, entry in rig.dut.labels().items()},
               {label: [[200]] for label in range(100, 110, 2)})
    wait_equal(lambda: [label for label in range(100, 110) if rig.dut.lsp_installed(label)],
               list(range(100, 110, 2)))
    rig.expect_forwarding(rig.b, INSIDE[1], [108], [200])


def test_no_mpls_enable_detaches(rig):
    rig.lsp(100, B[1], 200)
    rig.expect_forwarding(rig.b, INSIDE[1], [100], [200])
    rig.configure("interface eth0", "no mpls enable", undo=["interface eth0", "mpls enable"])
    wait_for(lambda: "xdp" not in rig.dut.link("eth0"))
    assert rig.a.trace(rig.b, INSIDE[1], [100]) is None


def test_the_imposition_device_comes_back(rig):
    rig.set(f"ip route {PREFIX[1]} {B[1]} label 300")
    for harm in "link del labelplane0", "link set labelplane0 down":
        rig.expect_forwarding(rig.b, INSIDE[1], [], [300])
        rig.dut.ip(harm)
    rig.expect_forwarding(rig.b, INSIDE[1], [], [300])


def test_an_interface_that_comes_later_is_attached(rig):
    name = f"late{os.getpid()}"
    rig.configure(f"interface {name}", "mpls enable", undo=[f"no interface {name}"])
    for _ in range(2):
        rig.dut.ip(f"link add {name} up type veth")
        wait_equal(lambda: rig.dut.json("show mpls dataplane")["interfaces"].get(name),
                   {"attached": True})
        rig.dut.ip(f"link del {name}")
        wait_for(lambda: name not in rig.dut.json("show mpls dataplane")["interfaces"])
