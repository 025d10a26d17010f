# SPDX-License-Identifier: GPL-2.0-or-later
"""The labs of appendix A of the MultiNexthop draft. test_lab_fast_reroute.py has that of A.7."""

import pytest

from kit.dissector import expect_dissected
from kit.labs import cut, flows, in_lab
from kit.waiting import wait_equal, wait_for
from lablib.traffic import ping

FLOWS = 10000
SPLIT, LABELED, PROTECTED, COLORS, COPIES = (f"203.0.113.{host}0" for host in range(1, 6))
EDGE, EXITS = [1], [2, 3, 4]


def expect_split(topology, address, links, wanted):
    wait_equal(lambda: set(flows(topology, address, links, 100)), set(wanted))
    seen = flows(topology, address, links, FLOWS)
    shares = {way: count * 100 / FLOWS for way, count in seen.items()}
    assert shares == pytest.approx(wanted, abs=2.5)
    wait_for(lambda: ping(topology["h1"], address))


def expect_exit(topology, address, *way):
    wait_equal(lambda: flows(topology, address, EXITS, 20), {way: 20})
    wait_for(lambda: ping(topology["h1"], address))


@in_lab("multi-nexthop")
def test_ip_traffic_splits_40_30_30(topology):
    expect_split(topology, SPLIT, EXITS, {(1,): 40, (2,): 30, (3,): 30})
    assert flows(topology, SPLIT, EDGE, 20) == {(1,): 20}


@in_lab("multi-nexthop")
def test_labeled_traffic_splits_40_30_30(topology):
    wait_equal(lambda: [len(way) for way in flows(topology, LABELED, EDGE, 20)], [2])
    expect_split(topology, LABELED, EXITS, {(1, 1001): 40, (2, 1002): 30, (3, 1003): 30})


@in_lab("multi-nexthop")
def test_the_backup_takes_over_with_bgpd_stopped(topology):
    expect_exit(topology, PROTECTED, 1)
    with topology["ingress"].frozen("bgpd"), cut(topology["ingress"], "to-x1"):
        expect_exit(topology, PROTECTED, 2)
    expect_exit(topology, PROTECTED, 1)


@in_lab("multi-nexthop")
def test_colors_fall_back_in_order(topology):
    expect_exit(topology, COLORS, 1, 1001)
    with cut(topology["ingress"], "to-x1"):
        expect_exit(topology, COLORS, 2, 1002)
        with cut(topology["ingress"], "to-x2"):
            expect_exit(topology, COLORS, 3)
    expect_exit(topology, COLORS, 1, 1001)


@in_lab("multi-nexthop")
def test_each_packet_is_replicated(topology):
    expect_split(topology, COPIES, EXITS, {(1,): 100, (2,): 100})


@in_lab("multi-nexthop")
def test_wireshark_reads_the_legs(topology):
    expect_exit(topology, COLORS, 1, 1001)
    expect_dissected(topology, 8, {"mnh.address": "192.0.2.3", "mnh.share": 40, "mnh.label": 1002})


@in_lab("parallel-links")
def test_parallel_links_share_one_session(topology):
    links = [1, 2, 3]
    expect_split(topology, SPLIT, links, {(1,): 25, (2,): 25, (3,): 50})
    wait_for(lambda: "forwarding" in str(topology["right"].json("show bgp ipv4 198.51.100.0/24")))
    with cut(topology["left"], "link3"), cut(topology["right"], "link3"):
        wait_for(lambda: "unusable" in str(topology["right"].json("show bgp ipv4 198.51.100.0/24")))
        expect_split(topology, SPLIT, links, {(1,): 50, (2,): 50})
    [session] = topology["left"].json("show bgp ipv4 summary")["ipv4Unicast"]["peers"].values()
    assert session["connectionsDropped"] == 0
