# SPDX-License-Identifier: GPL-2.0-or-later
"""What the labels of a namespace do to packets."""

import signal

import pytest

from kit import mnh, private, wire
from kit.mnh import context_rd, context_rt, labels, leg
from kit.private import CPNH, RED, announce, discover
from kit.rig import B, BGP, C, FAR, FAR_HOST, INSIDE, PREFIX
from kit.waiting import wait_equal, wait_for
from kit.wire import CT4, LU4, MPLS_VPN, VPN4

TO = INSIDE[1]


def peer(rig):
    return mnh.peer(rig, families=[MPLS_VPN, LU4, CT4, VPN4])


def test_one_value_has_a_meaning_in_each(rig):
    red = rig.namespace("RED", f"private-label 1000 swap address {B[1]} label 100")
    blue = rig.namespace("BLUE", f"private-label 1000 swap address {C[1]} label 200")
    rig.lsp(1000, B[1], 300)
    rig.expect_forwarding(rig.b, TO, [red, 1000], [100])
    rig.expect_forwarding(rig.c, TO, [blue, 1000], [200])
    rig.expect_forwarding(rig.b, TO, [1000], [300])
    assert rig.dut.json("show mpls table")[str(red)]["nexthops"][0]["namespace"] == "RED"
    assert "swap 200 via" in rig.dut.vtysh("show mpls table namespace BLUE")

    rig.confine("BLUE")
    rig.expect_forwarding(rig.c, TO, [1000], [200])


@pytest.mark.parametrize("action, under, wanted", [
    (f"forward address {B[1]}", [], [1000]),
    (f"pop-and-forward address {B[1]}", [77], [77]),
    (f"pop-and-forward address {B[1]}", [], []),
    (f"swap address {B[1]} label 100/200", [], [100, 200]),
    (f"push address {B[1]} label 100", [], [100, 1000]),
    (f"forward address {FAR[1]} color 100", [], [900, 1000]),
    ("pop-and-lookup", [], []),
    ("pop-and-lookup", [2000], [21]),
    ("pop-and-lookup namespace BLUE", [2000], [22]),
    ("pop-and-lookup global", [2000], [23]),
])
def test_each_configured_action(rig, action, under, wanted):
    rig.tunnel(FAR_HOST[1], 100, B[1], 900)
    rig.set(f"ip route {PREFIX[1]} {B[1]}")
    rig.lsp(2000, B[1], 23)
    context = rig.namespace("RED", f"private-label 1000 {action}",
                            f"private-label 2000 swap address {B[1]} label 21")
    rig.namespace("BLUE", f"private-label 2000 swap address {B[1]} label 22")
    rig.expect_forwarding(rig.b, TO, [context, 1000, *under], wanted)


def test_a_configured_label_follows_its_set(rig):
    context = rig.namespace("RED", *RED, "private-label 1000 multi-nexthop BOTH")
    client = peer(rig)
    shown = rig.dut.json("show bgp mpls namespace RED")["namespaces"]["RED"]["labels"]["1000"]
    assert not shown["installed"] and "missing" in shown["reason"]

    rig.set(BGP, f"multi-nexthop BOTH leg 1 replicate address {B[1]}")
    rig.set(BGP, f"multi-nexthop BOTH leg 2 replicate address {C[1]} label 200")
    rig.expect_forwarding(rig.b, TO, [context, 1000], [1000])
    rig.expect_forwarding(rig.c, TO, [context, 1000], [200, 1000])
    client.expect(MPLS_VPN, (100, 1000))
    with rig.cut(rig.b), rig.cut(rig.c):
        client.expect_gone(MPLS_VPN, (100, 1000))


@pytest.mark.parametrize("field, wanted", [(100, [100]), (3, []), (0, []), (1000, [])])
def test_the_label_field_goes_between_the_tunnel_and_the_private_label(rig, field, wanted):
    context = rig.namespace("RED", *RED)
    rig.set(f"ip route {FAR_HOST[1]} {B[1]} label 900")
    announce(peer(rig), 1000, FAR[1], field=[field])
    rig.expect_forwarding(rig.b, TO, [context, 1000], [900, *wanted, 1000])
    rig.expect_path(MPLS_VPN, 1000, namespaces={"RED": {"installed": True}})


def test_a_route_moves_when_its_targets_or_ours_change(rig):
    red, blue = rig.namespace("RED", *RED), rig.namespace("BLUE", "rt import 65000:2")
    sender = peer(rig)

    def expect(*contexts):
        for context in red, blue:
            wanted = [1000] if context in contexts else None
            rig.expect_forwarding(rig.b, TO, [context, 1000], wanted)

    for targets, contexts in ([1], [red]), ([2], [blue]), ([1, 2], [red, blue]), ([3], []):
        announce(sender, 1000, B[1], targets=targets)
        expect(*contexts)
    rig.dut.configure("mpls namespace BLUE", "rt import 65000:3")
    expect(blue)
    rig.dut.configure("mpls namespace BLUE", "no rt import 65000:3")
    expect()


def test_one_namespace_imports_what_another_exports(rig):
    rig.namespace("RED", *RED, f"private-label 1000 swap address {B[1]} label 100",
                  "private-label 1001 pop-and-lookup")
    blue = rig.namespace("BLUE", "rt import 65000:1")
    rig.expect_forwarding(rig.b, TO, [blue, 1000], [100])
    rig.dut.configure("mpls namespace BLUE", f"private-label 1000 swap address {B[1]} label 200")
    rig.expect_forwarding(rig.b, TO, [blue, 1000], [200])
    rig.expect_forwarding(rig.b, TO, [blue, 1001, 1000], [100])


def test_the_best_usable_route_of_all_rds_forwards(rig):
    context, sender = rig.namespace("RED", *RED), peer(rig)
    announce(sender, 1000, "192.0.2.77", rd=3, local_pref=300)
    announce(sender, 1000, B[1], rd=1, local_pref=200)
    announce(sender, 1000, C[1], rd=2)
    rig.expect_forwarding(rig.b, TO, [context, 1000], [1000])
    with rig.cut(rig.b):
        rig.expect_forwarding(rig.c, TO, [context, 1000], [1000])
    rig.expect_forwarding(rig.b, TO, [context, 1000], [1000])

    rig.dut.configure("mpls namespace RED", f"private-label 1000 swap address {C[1]} label 99")
    rig.expect_forwarding(rig.c, TO, [context, 1000], [99])


@pytest.mark.parametrize("the_leg, under, wanted", [
    (leg(B[1]), [], [1000]),
    (leg(B[1], labels(100), action=mnh.PUSH), [], [100, 1000]),
    (leg(B[1], labels(100), action=mnh.SWAP), [], [100]),
    (leg(B[1], action=mnh.POP_AND_FORWARD), [77], [77]),
    (leg(action=mnh.POP_AND_LOOKUP), [2000], [21]),
    (leg(context_rd(65000, 200), action=mnh.POP_AND_LOOKUP), [2000], [22]),
    (leg(context_rt(65000, 2), action=mnh.POP_AND_LOOKUP), [2000], [22]),
    (leg(context_rd(65000, 200)), [], [23]),
], ids=["forward", "push", "swap", "pop", "lookup", "rd", "rt", "forward-to-rd"])
def test_an_mnh_decides(rig, the_leg, under, wanted):
    context = rig.namespace("RED", *RED, f"private-label 2000 swap address {B[1]} label 21")
    rig.namespace("BLUE", "rd 65000:200", "rt import 65000:2",
                  f"private-label 2000 swap address {B[1]} label 22",
                  f"private-label 1000 swap address {B[1]} label 23")
    announce(peer(rig), 1000, C[1], the_leg)
    rig.expect_forwarding(rig.b, TO, [context, 1000, *under], wanted)


def test_a_label_descriptor_is_ignored(rig):
    context, sender = rig.namespace("RED", *RED), peer(rig)
    sender.announce(MPLS_VPN, wire.private_nlri(MPLS_VPN, 1000, [3]), C[1],
                    communities=wire.target(1), more=mnh.attribute(
                        MPLS_VPN, C[1], mnh.primary(leg(B[1])), mnh.descriptor(C[1], 3, leg(B[1]))))
    rig.expect_forwarding(rig.c, TO, [context, 1000], [1000])
    assert rig.log_lines("assigned upstream")


def two_plers(rig, sender):
    """Each is behind a tunnel. That of RD 65000:1 is the closer."""
    rig.set(f"ip route {FAR_HOST[1]} {B[1]} label 901")
    rig.set(f"ip route 192.0.2.3/32 {C[1]} label 902")
    discover(sender, FAR[1], 101, rd=1, local_pref=200)
    discover(sender, "192.0.2.3", 102, rd=2)


def test_the_closest_context_next_hop(rig):
    context, sender = rig.namespace("RED", *RED, f"context-nexthop {CPNH}"), peer(rig)
    announce(sender, 1000, CPNH, rd=2)
    two_plers(rig, sender)
    rig.expect_forwarding(rig.b, TO, [context, 1000], [901, 101, 1000])
    sender.withdraw(CT4, wire.nlri(CT4, f"{CPNH}/32", color=1))
    rig.expect_forwarding(rig.c, TO, [context, 1000], [902, 102, 1000])


def test_forward_to_rd_and_context_next_hop(rig):
    context, sender = rig.namespace("RED", *RED), peer(rig)
    announce(sender, 1000, CPNH, leg(CPNH, context_rd(65000, 2)))
    two_plers(rig, sender)
    rig.expect_forwarding(rig.c, TO, [context, 1000], [902, 102, 1000])
    sender.withdraw(CT4, wire.nlri(CT4, f"{CPNH}/32", color=2))
    wait_equal(lambda: rig.dut.private_labels("RED"), set())
    assert "no discovery route" in mnh.shown(rig, MPLS_VPN, 1000, "reason")[0]


@pytest.mark.parametrize("is_pler", [False, True])
def test_discovery_over_labeled_unicast(rig, is_pler):
    context = rig.namespace("RED", *RED, *[f"context-nexthop {CPNH}"] * is_pler)
    sender = peer(rig)
    rig.set(f"ip route {FAR_HOST[1]} {B[1]} label 901")
    announce(sender, 1000, CPNH)
    for label in 101, 102:
        sender.announce(LU4, wire.nlri(LU4, f"{CPNH}/32", [label]), FAR[1])
        rig.expect_forwarding(rig.b, TO, [context, 1000], [901, label, 1000])


@pytest.mark.parametrize("by_mnh", [False, True])
def test_a_service_route_over_a_context_next_hop(rig, by_mnh):
    """The route is there before the address is known to be one."""
    sender = peer(rig)
    if by_mnh:
        mnh.announce(sender, LU4, PREFIX[1], B[1], mnh.primary(leg(CPNH, labels(1000))))
    else:
        sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [1000]), CPNH)
    two_plers(rig, sender)
    wait_for(lambda: len(rig.paths(CT4, f"{CPNH}/32")) == 2)
    rig.namespace("RED", f"context-nexthop {CPNH}")
    rig.expect_forwarding(rig.b, TO, [], [901, 101, 1000])
    with rig.cut(rig.b):
        rig.expect_forwarding(rig.c, TO, [], [902, 102, 1000])


def test_a_full_table_says_which_limit_to_raise(rig, fresh_daemons_afterwards):
    rig.restart("zebra", "-M labelplane:max-entries=2")
    rig.restart("bgpd")
    context, sender = rig.namespace("RED", *RED), peer(rig)
    announce(sender, 1000, B[1])
    wait_equal(lambda: rig.dut.private_labels("RED"), {1000})
    announce(sender, 1001, B[1])
    wait_for(lambda: "max-entries" in str(rig.paths(MPLS_VPN, 1001)))
    entry = rig.dut.json("show mpls table namespace RED")["1001"]
    assert not entry["installed"] and "max-entries" in entry["reason"]
    assert rig.dut.namespace("RED")["notInstalled"] == 1

    private.withdraw(sender, 1000)
    rig.expect_forwarding(rig.b, TO, [context, 1001], [1001])
    rig.expect_path(MPLS_VPN, 1001, namespaces={"RED": {"installed": True}})


def test_it_returns_after_a_restart_of_zebra(rig, fresh_daemons_afterwards):
    rig.namespace("RED", *RED, f"private-label 500 forward address {C[1]}")
    sender = peer(rig)
    announce(sender, 1000, B[1])
    rig.restart("zebra", how=signal.SIGKILL)
    for label, port in (500, rig.c), (1000, rig.b):
        wait_equal(lambda: rig.a.labels_at(
            port, TO, [*sender.expect(MPLS_VPN, (100, 500)).labels, label]), [label])


def test_it_outlasts_the_instance(rig, fresh_daemons_afterwards):
    context = rig.namespace("RED", *RED, f"context-nexthop {CPNH}", "mirror 192.0.2.9",
                            f"private-label 500 forward address {C[1]}")
    announce(peer(rig), 1000, B[1])
    wait_equal(lambda: rig.dut.private_labels("RED"), {500, 1000})
    rig.dut.configure("no router bgp")
    wait_equal(lambda: rig.dut.private_labels("RED"), set())
    rig.dut.configure(BGP)
    rig.expect_forwarding(rig.c, TO, [context, 500], [500])


def test_without_the_zebra_module(rig, fresh_daemons_afterwards):
    rig.namespace("RED", *RED)
    rig.confine("RED")
    rig.restart("zebra", "")
    announce(peer(rig), 1000, B[1])
    wait_for(lambda: "needs zebra -M labelplane" in str(rig.paths(MPLS_VPN, 1000)))
    wait_for(lambda: rig.log_lines("needs zebra -M labelplane"))
    wait_for(lambda: "MPLS stays off on eth0" in rig.dut.log("zebra"))
    assert rig.dut.json("show mpls table") == {}
