# SPDX-License-Identifier: GPL-2.0-or-later
"""Beside the kernel's own MPLS and SRv6, in the one-router lab."""

import pytest

from kit import mnh, private, wire
from kit.rig import B, C, CLIENT, INSIDE, PREFIX, SELF
from kit.waiting import wait_for
from kit.wire import LU4, U6


@pytest.fixture
def kernel_mpls(rig):
    rig.dut.run("sysctl", "net.mpls.platform_labels=100000", "net.mpls.conf.eth0.input=1")


def test_the_bgpd_module_over_kernel_mpls(rig, kernel_mpls, fresh_daemons_afterwards):
    rig.restart("zebra", "")
    sender, client = rig.peer(CLIENT, count=16), rig.peer(SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100, 200]), B[1])
    rig.expect_forwarding(rig.b, INSIDE[1], [], [100, 200])
    rig.expect_local_label(client, LU4, PREFIX[1], rig.b, [100, 200])
    assert "xdp" not in rig.dut.link("eth0")


def test_a_confined_interface_is_closed_to_kernel_mpls(rig, kernel_mpls, fresh_daemons_afterwards):
    rig.dut.ip(f"route add 5000 as 200 via inet {B[1]} dev eth1", family="mpls")
    rig.confine("FROM-AS2")
    assert rig.dut.run("sysctl", "-n", "net.mpls.conf.eth0.input") == "0\n"
    rig.dut.run("sysctl", "net.mpls.conf.eth0.input=1")
    assert not rig.a.trace(rig.b, INSIDE[1], [5000])
    assert private.drops(rig, "FROM-AS2") == {"unknownLabel": 1}

    rig.dut.stop("zebra")
    assert not rig.a.trace(rig.b, INSIDE[1], [5000])
    rig.dut.ip(f"route replace 5000 as 200 via inet {B[1]} dev eth1", family="mpls")
    rig.dut.ip("link set eth0 xdpgeneric off")
    rig.expect_forwarding(rig.b, INSIDE[1], [5000], [200])
    rig.dut.start("zebra")


def test_an_srv6_leg(rig):
    sid = "2001:db8:5::1"
    rig.set(f"ipv6 route 2001:db8:5::/48 {C[2]}")
    mnh.announce(mnh.peer(rig), U6, PREFIX[2], B[2], mnh.primary(mnh.leg(mnh.sid(sid))))
    outer = wait_for(lambda: rig.a.trace(rig.c, INSIDE[2])).payload
    assert outer[24:40] == wire.ip_address(sid).packed
