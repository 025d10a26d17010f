# SPDX-License-Identifier: GPL-2.0-or-later
"""The lab vpn-option-b, hop by hop."""

import pytest

from kit.waiting import PATIENCE, wait_equal, wait_for
from lablib.traffic import ping, tcp_rate

LAB = "vpn-option-b"


@pytest.mark.parametrize("version, address, prefix", [
    ("ipv4", "203.0.113.10", "203.0.113.0/24"), ("ipv6", "2001:db8:2::10", "2001:db8:2::/64")])
def test_each_border_swaps_the_vpn_label(topology, version, address, prefix):
    wait_for(lambda: ping(topology["h1"], address), 2 * PATIENCE)
    first, second = (topology[name].json(f"show bgp {version} vpn {prefix}")["65002:1"]["paths"][0]
                     for name in ("asbr1", "asbr2"))
    assert (first["localLabel"] // 1000, second["localLabel"] // 1000) == (1, 2)

    wait_equal(lambda: topology.ping_stacks("h1", address, 0),
               [[], [912, first["localLabel"]], [second["localLabel"]],
                [921, *second["remoteLabels"]], []])
    assert tcp_rate(topology["h1"], topology["h2"], address, 1) > 0
