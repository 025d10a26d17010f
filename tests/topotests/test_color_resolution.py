# SPDX-License-Identifier: GPL-2.0-or-later
"""How a next hop resolves in a class: LCU section 6.3, and RFC 9832 section 7.3."""

import pytest

from kit import wire
from kit.rig import B, BGP, C, CLIENT, FAR, FAR_HOST, INSIDE, OTHER, PREFIX, ROUTE, SELF
from kit.waiting import wait_equal
from kit.wire import BLUE, CT4, CT6, GREEN, LCU4, LCU6, RED, color_community, colored

UNREACHED = "its class does not reach the next hop"


@pytest.fixture
def peers(rig):
    """One that sends, and one that gets us as next hop."""
    return rig.peer(CLIENT, count=16), rig.peer(CLIENT, SELF)


@pytest.mark.parametrize("afi", [1, 2])
def test_over_the_tunnel_of_its_color(rig, peers, transport, afi):
    (sender, client), prefix = peers, PREFIX[transport.afi]
    rig.tunnel(FAR_HOST[afi], RED, B[afi], "1000/1001")
    rig.tunnel(FAR_HOST[afi], BLUE, C[afi], "2000")
    for color in RED, BLUE:
        sender.announce_colored(transport, prefix, color, [color], FAR[afi])
    rig.expect_local_label(client, transport, prefix, rig.b, [1000, 1001, RED])
    rig.expect_local_label(client, transport, colored(prefix, BLUE), rig.c, [2000, BLUE])
    rig.expect_path(transport, prefix, BLUE, resolvedBy="static-tunnel", resolvedColor=BLUE,
                    resolvedOver=FAR_HOST[afi])


def test_a_transport_route_has_no_fallback_by_default(rig, peers, transport):
    (sender, client), prefix = peers, PREFIX[transport.afi]
    rig.set(f"ip route {FAR_HOST[1]} {C[1]} label 900")
    rig.tunnel(FAR_HOST[1], BLUE, C[1], "2000")
    red = rig.tunnel(FAR_HOST[1], RED, B[1], "1000")
    sender.announce_colored(transport, prefix, RED, [100], FAR[1])
    label = rig.expect_local_label(client, transport, prefix, rig.b, [1000, 100])

    rig.dut.configure(BGP, f"no {red}")
    client.expect_gone(transport, prefix)
    rig.expect_path(transport, prefix, unusable=UNREACHED)
    rig.expect_drop("unknownLabel", INSIDE[1], [label])

    rig.dut.configure(BGP, red)
    assert rig.expect_local_label(client, transport, prefix, rig.b, [1000, 100]) == label


def test_the_fallbacks_are_tried_in_order(rig, peers, transport):
    (sender, client), prefix = peers, PREFIX[transport.afi]
    rig.set(BGP, f"transport-class red color {RED} fallback green {BLUE} best-effort")
    rig.set(BGP, f"transport-class green color {GREEN}")
    rig.set(f"ip route {FAR_HOST[1]} {B[1]} label 900")
    # A shorter match in an earlier class wins.
    tunnels = [rig.tunnel(prefix, color, B[1], color * 10) for prefix, color in
               (("192.0.0.0/16", RED), ("192.0.2.0/24", GREEN), (FAR_HOST[1], BLUE))]
    sender.announce_colored(transport, prefix, RED, [100], FAR[1])
    for tunnel, top in zip(tunnels, (1000, 3000, 2000)):
        rig.expect_local_label(client, transport, prefix, rig.b, [top, 100])
        rig.dut.configure(BGP, f"no {tunnel}")
    rig.expect_local_label(client, transport, prefix, rig.b, [900, 100])
    assert client.withdrawals() == []


@pytest.mark.parametrize("family, top", [(LCU4, 2000), (CT4, 1000)], ids=repr)
def test_a_color_community_overrides_the_nlri_but_not_the_class_target(rig, peers, family, top):
    sender, client = peers
    for color in RED, BLUE:
        rig.tunnel(FAR_HOST[1], color, B[1], color * 10)
    sender.announce_colored(family, PREFIX[1], RED, [100], FAR[1], color_community(BLUE))
    rig.expect_local_label(client, family, PREFIX[1], rig.b, [top, 100])


@pytest.mark.parametrize("communities", [b"", wire.class_target(0)], ids=["none", "zero"])
def test_a_ct_route_without_a_class_resolves_by_best_effort(rig, peers, communities):
    sender, client = peers
    rig.set(f"ip route {FAR_HOST[1]} {B[1]} label 900")
    sender.announce(CT4, wire.nlri(CT4, PREFIX[1], [100]), FAR[1], communities=communities)
    rig.expect_local_label(client, CT4, PREFIX[1], rig.b, [900, 100])


def test_recursively_and_by_longest_match(rig, peers, transport):
    (sender, client), prefix = peers, PREFIX[transport.afi]
    lower = {LCU4: LCU4, LCU6: CT4, CT4: CT4, CT6: LCU4}[transport]
    rig.tunnel("192.0.9.9/32", RED, B[1], "1000")
    sender.announce_colored(transport, prefix, RED, [100], FAR[1])
    sender.announce_colored(lower, FAR_HOST[1], BLUE, [666], C[1])
    sender.announce_colored(lower, "192.0.2.0/24", RED, [24], "192.0.8.8")
    sender.announce_colored(lower, "192.0.8.8/32", RED, [88, 89], "192.0.9.9")
    rig.expect_local_label(client, transport, prefix, rig.b, [1000, 88, 89, 24, 100])

    sender.announce_colored(lower, "192.0.8.8/32", RED, [3], "192.0.9.9")
    rig.expect_local_label(client, transport, prefix, rig.b, [1000, 24, 100])
    sender.announce_colored(lower, FAR_HOST[1], RED, [32], C[1])
    rig.expect_local_label(client, transport, prefix, rig.c, [32, 100])
    sender.withdraw_colored(lower, FAR_HOST[1], RED)
    rig.expect_local_label(client, transport, prefix, rig.b, [1000, 24, 100])


def test_an_ipv4_mapped_endpoint(rig, peers):
    """RFC 9832 section 7.12."""
    sender, client = peers
    sender.announce_colored(CT6, PREFIX[2], RED, [100], f"::ffff:{FAR[1]}")
    rig.expect_path(CT6, PREFIX[2], unusable=UNREACHED)
    sender.announce_colored(CT6, f"::ffff:{FAR[1]}/128", RED, [32], B[1])
    rig.expect_local_label(client, CT6, PREFIX[2], rig.b, [32, 100])


def test_a_route_does_not_resolve_over_itself(rig, peers):
    sender, client = peers
    tunnel = rig.tunnel("192.0.2.0/24", RED, B[1], "1000")
    sender.announce_colored(LCU4, FAR_HOST[1], RED, [100], FAR[1])
    rig.expect_local_label(client, LCU4, FAR_HOST[1], rig.b, [1000, 100])
    rig.dut.configure(BGP, f"no {tunnel}")
    client.expect_gone(LCU4, FAR_HOST[1])


def test_a_better_path_may_resolve_over_a_worse_one_of_its_own_route(rig, peers):
    (border, client), far_end = peers, rig.peer(CLIENT)
    border.announce_colored(LCU4, FAR_HOST[1], RED, [100], B[1])
    far_end.announce_colored(LCU4, FAR_HOST[1], RED, [200], FAR[1], local_pref=200)
    rig.expect_local_label(client, LCU4, FAR_HOST[1], rig.b, [100, 200])
    border.withdraw_colored(LCU4, FAR_HOST[1], RED)
    client.expect_gone(LCU4, FAR_HOST[1])


def test_our_own_route_does_not_hide_a_received_one(rig, peers):
    sender, client = peers
    rig.set(f"ip route {FAR_HOST[1]} {C[1]} label 900")
    rig.in_family(LCU4, f"network {FAR_HOST[1]} color {RED}")
    sender.announce_colored(LCU4, FAR_HOST[1], RED, [32], B[1])
    sender.announce_colored(LCU4, PREFIX[1], RED, [100], FAR[1])
    rig.expect_local_label(client, LCU4, PREFIX[1], rig.b, [32, 100])


def test_a_ring_of_routes_does_not_hold_itself_up(rig, peers):
    sender, client = peers
    ring = [f"192.0.2.{host}" for host in (1, 2, 3)]
    for label, (address, next_hop) in enumerate(zip(ring, ring[1:] + ring[:1]), 101):
        sender.announce_colored(LCU4, f"{address}/32", RED, [label], next_hop)
    rig.expect_path(LCU4, "192.0.2.3/32", unusable=UNREACHED)

    tunnel = rig.tunnel("192.0.2.0/31", RED, B[1], "1000")
    rig.expect_local_label(client, LCU4, "192.0.2.1/32", rig.b, [1000, 103, 102, 101])
    rig.dut.configure(BGP, f"no {tunnel}")
    for address in ring:
        client.expect_gone(LCU4, f"{address}/32")
    wait_equal(rig.dut.labels, {})


def test_the_cost_of_the_way_takes_part_in_best_path(rig, transport):
    prefix = PREFIX[transport.afi]
    first, second, client = rig.peer(CLIENT), rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    rig.tunnel("192.0.2.1/32", RED, B[1], "1000 metric 20")
    second_tunnel = rig.tunnel("192.0.2.2/32", RED, C[1], "2000 metric 10")
    first.announce_colored(transport, prefix, RED, [101], "192.0.2.1")
    second.announce_colored(transport, prefix, RED, [102], "192.0.2.2")
    rig.expect_local_label(client, transport, prefix, rig.c, [2000, 102])
    rig.dut.configure(BGP, second_tunnel.replace("metric 10", "metric 30"))
    rig.expect_local_label(client, transport, prefix, rig.b, [1000, 101])


def test_equal_tunnels_share_the_load(rig, peers):
    sender, client = peers
    rig.tunnel(FAR_HOST[1], RED, B[1], "1000")
    rig.tunnel(FAR_HOST[1], RED, C[1], "2000")
    sender.announce_colored(LCU4, PREFIX[1], RED, [100], FAR[1])
    labels = client.expect(LCU4, PREFIX[1]).labels
    wait_equal(lambda: rig.a.spread([rig.b, rig.c], INSIDE[1], labels),
               [{(1000, 100)}, {(2000, 100)}])


@pytest.mark.parametrize("afi", [1, 2])
def test_a_tunnel_follows_its_own_next_hop(rig, peers, afi):
    sender, client = peers
    route = f"{ROUTE[afi]} {FAR_HOST[afi]} {B[afi]} label 900"
    rig.set(route)
    rig.tunnel("192.0.9.9/32", RED, FAR[afi], "1000")
    sender.announce_colored(LCU4, PREFIX[1], RED, [100], "192.0.9.9")
    rig.expect_local_label(client, LCU4, PREFIX[1], rig.b, [900, 1000, 100])
    rig.dut.configure(f"no {route}")
    client.expect_gone(LCU4, PREFIX[1])


def test_a_change_touches_only_what_depends_on_it(rig, peers):
    sender, client = peers
    routes = (PREFIX[1], RED, FAR[1]), (PREFIX[1], BLUE, FAR[1]), (OTHER[1], RED, "192.0.9.9")
    for prefix, color, next_hop in routes:
        sender.announce_colored(LCU4, f"{next_hop}/32", color, [32], B[1])
        sender.announce_colored(LCU4, prefix, color, [100], next_hop)
        client.expect(LCU4, colored(prefix, color))

    def resolutions():
        classes = rig.dut.json("show bgp transport-class")["classes"]
        return {(int(color), each["address"]): each["resolutions"]
                for color, about in classes.items() for each in about["nexthops"]}

    before = resolutions()
    rig.tunnel(FAR_HOST[1], GREEN, B[1], "3000")
    sender.announce_colored(LCU4, FAR_HOST[1], RED, [33], B[1])
    rig.expect_local_label(client, LCU4, PREFIX[1], rig.b, [33, 100])
    assert [key for key, count in resolutions().items() if count != before[key]] == [(RED, FAR[1])]


def test_show_transport_class(rig, peers):
    sender, client = peers
    rig.set(BGP, f"transport-class gold color {RED} fallback {BLUE}")
    rig.tunnel(FAR_HOST[1], RED, B[1], "1000 metric 5")
    sender.announce_colored(LCU4, PREFIX[1], RED, [100], FAR[1])
    client.expect(LCU4, PREFIX[1])

    gold = rig.dut.json("show bgp transport-class gold")["classes"][str(RED)]
    assert (gold["routes"], gold["transportFallback"], gold["serviceFallback"]) == (
        1, [BLUE], [BLUE])
    assert gold["tunnels"] == [{
        "prefix": FAR_HOST[1], "source": "static-tunnel", "up": True, "cost": 5,
        "finalStacks": [{"nexthop": B[1], "interface": "eth1", "labels": [1000]}]}]
    assert f"Next hop {FAR[1]} of 1 transport paths, cost 5" in rig.dut.vtysh(
        "show bgp transport-class")
