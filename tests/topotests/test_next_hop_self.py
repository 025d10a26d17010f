# SPDX-License-Identifier: GPL-2.0-or-later
"""Local labels and what they do to packets: RFC 8277 sections 3.2.2 and 4."""

import pytest

from kit import wire
from kit.rig import B, BGP, C, CLIENT, DUT, FAR, FAR_HOST, INSIDE, OTHER, PREFIX, ROUTE, SELF
from kit.waiting import wait_equal, wait_for
from kit.wire import LU4, LU6, U4, VPN4, VPN6

# In the transport families a next hop resolves by color: see test_color_resolution.py.
uncolored = pytest.mark.parametrize("family", wire.UNCOLORED, ids=repr)


def local_label(client, family, prefix):
    route = client.expect(family, prefix)
    assert route.next_hop == DUT[1 if family.is_transport else family.afi]
    [label] = route.labels
    return label


def test_one_local_label_swaps_to_the_stack(rig, family):
    prefix = PREFIX[family.afi]
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, SELF)
    sender.announce(family, wire.nlri(family, prefix, [100, 200]), B[family.afi])
    label = local_label(client, family, prefix)

    rig.expect_forwarding(rig.b, INSIDE[family.afi], [label], [100, 200])
    assert rig.a.labels_at(rig.b, INSIDE[family.afi], [label, 999]) == [100, 200, 999]
    wait_equal(lambda: rig.paths(family, prefix)[0]["localLabelState"], "installed")
    assert rig.paths(family, prefix)[0]["localLabel"] == label
    assert rig.dut.lsp_installed(label)

    sender.withdraw(family, wire.nlri(family, prefix))
    client.expect_gone(family, prefix)
    rig.expect_drop("unknownLabel", INSIDE[family.afi], [label])


def test_ebgp_gets_a_local_label_also_on_a_shared_link(rig, family):
    """bgpd's third-party next hop would suit only some neighbors of an update-group."""
    prefix, on_link = PREFIX[family.afi], {1: "10.0.0.2", 2: "2001:db8::2"}[family.afi]
    sender, outside = rig.peer(), rig.peer(asn=64500)
    sender.announce(family, wire.nlri(family, prefix, [100]), on_link)
    rig.expect_forwarding(rig.a, INSIDE[family.afi], [local_label(outside, family, prefix)], [100])


@pytest.mark.parametrize("next_hop, ours", [
    ("10.255.0.1", True), ("peer-address", True), ("10.0.2.2", False), ("unchanged", False)])
def test_a_next_hop_from_a_route_map(rig, next_hop, ours):
    rig.route_map("OUT", f"set ip next-hop {next_hop}")
    sender, outside = rig.peer(), rig.peer("route-map OUT out", asn=64500)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100000]), B[1])
    route = outside.expect(LU4, PREFIX[1])
    assert (route.next_hop in (DUT[1], "10.255.0.1")) == ours
    assert (route.labels != [100000]) == ours


def test_implicit_null_makes_the_local_label_pop(rig):
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [3]), B[1])
    rig.expect_forwarding(rig.b, INSIDE[1], [local_label(client, LU4, PREFIX[1])], [])


@uncolored
def test_the_tunnel_goes_on_top_and_is_followed(rig, family):
    afi, prefix = family.afi, PREFIX[family.afi]
    tunnel = f"{ROUTE[afi]} {FAR_HOST[afi]} {B[afi]} label 16002"
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, SELF)
    rig.set(tunnel)
    sender.announce(family, wire.nlri(family, prefix, [100, 200]), FAR[afi])
    label = local_label(client, family, prefix)
    rig.expect_forwarding(rig.b, INSIDE[afi], [label], [16002, 100, 200])
    path = rig.paths(family, prefix)[0]
    assert path["resolvedOver"] == FAR_HOST[afi]
    assert path["finalStacks"] == [
        {"nexthop": B[afi], "interface": "eth1", "labels": [16002, 100, 200]}]

    rig.set(f"{ROUTE[afi]} {FAR_HOST[afi]} {C[afi]} label 17002/17003 200")
    rig.dut.configure(f"no {tunnel}")
    rig.expect_forwarding(rig.c, INSIDE[afi], [label], [17002, 17003, 100, 200])


@uncolored
def test_the_route_is_withheld_while_its_next_hop_is_unreachable(rig, family):
    afi, prefix = family.afi, PREFIX[family.afi]
    tunnel = f"{ROUTE[afi]} {FAR_HOST[afi]} {B[afi]} label 16002"
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(family, wire.nlri(family, prefix, [100]), FAR[afi])
    assert "unreachable" in wait_for(lambda: rig.paths(family, prefix))[0]["unusable"]
    assert not client.route(family, prefix)

    rig.set(tunnel)
    rig.expect_forwarding(rig.b, INSIDE[afi], [local_label(client, family, prefix)], [16002, 100])
    rig.dut.configure(f"no {tunnel}")
    client.expect_gone(family, prefix)
    wait_equal(rig.dut.labels, {})


@uncolored
def test_a_label_change_underneath_reaches_the_packets(rig, family):
    """The next hop is reached over another labeled BGP route, which is never withdrawn."""
    afi, prefix = family.afi, PREFIX[family.afi]
    transport = {1: LU4, 2: LU6}[afi]
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(family, wire.nlri(family, prefix, [100]), FAR[afi])
    for outer in 500, 501, 3, 502:
        sender.announce(transport, wire.nlri(transport, FAR_HOST[afi], [outer]), B[afi])
        wanted = [100] if outer == 3 else [outer, 100]
        rig.expect_forwarding(rig.b, INSIDE[afi], [local_label(client, family, prefix)], wanted)
        if family.makes_ip_routes:
            rig.expect_forwarding(rig.b, INSIDE[afi], [], wanted)
    assert client.withdrawals() == []


def test_6pe_over_an_ipv4_tunnel(rig):
    rig.set(f"ip route 192.0.2.2/32 {B[1]} label 16002")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(LU6, wire.nlri(LU6, PREFIX[2], [2]), "::ffff:192.0.2.2")
    rig.expect_forwarding(rig.b, INSIDE[2], [], [16002, 2])
    rig.expect_forwarding(rig.b, INSIDE[2], [local_label(client, LU6, PREFIX[2])], [16002, 2])


def test_ipv4_over_an_ipv6_next_hop(rig):
    """RFC 8950."""
    offer = wire.capability(5, "0001 0004 0002")
    sender, client = (
        rig.peer(CLIENT, SELF, count=16, capabilities=offer, families=[LU4], afi=2,
                 session=["capability extended-nexthop"]) for _ in range(2))
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100, 200]), B[2])
    route = client.expect(LU4, PREFIX[1])
    assert route.next_hop == DUT[2]
    rig.expect_forwarding(rig.b, INSIDE[1], route.labels, [100, 200])
    rig.expect_forwarding(rig.b, INSIDE[1], [], [100, 200])


def test_a_stack_that_is_too_deep_with_its_tunnel_is_unusable(rig):
    tunnel = "/".join(str(label) for label in range(500, 508))
    rig.set(f"ip route 192.0.2.2/32 {B[1]} label {tunnel}")
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], range(100, 108)), FAR[1])
    label = local_label(client, LU4, PREFIX[1])
    for labels in [label], []:
        rig.expect_forwarding(rig.b, INSIDE[1], labels, [*range(500, 508), *range(100, 108)])

    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], range(100, 109)), FAR[1])
    client.expect_gone(LU4, PREFIX[1])
    assert "deeper than 16" in rig.paths(LU4, PREFIX[1])[0]["unusable"]
    wait_equal(lambda: rig.a.labels_at(rig.b, INSIDE[1]), None)


def test_a_prefix_keeps_its_label_as_its_paths_change(rig):
    first, second, client = rig.peer(CLIENT), rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    first.announce(LU4, wire.nlri(LU4, PREFIX[1], [100]), B[1])
    label = local_label(client, LU4, PREFIX[1])

    second.announce(LU4, wire.nlri(LU4, PREFIX[1], [200]), C[1])
    for labels in [label], []:
        wait_equal(lambda: rig.a.spread([rig.b, rig.c], INSIDE[1], labels), [{(100,)}, {(200,)}])

    first.withdraw(LU4, wire.nlri(LU4, PREFIX[1]))
    wait_equal(lambda: rig.a.spread([rig.b, rig.c], INSIDE[1], [label]), [set(), {(200,)}])
    assert client.labels(LU4, PREFIX[1]) == [label]


def test_with_add_path_each_path_has_a_label_that_leads_along_it(rig, family):
    afi, prefix = family.afi, PREFIX[family.afi]
    first, second = rig.peer(CLIENT), rig.peer(CLIENT)
    client = rig.peer(CLIENT, SELF, "addpath-tx-all-paths", capabilities=wire.add_path())
    first.announce(family, wire.nlri(family, prefix, [100]), B[afi], local_pref=200)
    second.announce(family, wire.nlri(family, prefix, [200]), C[afi])

    def ways():
        return sorted(
            [rig.a.labels_at(port, INSIDE[afi], route.labels) or [] for port in (rig.b, rig.c)]
            for route in list(client.paths(family, prefix).values()))

    wait_equal(ways, [[[], [200]], [[100], []]])


def test_option_b_has_one_label_a_context_however_often_it_flaps(rig):
    sender, outside = rig.peer(), rig.peer(asn=64500)
    next_hops = [f"10.0.1.{host}" for host in (9, 3, 7, 2, 8, 5)]
    contexts = [(next_hop, label) for next_hop in next_hops for label in (100, 200)]
    routes = [(f"11.{number}.{copy}.0/24", *context)
              for number, context in enumerate(contexts) for copy in range(3)]

    for round_number in range(20):
        for prefix, next_hop, label in routes[::-1] if round_number % 2 else routes:
            sender.announce(VPN4, wire.nlri(VPN4, prefix, [label]), next_hop)
        bound = {(next_hop, label, local_label(outside, VPN4, prefix))
                 for prefix, next_hop, label in routes}
        assert len(bound) == len({local for _, _, local in bound}) == len(contexts)
        assert rig.dut.labels_in_use() == len(contexts)

        sender.withdraw(VPN4, b"".join(wire.nlri(VPN4, prefix) for prefix, _, _ in routes))
        for prefix, _, _ in routes:
            outside.expect_gone(VPN4, prefix)
        wait_equal(rig.dut.labels_in_use, 0)


def test_a_vpn_route_changes_label_with_its_context(rig):
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    for prefix in OTHER[1], PREFIX[1]:
        sender.announce(VPN4, wire.nlri(VPN4, prefix, [100]), B[1])
    shared = local_label(client, VPN4, PREFIX[1])

    sender.announce(VPN4, wire.nlri(VPN4, PREFIX[1], [200]), B[1])
    wait_for(lambda: client.labels(VPN4, PREFIX[1]) != [shared])
    rig.expect_forwarding(rig.b, INSIDE[1], client.labels(VPN4, PREFIX[1]), [200])
    assert client.labels(VPN4, OTHER[1]) == [shared]
    rig.expect_forwarding(rig.b, INSIDE[1], [shared], [100])


def test_a_configured_label_takes_the_place_of_the_dynamic_one(rig):
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100, 200]), B[1])
    client.expect(LU4, PREFIX[1])

    rig.set(f"mpls label bind {PREFIX[1]} 7000")
    client.expect(LU4, PREFIX[1], [7000])
    rig.expect_forwarding(rig.b, INSIDE[1], [7000], [100, 200])

    rig.dut.configure(f"no mpls label bind {PREFIX[1]} 7000")
    labels = wait_for(lambda: client.labels(LU4, PREFIX[1]) != [7000]) and client.expect(
        LU4, PREFIX[1]).labels
    rig.expect_forwarding(rig.b, INSIDE[1], labels, [100, 200])


def test_a_label_index_gives_the_label(rig):
    """RFC 8669."""
    rig.set("mpls label global-block 20000 21000")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100]), B[1], more=wire.label_index(5))
    client.expect(LU4, PREFIX[1], [20005])
    rig.expect_forwarding(rig.b, INSIDE[1], [20005], [100])


def test_an_imported_vpn_route_pushes_its_stack(rig):
    rig.set(f"ip route 192.0.2.2/32 {B[1]} label 16002")
    rig.set(BGP, "address-family ipv4 unicast", "rt vpn import 65000:9")
    rig.set(BGP, "address-family ipv4 unicast", "import vpn")
    target = wire.attribute(0xC0, 16, wire.target(9))
    rig.peer(count=16).announce(VPN4, wire.nlri(VPN4, PREFIX[1], [100, 200]), FAR[1], more=target)
    rig.expect_forwarding(rig.b, INSIDE[1], [], [16002, 100, 200])


@pytest.mark.parametrize("line, more, label", [
    (f"mpls label bind {PREFIX[1]} 7000", b"", 7000),
    ("mpls label global-block 20000 21000", wire.label_index(5), 20005),
], ids=["configured", "index"])
def test_a_fixed_label_follows_its_route(rig, line, more, label):
    rig.set(line)
    rig.set(f"ip route {FAR_HOST[1]} {B[1]} label 16002")
    sender, client = rig.peer(CLIENT, count=16), rig.peer(CLIENT, SELF)
    for stack in [100, 200], [100, 300], [102]:
        sender.announce(LU4, wire.nlri(LU4, PREFIX[1], stack), FAR[1], more=more)
        client.expect(LU4, PREFIX[1], [label])
        rig.expect_forwarding(rig.b, INSIDE[1], [label], [16002, *stack])

    sender.withdraw(LU4, wire.nlri(LU4, PREFIX[1]))
    rig.expect_drop("unknownLabel", INSIDE[1], [label])


@pytest.mark.parametrize("family", [LU6, VPN6], ids=repr)
def test_an_unchanged_next_hop_does_not_get_our_link_local_address(rig, family):
    sender, outside = rig.peer(afi=2), rig.peer("attribute-unchanged next-hop", asn=64500, afi=2)
    sender.announce(family, wire.nlri(family, PREFIX[2], [100]), B[2])
    reach = outside.expect(family, PREFIX[2], [100]).attributes[wire.MP_REACH]
    assert reach[3] == (24 if family.has_rd else 16)


def test_an_unlabeled_second_path_does_not_borrow_the_best_paths_label(rig):
    labeled, plain = rig.peer(CLIENT), rig.peer(asn=64501, families=[U4])
    client = rig.peer(CLIENT, "addpath-tx-all-paths", capabilities=wire.add_path())
    outside = rig.peer(asn=64500)
    labeled.announce(LU4, wire.nlri(LU4, PREFIX[1], [100]), B[1], local_pref=200)
    outside.expect(LU4, PREFIX[1])
    plain.announce(U4, wire.nlri(U4, PREFIX[1]), C[1])
    wait_equal(lambda: sorted(route.labels for route in client.paths(LU4, PREFIX[1]).values()),
               [[3], [100]])


def test_beside_a_tunnel_no_labeled_packet_takes_plain_ip(rig):
    rig.set(f"ip route {FAR_HOST[1]} {B[1]} label 16002")
    rig.set(f"ip route {FAR_HOST[1]} {C[1]}")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100]), FAR[1])
    for labels in [], [local_label(client, LU4, PREFIX[1])]:
        wait_equal(lambda: rig.a.spread([rig.b, rig.c], INSIDE[1], labels), [{(16002, 100)}, set()])


def test_a_tunnel_whose_gateway_is_onlink(rig):
    rig.b.host.ip("address replace 10.9.9.9/32 dev eth0")
    rig.set(f"ip route {FAR_HOST[1]} 10.9.9.9 eth1 label 16002 onlink")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100]), FAR[1])
    rig.expect_local_label(client, LU4, PREFIX[1], rig.b, [16002, 100])


def test_a_freed_label_does_not_go_to_the_next_route(rig):
    """A neighbor may still be sending it."""
    sender, outside = rig.peer(), rig.peer(asn=64500)
    sender.announce(VPN4, wire.nlri(VPN4, PREFIX[1], [100]), B[1])
    freed = local_label(outside, VPN4, PREFIX[1])
    sender.withdraw(VPN4, wire.nlri(VPN4, PREFIX[1]))
    outside.expect_gone(VPN4, PREFIX[1])
    sender.announce(VPN4, wire.nlri(VPN4, OTHER[1], [200]), C[1])
    assert local_label(outside, VPN4, OTHER[1]) != freed


def test_a_stale_route_follows_its_tunnel(rig):
    sender = rig.peer(CLIENT, session=["graceful-restart"], capabilities=wire.graceful_restart())
    client = rig.peer(CLIENT, SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100]), sender.address)
    label = rig.expect_local_label(client, LU4, PREFIX[1], rig.a, [100])
    sender.close()
    rig.expect_path(LU4, PREFIX[1], stale=True)
    rig.set(f"ip route {sender.address}/32 {B[1]} label 16002")
    rig.expect_forwarding(rig.b, INSIDE[1], [label], [16002, 100])


def test_a_changed_lsp_is_never_absent(rig):
    """An entry that is deleted and made anew starts counting from zero."""
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    for count, (next_hop, port) in enumerate([(B[1], rig.b), (C[1], rig.c)] * 3, 1):
        sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100 + count]), next_hop)
        label = rig.expect_local_label(client, LU4, PREFIX[1], port, [100 + count])
        assert rig.dut.labels()[label]["packets"] >= count
