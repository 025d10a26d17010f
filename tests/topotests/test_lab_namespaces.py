# SPDX-License-Identifier: GPL-2.0-or-later
"""The labs of sections 6.2 to 6.5 of the namespaces draft."""

import pytest

from kit.dissector import expect_dissected
from kit.labs import cut, flows, in_lab
from kit.waiting import PATIENCE, wait_equal, wait_for
from lablib.traffic import ping

H2 = "203.0.113.10"


def context(topology, router, name):
    return wait_for(lambda: topology[router].namespace(name).get("contextLabel"))


def expect_stacks(topology, address, links, wanted):
    """Of one ping on those links, in the direction of each."""
    wait_equal(lambda: topology.ping_stacks("h1", address, 0)[links.start:links.stop], wanted)
    wait_for(lambda: ping(topology["h1"], address))


@in_lab("anycast-service")
def test_wireshark_reads_a_private_label(topology):
    wait_for(lambda: "65000:2" in topology["pe1"].vtysh("show bgp mpls vpn"), 2 * PATIENCE)
    expect_dissected(topology, 3, {"private_label": 1000, "rd": "65000:2",
                                   "label": context(topology, "pe2", "ANYCAST")})


@in_lab("anycast-service")
def test_a_pe_leaves_an_anycast_service(topology):
    pe1, ingress = topology["pe1"], topology["ingress"]
    first, second = ([context(topology, name, "ANYCAST"), 1000] for name in ("pe1", "pe2"))
    # To pe1, to pe2, between them, from pe1, from pe2.
    links = range(1, 6)

    def service_updates():
        [session] = ingress.json("show bgp neighbors 10.0.9.2").values()
        return session["messageStats"]["updatesRecv"]

    wait_for(lambda: ping(topology["h1"], H2), 2 * PATIENCE)
    expect_stacks(topology, H2, links, [first, None, None, [], None])
    wait_for(lambda: service_updates() == 2)

    pe1.configure("mpls namespace ANYCAST", "no private-label 1000")
    expect_stacks(topology, H2, links, [first, None, second, None, []])
    pe1.configure("no mpls namespace ANYCAST")
    expect_stacks(topology, H2, links, [None, second, None, None, []])
    assert service_updates() == 2


@in_lab("forwarding-helper")
def test_a_helper_sends_a_label_to_its_exit_points(topology):
    wait_for(lambda: ping(topology["h1"], H2), 2 * PATIENCE)
    assert flows(topology, H2, [1], 20) == {(1, context(topology, "sfh", "SERVICE-PE"), 5000): 20}
    wait_equal(lambda: len(flows(topology, H2, [2, 3], 100)), 2)
    assert flows(topology, H2, [2, 3], 4000) == pytest.approx({(1, 5000): 3000, (2, 5000): 1000},
                                                              abs=160)
    with cut(topology["sfh"], "to-fp1"):
        wait_equal(lambda: flows(topology, H2, [2, 3], 20), {(2, 5000): 20})


@in_lab("service-chain")
def test_a_controller_builds_a_detour_and_a_chain(topology):
    entry, detour, firewall, egress = (context(topology, name, "CHAIN")
                                       for name in ("asbr1", "detour", "firewall", "egress"))
    links = range(1, 7)
    wait_for(lambda: ping(topology["h1"], H2), 2 * PATIENCE)

    def swapped(router, rd):
        """The label of asbr2 for that RD:CPNH."""
        def labels():
            routes = topology[router].json("show bgp ipv4 transport 192.0.2.100/32")
            return [path["remoteLabel"] for path in routes.get(f"65000:{rd}", {}).get("paths", [])
                    if path["peer"]["type"] == "external"]

        return wait_for(labels)[0]

    expect_stacks(topology, H2, links, [
        [entry, 103], [swapped("asbr1", 103), 103], None, None, None, [egress, 103]])
    expect_stacks(topology, "203.0.113.20", links, [
        [entry, 101, 103], None, [detour, 101, 103], [swapped("detour", 103), 103], None,
        [egress, 103]])
    expect_stacks(topology, "203.0.113.30", links, [
        [entry, 101, 102, 103], None, [detour, 101, 102, 103],
        [swapped("detour", 102), 102, 103], [firewall, 102, 103], [egress, 103]])
