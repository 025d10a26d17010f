# SPDX-License-Identifier: GPL-2.0-or-later
"""L3VPN between real VRFs. b is in RED and c in BLUE, with the same addresses; a is the core."""

import os

import pytest

from kit import mnh, packets, wire
from kit.rig import B, BGP, FAR, FAR_HOST, INSIDE, PREFIX
from kit.waiting import wait_equal, wait_for
from kit.wire import VPN4, VPN6

CORE, SECOND_PE = "10.0.0.2", "192.0.2.3"
SITE = {1: "10.0.1.0/24", 2: "2001:db8:b::/64"}
BEHIND = {1: "203.0.113.0/24", 2: "2001:db8:200::/48"}
GATEWAY = {1: "10.0.1.1", 2: "2001:db8:b::1"}
VRFS = {"RED": (1, "eth1", "b"), "BLUE": (2, "eth2", "c")}
vpn = pytest.mark.parametrize("family", [VPN4, VPN6], ids=repr)


@pytest.fixture(scope="module", autouse=True)
def vrfs(topology):
    dut = topology["dut"]
    topology["c"].ip("address flush dev eth0 scope global", f"address add {B[1]}/24 dev eth0",
                     f"address add {B[2]}/64 dev eth0 nodad",
                     *(f"route replace default via {each}" for each in GATEWAY.values()))
    dut.configure("interface eth2", "no ip address 10.0.2.1/24", "no ipv6 address 2001:db8:c::1/64",
                  f"ip route {FAR_HOST[1]} {CORE} label 900",
                  f"ip route {SECOND_PE}/32 {CORE} label 901")
    for name, (number, interface, _) in VRFS.items():
        dut.ip(f"link add {name} up type vrf table {number}", f"link set {interface} master {name}")
        dut.configure(f"interface {interface}", f"ip address {GATEWAY[1]}/24",
                      f"ipv6 address {GATEWAY[2]}/64", f"{BGP} vrf {name}",
                      "bgp router-id 10.255.0.1",
                      *(line for afi in ("ipv4", "ipv6") for line in (
                          f"address-family {afi} unicast", "redistribute connected",
                          "redistribute static", "label vpn export auto",
                          f"rd vpn export 65000:{number}", f"rt vpn both 65000:{number}",
                          "import vpn", "export vpn", "exit-address-family")))


@pytest.fixture
def rig(rig):
    """The VRFs keep their labels and routes."""
    rig.leaves_nothing = False
    return rig


def remote(peer, family, number, label, next_hop=FAR[1], communities=b"", **options):
    nlri = wire.nlri(family, PREFIX[family.afi], [label])
    peer.announce(family, nlri[:11] + bytes([label % 256]) + nlri[12:],
                  next_hop if family.afi == 1 else f"::ffff:{next_hop}",
                  communities=wire.target(number) + communities, **options)


def label_of(rig, family, prefix, number):
    def labels():
        table = rig.dut.json(f"show bgp {family.command} {prefix}").get(f"65000:{number}", {})
        return [path["remoteLabel"] for path in table.get("paths", [])
                if path.get("remoteLabel", 3) in rig.dut.labels()]

    return wait_for(labels)[0]


def expect_imposed(rig, port, family, wanted):
    wait_equal(lambda: port.labels_at(rig.a, INSIDE[family.afi], source=B[family.afi]), wanted)


@vpn
def test_overlapping_addresses_stay_apart(rig, family):
    peer = rig.peer(families=[family])
    for number, _, host in VRFS.values():
        remote(peer, family, number, 100 * number)
        expect_imposed(rig, getattr(rig, host), family, [900, 100 * number])

    red, blue = (label_of(rig, family, SITE[family.afi], number) for number in (1, 2))
    for label, port, other in (red, rig.b, rig.c), (blue, rig.c, rig.b):
        rig.expect_forwarding(port, B[family.afi], [label], [])
        assert not rig.a.trace(other, B[family.afi], [label])
    rig.dut.expect_verified()


@vpn
def test_local_delivery(rig, family):
    """The router's answer from its address in the VRF goes back through the VPN."""
    peer, afi = rig.peer(families=[family]), family.afi
    remote(peer, family, 2, 200)
    label, marker = label_of(rig, family, SITE[afi], 2), os.urandom(8)

    def answer():
        rig.a.send(packets.echo_request(INSIDE[afi], GATEWAY[afi], marker), [label])
        frame = rig.a.capture.find(marker, 1)
        return frame and frame.labels

    wait_equal(answer, [900, 200])


@vpn
def test_a_label_for_each_next_hop(rig, family):
    afi, name = family.afi, family.command.split()[0]
    rig.set(f"{BGP} vrf RED", f"address-family {name} unicast",
            "label vpn export allocation-mode per-nexthop")
    rig.set(f"{'ip' if afi == 1 else 'ipv6'} route {BEHIND[afi]} {B[afi]} vrf RED")
    # The VRF has no route for it, so only the label can take it there.
    wait_equal(lambda: rig.a.labels_at(rig.b, INSIDE[afi], [label_of(rig, family, BEHIND[afi], 1)]),
               [])

    def sources(prefix):
        label = label_of(rig, family, prefix, 1)
        [step] = rig.dut.json(f"show mpls trace interface eth0 labels {label}")["steps"]
        return [(source["vrf"], source.get("prefix"), source.get("rd"))
                for source in step["sources"]]

    assert sources(BEHIND[afi]) == [("RED", BEHIND[afi], None)]
    assert sources(SITE[afi]) == [("RED", None, "65000:1")]


@vpn
def test_color_steering(rig, family):
    remote(rig.peer(families=[family]), family, 1, 100, communities=wire.color_community(7))
    expect_imposed(rig, rig.b, family, [900, 100])
    rig.tunnel(FAR_HOST[1], 7, CORE, 700)
    expect_imposed(rig, rig.b, family, [700, 100])


@vpn
def test_a_backup_path(rig, family):
    rig.in_family(family, "install backup-path")
    peer = rig.peer(families=[family])
    remote(peer, family, 1, 100, local_pref=200)
    remote(peer, family, 1, 101, SECOND_PE)
    wait_for(lambda: [[900, 100], [901, 101]] in [
        [leg["labels"] for leg in each["legs"]]
        for each in rig.dut.json("show mpls dataplane impositions").values()])
    expect_imposed(rig, rig.b, family, [900, 100])
    route = f"ip route {FAR_HOST[1]} {CORE} label 900"
    rig.configure(f"no {route}", undo=[route])
    expect_imposed(rig, rig.b, family, [901, 101])


def test_a_private_label_leads_into_a_vrf(rig):
    rig.set(BGP, "multi-nexthop VRF leg 1 pop-and-lookup rt 65000:2")
    context = rig.namespace("APP", "private-label 1000 multi-nexthop VRF")
    rig.expect_forwarding(rig.c, B[1], [context, 1000], [])


def test_weights_hold_in_a_vrf(rig):
    peer = mnh.peer(rig, families=[VPN4])
    remote(peer, VPN4, 1, 100, more=mnh.attribute(VPN4, FAR[1], mnh.primary(
        mnh.leg(FAR[1]), mnh.leg(SECOND_PE))))
    wait_equal(lambda: rig.b.spread([rig.a], INSIDE[1]), [{(900, 100), (901, 100)}])
