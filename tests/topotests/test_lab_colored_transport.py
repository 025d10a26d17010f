# SPDX-License-Identifier: GPL-2.0-or-later
"""The three labs of colored transport, hop by hop."""

import pytest

from kit.dissector import expect_dissected
from kit.waiting import PATIENCE, wait_equal, wait_for
from lablib.traffic import ping, tcp_rate

pytestmark = pytest.mark.parametrize(
    "topology", ["colored-transport", "classful-transport", "colored-legacy-pe"], indirect=True)

RED, BLUE = 100, 200
H2 = {RED: "203.0.113.10", BLUE: "203.0.113.138"}
I, C = "192.0.2.1/32", "192.0.2.4/32"


def is_legacy(topology):
    return "legacy" in topology.lab.folder.name


def local_label(topology, router, prefix, color):
    family = "transport" if "classful" in topology.lab.folder.name else "labeled-colored"
    tables = topology[router].json(f"show bgp ipv4 {family} {prefix}").values()
    paths = [path for table in tables for path in table["paths"] if path["color"] == color]
    return paths[0].get("localLabel") if len(paths) == 1 else None


def expected(topology, color):
    """The stack on each link, by the draft's tables 2 and 3. None where the ping must not be."""
    l1, l1_b, l1_c, l1_e = (local_label(topology, router, I, color) for router in "abce")
    l2, l2_e = (local_label(topology, router, C, color) for router in "de")

    def tunnel(host, *labels):
        stack = [color * 100 + host, *labels]
        return [stack, None] if color == RED else [None, stack]

    ingress = tunnel(6, l1_e) if is_legacy(topology) else tunnel(6, l2_e, l1_c)
    return [[], *ingress, [l2, l1_c], *tunnel(4, l1_c), [l1_b], *tunnel(2, l1), *tunnel(1), []]


def expect_way(topology, service_color, color):
    wait_for(lambda: ping(topology["h1"], H2[service_color]), 2 * PATIENCE)
    wait_for(lambda: topology.ping_stacks("h1", H2[service_color], 0) == expected(topology, color))


@pytest.mark.parametrize("color", [RED, BLUE])
def test_each_color_keeps_to_its_links(topology, color):
    wait_for(lambda: all(ping(topology["h1"], address) for address in H2.values()),
             2 * PATIENCE)
    expect_way(topology, color, color)
    assert tcp_rate(topology["h1"], topology["h2"], H2[color], 1) > 0


def test_only_a_changed_next_hop_costs_a_label(topology):
    expect_way(topology, BLUE, BLUE)
    assert local_label(topology, "d", I, BLUE) is None
    assert bool(local_label(topology, "e", I, BLUE)) == is_legacy(topology)


def test_the_loss_and_return_of_a_color(topology):
    """On z, red falls back to blue, and blue to nothing."""
    a, z = topology["a"], topology["z"]
    expect_way(topology, BLUE, BLUE)
    a.ip("link set red-i down")
    expect_way(topology, RED, BLUE)
    a.ip("link set red-i up")
    wait_for(lambda: z.json(f"show bgp ipv4 {H2[RED]}")["paths"][0]["resolvedColor"] == RED)
    expect_way(topology, RED, RED)

    tunnel = "transport-tunnel 192.0.2.1/32 color 200 nexthop 10.2.12.1 label 20001"
    a.configure("router bgp", f"no {tunnel}")
    wait_for(lambda: "unusable" in z.json(f"show bgp ipv4 {H2[BLUE]}")["paths"][0])
    wait_equal(lambda: any(topology.ping_stacks("h1", H2[BLUE], 0)), False)
    expect_way(topology, RED, RED)
    a.configure("router bgp", tunnel)
    expect_way(topology, BLUE, BLUE)


def test_the_ingress_cannot_do_with_a_label_less(topology):
    z, limit = topology["z"], 2 if is_legacy(topology) else 3
    expect_way(topology, BLUE, BLUE)
    z.configure("router bgp", f"bgp imposition-limit {limit - 1}")
    wait_for(lambda: "imposition limit" in z.vtysh(f"show bgp ipv4 {H2[BLUE]}"))
    wait_for(lambda: not ping(topology["h1"], H2[BLUE]))
    z.configure("router bgp", f"bgp imposition-limit {limit}")
    expect_way(topology, BLUE, BLUE)


def test_wireshark_reads_the_routes_between_two_ases(topology):
    expect_way(topology, RED, RED)
    key = {"rd": f"192.0.2.2:{RED}"} if "classful" in topology.lab.folder.name else {"color": RED}
    expect_dissected(topology, 6, {"prefix": I, "label": local_label(topology, "b", I, RED), **key})
