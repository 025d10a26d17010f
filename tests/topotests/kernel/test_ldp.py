# SPDX-License-Identifier: GPL-2.0-or-later
"""Our data plane on both sides of a stock Linux router, under LDP."""

from pathlib import Path

from kit.waiting import wait_for
from lablib.traffic import ping

LAB = Path(__file__).parent / "ldp"


def test_labels_cross_a_stock_router(topology):
    def stacks():
        found = topology.ping_stacks("h1", "203.0.113.10", 0)
        return all(found[1:3]) and found

    _, [first], [second], _ = wait_for(stacks)
    assert f"{first} as to {second} " in topology["stock"].run("ip", "-M", "route")
    assert "xdp" not in topology["stock"].link("eth0")
    wait_for(lambda: ping(topology["h1"], "203.0.113.10"))
    assert topology["far"].json("show mpls dataplane drops")["unknownLabel"] == 0
