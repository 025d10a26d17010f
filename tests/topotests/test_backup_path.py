# SPDX-License-Identifier: GPL-2.0-or-later
"""install backup-path: which path it is, and when the data plane takes it."""

import pytest

from kit import wire
from kit.rig import B, BACKUP, BGP, C, CLIENT, FAR, FAR_HOST, INSIDE, OTHER, PREFIX, SELF
from kit.waiting import wait_equal, wait_for
from kit.wire import CT4, LCU4, LU4, RED, U4, U6, VPN4, VPN6

TARGET = wire.target(9)


def roles(rig, label):
    """Each leg's top label, role and whether it carries, as "show mpls table" has them."""
    lsp = rig.dut.json("show mpls table").get(str(label), {})
    return [(leg["outLabel"], leg.get("role"), leg.get("carrying"))
            for leg in lsp.get("nexthops", []) + lsp.get("backupNexthops", [])]


class Protected:
    """PREFIX by way of b with label 100, and second best by way of c with 200."""

    def __init__(self, rig, family, first=None, second=None, **options):
        self.rig, self.family, self.prefix = rig, family, PREFIX[family.afi]
        self.inside = INSIDE[family.afi]
        rig.in_family(family, BACKUP)
        self.first, self.second = rig.peer(CLIENT, **options), rig.peer(CLIENT, count=16)
        self.client = rig.peer(CLIENT, SELF)
        self.announce(self.first, [100], first or B[family.afi], 200)
        self.announce(self.second, [200], second or C[family.afi], 100)
        wait_for(lambda: len(roles(rig, self.label())) == 2)

    def announce(self, peer, labels, next_hop, preference):
        peer.announce(self.family, wire.nlri(self.family, self.prefix, labels), next_hop,
                      preference, communities=None if self.family.is_ct else TARGET)

    def label(self):
        return self.client.expect(self.family, self.prefix).labels[0]

    def expect(self, port, wanted, label=None):
        self.rig.expect_forwarding(port, self.inside, [label or self.label()], wanted)
        if self.family.makes_ip_routes:
            self.rig.expect_forwarding(port, self.inside, [], wanted)


def test_on_link_loss_with_bgpd_stopped_and_back(rig, family):
    route = Protected(rig, family)
    route.expect(rig.b, [100])
    label = route.label()
    wait_equal(lambda: roles(rig, label), [(100, "primary", True), (200, "backup", False)])
    if family.makes_ip_routes:
        rig.dut.expect_backup(route.prefix, C[family.afi])
    rig.dut.expect_verified()

    with rig.dut.frozen("bgpd"):
        with rig.cut(rig.b):
            route.expect(rig.c, [200])
            wait_equal(lambda: roles(rig, label), [(100, "primary", False), (200, "backup", True)])
            assert "200 (backup, carrying)" in rig.dut.run("vtysh", "-d", "zebra", "-c",
                                                           "show mpls table")
        route.expect(rig.b, [100])
    wait_equal(lambda: roles(rig, route.label()), [(100, "primary", True), (200, "backup", False)])


@pytest.mark.parametrize("family, unicast", [(VPN4, U4), (VPN6, U6)], ids=repr)
def test_an_imported_route(rig, family, unicast):
    rig.in_family(unicast, "rt vpn import 65000:9", "import vpn")
    for gateway, host in (B[1], 1), (C[1], 2):
        rig.set(f"ip route 192.0.2.{host}/32 {gateway} label 90{host}")
    prefix = "::ffff:" * (family.afi == 2)
    route = Protected(rig, family, f"{prefix}192.0.2.1", f"{prefix}192.0.2.2")
    rig.expect_forwarding(rig.b, route.inside, [], [901, 100])
    rig.dut.expect_backup(route.prefix, C[1])
    with rig.dut.frozen("bgpd"), rig.cut(rig.b):
        rig.expect_forwarding(rig.c, route.inside, [], [902, 200])


def test_a_path_without_labels_has_a_labeled_backup(rig):
    rig.in_family(LU4, BACKUP)
    rig.peer(families=[U4]).announce(U4, wire.nlri(U4, PREFIX[1]), B[1], 200)
    rig.peer().announce(LU4, wire.nlri(LU4, PREFIX[1], [200]), C[1])
    wait_equal(lambda: rig.dut.json("show mpls dataplane")["routes"], 1)
    rig.expect_forwarding(rig.b, INSIDE[1], [], [])
    with rig.dut.frozen("bgpd"), rig.cut(rig.b):
        rig.expect_forwarding(rig.c, INSIDE[1], [], [200])


@pytest.mark.parametrize("family", [LCU4, CT4], ids=repr)
def test_a_service_has_the_backup_of_its_transport_route(rig, family):
    rig.in_family(family, BACKUP)
    first, second = rig.peer(families=[U4, family]), rig.peer()
    first.announce_colored(family, FAR_HOST[1], RED, [100], B[1], local_pref=200)
    # In CT it has another RD.
    second.announce(family, wire.nlri(family, FAR_HOST[1], [200], color=7 if family.is_ct else RED),
                    C[1])
    first.announce(U4, wire.nlri(U4, PREFIX[1]), FAR[1], communities=wire.color_community(RED))
    rig.dut.expect_backup(PREFIX[1], C[1])
    rig.expect_forwarding(rig.b, INSIDE[1], [], [100])
    with rig.dut.frozen("bgpd"), rig.cut(rig.b):
        rig.expect_forwarding(rig.c, INSIDE[1], [], [200])


def retained_label_fails_over(rig, route, fail, wanted):
    """bgpd never rewrites the replaced label of a VPN route, so only its gate can move packets."""
    label = route.label()
    fail()
    route.expect(rig.c, wanted, label)
    states = [leg["state"] for leg in rig.dut.legs(label)]
    assert states == ["next-hop-down", "up"]


def test_when_the_session_is_lost(rig):
    route = Protected(rig, VPN4)
    retained_label_fails_over(rig, route, route.first.close, [200])

    rig.connect(route.first)
    route.announce(route.first, [100], B[1], 200)
    rig.expect_local_label(route.client, VPN4, PREFIX[1], rig.b, [100])


def test_when_the_session_is_lost_before_its_label_is_installed(rig):
    with rig.dut.frozen_dataplane_thread():
        route = Protected(rig, VPN4)
        label = route.label()
        route.first.close()
        wait_for(lambda: len(roles(rig, route.label())) == 1)
    route.expect(rig.c, [200], label)


def test_when_the_next_hop_is_unreachable(rig):
    """Both go to the same neighbor, whose link stays up."""
    tunnel = f"ip route 192.0.2.1/32 {C[1]} label 901"
    rig.set(tunnel)
    rig.set(f"ip route 192.0.2.2/32 {C[1]} label 902")
    route = Protected(rig, VPN4, "192.0.2.1", "192.0.2.2")
    route.expect(rig.c, [901, 100])

    # The entry is written for the last time as its route moves on to a better path.
    label, third = route.label(), rig.peer(CLIENT)
    route.announce(third, [300], B[1], 300)
    wait_for(lambda: route.label() != label)
    rig.dut.configure(f"no {tunnel}")
    route.expect(rig.c, [902, 200], label)
    assert rig.dut.legs(label)[0]["state"] == "next-hop-down"


def test_the_primary_returns_with_its_next_hop(rig):
    tunnel = f"ip route 192.0.2.1/32 {B[1]} label 901"
    rig.set(tunnel)
    for family in LU4, VPN4:
        route = Protected(rig, family, "192.0.2.1")
        rig.dut.configure(f"no {tunnel}")
        route.expect(rig.c, [200])
        rig.dut.configure(tunnel)
        wait_equal(lambda: rig.a.labels_at(rig.b, INSIDE[1], [route.label()]), [901, 100])


def test_a_graceful_restart_is_no_failure(rig):
    route = Protected(rig, VPN4, session=["graceful-restart"], capabilities=wire.graceful_restart())
    route.first.close()
    rig.expect_path(VPN4, PREFIX[1], stale=True)
    route.expect(rig.b, [100])


def test_it_is_the_best_path_with_another_next_hop(rig):
    route = Protected(rig, LU4)
    same, better = rig.peer(CLIENT), rig.peer(CLIENT)
    route.announce(same, [300], B[1], 190)
    route.announce(better, [400], "10.0.2.3", 150)
    wait_equal(lambda: roles(rig, route.label()), [(100, "primary", True), (400, "backup", False)])

    better.close()
    route.announce(route.second, [201, 202], C[1], 100)
    rig.expect_path(LU4, PREFIX[1], legs=[
        {"role": "primary", "carrying": True, "nexthop": B[1], "interface": "eth1",
         "labels": [100]},
        {"role": "backup", "carrying": False, "nexthop": C[1], "interface": "eth2",
         "labels": [201, 202]}])
    wait_for(lambda: "label 201/202" in rig.dut.vtysh(f"show ip route {PREFIX[1]}"))

    route.second.close()
    wait_equal(lambda: roles(rig, route.label()), [(100, None, None)])


def test_the_command_takes_effect_at_once(rig, family):
    route = Protected(rig, family)
    node = [BGP, f"address-family {family.command}"]
    rig.dut.configure(*node, f"no {BACKUP}")
    wait_equal(lambda: roles(rig, route.label()), [(100, None, None)])
    wait_equal(rig.dut.labels_in_use, 1)
    rig.dut.configure(*node, BACKUP)
    wait_for(lambda: len(roles(rig, route.label())) == 2)


def test_a_replaced_label_forwards_for_a_while(rig):
    rig.set(BGP, "bgp label-retention 8")
    route = Protected(rig, VPN4)
    route.expect(rig.b, [100])
    label = route.label()
    route.announce(route.first, [101], B[1], 200)
    assert rig.expect_local_label(route.client, VPN4, PREFIX[1], rig.b, [101]) != label
    rig.expect_forwarding(rig.b, INSIDE[1], [label], [100])
    rig.expect_drop("unknownLabel", INSIDE[1], [label])


def test_routes_with_the_same_legs_share_a_label(rig):
    route = Protected(rig, VPN4)
    route.first.announce(VPN4, wire.nlri(VPN4, OTHER[1], [100]), B[1], 200)
    wait_for(lambda: route.client.expect(VPN4, OTHER[1]).labels != [route.label()])
    route.second.announce(VPN4, wire.nlri(VPN4, OTHER[1], [200]), C[1])
    route.client.expect(VPN4, OTHER[1], [route.label()])
