# SPDX-License-Identifier: GPL-2.0-or-later
"""bgpd and zebra are killed under traffic, with graceful restart and without."""

import signal

import pytest

from kit import mnh, private, wire
from kit.packets import Traffic
from kit.rig import B, BGP, CLIENT, FAR, FAR_HOST, SELF, STACKS
from kit.waiting import wait_equal, wait_for
from kit.wire import BLUE, LU4, MPLS_VPN, RED, VPN4

FAMILIES = [*wire.FAMILIES, MPLS_VPN]
OFFER = mnh.CAPABILITY + wire.multiple_labels(16, FAMILIES) + wire.graceful_restart(False, FAMILIES)
GRACEFUL = "bgp graceful-restart", "bgp graceful-restart preserve-fw-state"
KEEPING = "-M labelplane -K25"
OVER_STATIC, OVER_BGP, OVER_POLICY = "192.0.2.11", "192.0.2.12", "192.0.2.13"
KEPT, DROPPED = 0, 1


def prefix(family, number):
    index = FAMILIES.index(family)
    return f"11.{index}.{number}.0/24" if family.afi == 1 else f"2001:db8:11{index}{number}::/48"


def inside(network):
    return network.split("/")[0].removesuffix("0") + "7"


class Network:
    """Routes of every kind. Traffic for those that are KEPT enters at a and c, and leaves at b."""

    def __init__(self, rig, *settings):
        self.rig = rig
        for line in settings:
            rig.set(BGP, line)
        rig.set(f"ip route {OVER_STATIC}/32 {B[1]} label 800")
        rig.lsp(16001, B[1], 700)
        rig.sr_policy(BLUE, OVER_POLICY, 16001)
        rig.tunnel(FAR_HOST[1], RED, B[1], "900")
        self.context = rig.namespace("RED", *private.RED,
                                     f"private-label 2000 swap address {B[1]} label 600")
        rig.namespace("FROM-C")
        rig.confine("FROM-C", "eth2")
        self.sender = rig.neighbor(CLIENT, STACKS, families=FAMILIES, session=[mnh.ENABLED])
        self.client = rig.neighbor(SELF, STACKS, families=FAMILIES)
        self.tied = rig.neighbor(SELF, families=[VPN4], session=["mpls-namespace FROM-C"])
        rig.dut.vtysh("write memory")
        self.connect([KEPT, DROPPED])

    def connect(self, numbers):
        """The order of the routes is not the same twice, and so neither is that of their labels."""
        for speaker in self.client, self.tied, self.sender:
            self.rig.connect(speaker, OFFER)
        for speaker in self.client, self.tied:
            for family in speaker.families:
                speaker.end_of_rib(family)

        for family in wire.FAMILIES[::1 if DROPPED in numbers else -1]:
            for number in numbers:
                self.sender.announce(family, wire.nlri(family, prefix(family, number),
                                                       [100 + number, 200]), B[family.afi])
        for number in numbers:
            private.announce(self.sender, 1000 + number, B[1], field=[500])
        self.announce_recursive()
        for family in FAMILIES:
            self.sender.end_of_rib(family)

    def announce_recursive(self):
        """Each comes ahead of what it resolves over."""
        def announce(third, next_hop, **options):
            self.sender.announce(LU4, wire.nlri(LU4, f"12.0.{third}.0/24", [300]), next_hop,
                                 **options)

        announce(0, OVER_STATIC)
        announce(1, OVER_BGP)
        announce(2, FAR[1], communities=wire.color_community(RED))
        announce(3, OVER_POLICY, communities=wire.color_community(BLUE))
        announce(4, "192.0.2.14", communities=wire.color_community(RED))
        mnh.announce(self.sender, LU4, "12.0.5.0/24", B[1], mnh.primary(
            mnh.leg(B[1], mnh.labels(400), action=mnh.PUSH),
            mnh.leg(OVER_STATIC, mnh.labels(400), action=mnh.PUSH, preference=1)))
        self.sender.announce(LU4, wire.nlri(LU4, f"{OVER_BGP}/32", [850]), B[1])
        self.sender.announce_colored(wire.CT4, "192.0.2.14/32", RED, [950], FAR[1])

    def labels(self, number):
        return {family: self.client.expect(family, prefix(family, number)).labels
                for family in wire.FAMILIES}

    def flows(self):
        """Each is a port, a destination, the labels there, and those wanted at b."""
        a, to = self.rig.a, "11.0.0.7"
        flows = [(a, to, labels, [100, 200]) for labels in self.labels(KEPT).values()]
        flows += [(a, inside(prefix(family, KEPT)), [], [100, 200]) for family in (LU4, wire.LU6)]
        flows += [(a, to, [self.context, 1000], [500, 1000]), (a, to, [self.context, 2000], [600]),
                  (a, to, [16001], [700]), (a, OVER_STATIC, [], [800]),
                  (self.rig.c, to, self.tied.expect(VPN4, prefix(VPN4, KEPT)).labels, [100, 200])]
        for third, stack in enumerate([[800, 300], [850, 300], [900, 300], [700, 300],
                                       [900, 950, 300], [400]]):
            local = self.client.expect(LU4, f"12.0.{third}.0/24").labels
            flows += [(a, f"12.0.{third}.7", [], stack), (a, to, local, stack)]
        return flows

    def expect_forwarding(self):
        wait_equal(lambda: [flow for flow in self.flows()
                            if flow[0].labels_at(self.rig.b, *flow[1:3]) != flow[3]], [])

    def traffic(self):
        self.expect_forwarding()
        return Traffic(self.flows(), self.rig.b)

    def expect_swept(self, labels):
        dut = self.rig.dut
        wait_equal(lambda: {label for [label] in labels.values()} & set(dut.labels()), set())
        wait_equal(lambda: dut.private_labels("RED"), {1000, 2000})
        wait_equal(lambda: dut.ip(f"route show {prefix(LU4, DROPPED)}"), "")
        dut.expect_verified()
        self.expect_forwarding()


@pytest.fixture
def saved(rig):
    """The tests write their configuration, which rig.finish() then undoes."""
    yield
    rig.finish()
    rig.dut.vtysh("write memory")
    rig.restart("zebra")
    rig.restart("bgpd")


def test_bgpd_restarts_gracefully(rig, saved):
    """Also with a zebra that is younger than it."""
    network = Network(rig, *GRACEFUL)
    rig.restart("zebra")
    network.expect_forwarding()
    kept, dropped = network.labels(KEPT), network.labels(DROPPED)
    with network.traffic() as traffic:
        rig.restart("bgpd", how=signal.SIGKILL)
        network.connect([KEPT])
        assert network.labels(KEPT) == kept
        assert rig.dut.namespace("RED")["contextLabel"] == network.context
        network.expect_swept(dropped)
    assert not traffic.lost(), f"{traffic.lost()} {rig.dut.json('show mpls dataplane drops')}"
    assert network.client.withdrawals() == []


def test_no_end_of_rib_goes_out_before_the_routes_are_back(rig, saved):
    """Or the client would drop the stale routes."""
    network = Network(rig, *GRACEFUL)
    network.labels(KEPT)
    # bgpd takes a moment to record a session.
    wait_for(lambda: rig.about(network.sender)["bgpTimerUpMsec"] >= 2000)
    rig.restart("bgpd", how=signal.SIGKILL)
    rig.connect(network.client, OFFER)
    for family in FAMILIES:
        network.client.end_of_rib(family)
    wait_for(lambda: rig.about(network.client)["bgpTimerUpMsec"] >= 3000)
    assert network.client.received(wire.UPDATE) == []
    network.connect([KEPT])
    network.expect_forwarding()


def test_a_trace_goes_on_while_bgpd_is_away(rig, saved):
    network = Network(rig, *GRACEFUL)
    network.expect_forwarding()
    command = f"show mpls trace interface eth0 labels {network.context}/2000"
    rig.dut.stop("bgpd", signal.SIGKILL)
    try:
        wait_equal(lambda: [step.get("sourcesUnknown") for step in rig.dut.json(command)["steps"]],
                   ["the bgpd that made it has gone"] * 2)
        assert rig.dut.json(command)["steps"][1]["legs"][0]["labels"] == [600]
    finally:
        rig.dut.start("bgpd")
    network.connect([KEPT])
    wait_equal(lambda: [step.get("sourceCount") for step in rig.dut.json(command)["steps"]], [1, 1])


def test_what_bgpd_leaves_goes_if_it_stays_away(rig, saved):
    network = Network(rig, *GRACEFUL, "bgp graceful-restart rib-stale-time 2")
    network.expect_forwarding()
    rig.dut.stop("bgpd", signal.SIGKILL)
    try:
        wait_equal(lambda: set(rig.dut.labels()), {16001})
        wait_equal(lambda: rig.dut.ip("route show proto bgp"), "")
        wait_equal(lambda: rig.dut.private_labels("RED"), set())
        assert "bgp" not in rig.dut.vtysh("show debugging label-table")
    finally:
        rig.dut.run("rm", "/run/frr/bgpd.labels")
        rig.dut.start("bgpd")


def test_a_clean_stop_of_bgpd_leaves_nothing(rig, saved):
    network = Network(rig, *GRACEFUL)
    network.expect_forwarding()
    rig.dut.stop("bgpd")
    try:
        wait_equal(lambda: set(rig.dut.labels()), {16001})
        wait_equal(lambda: rig.dut.private_labels("RED"), set())
        assert "labels" not in rig.dut.run("ls", "/run/frr")
    finally:
        rig.dut.start("bgpd")


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "retaining"])
def test_zebra_restarts_gracefully(rig, saved, how):
    rig.restart("zebra", "-M labelplane --retain")
    network = Network(rig)
    kept, dropped = network.labels(KEPT), network.labels(DROPPED)
    with network.traffic() as traffic:
        rig.dut.stop("zebra", how)
        for family in wire.FAMILIES:
            network.sender.withdraw(family, wire.nlri(family, prefix(family, DROPPED)))
            network.client.expect_gone(family, prefix(family, DROPPED))
        private.withdraw(network.sender, 1000 + DROPPED)
        network.client.expect_gone(MPLS_VPN, (1, 1000 + DROPPED))
        withdrawals = list(network.client.withdrawals())
        rig.dut.start("zebra", KEEPING)
        wait_for(lambda: not rig.dut.json("show mpls dataplane")["restarting"])
        network.expect_swept(dropped)
    assert not traffic.lost(), f"{traffic.lost()} {rig.dut.json('show mpls dataplane drops')}"
    assert network.labels(KEPT) == kept and network.client.withdrawals() == withdrawals


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["killed", "as-by-watchfrr"])
def test_both_restart_gracefully(rig, saved, how):
    network = Network(rig, *GRACEFUL)
    kept, dropped = network.labels(KEPT), network.labels(DROPPED)
    with network.traffic() as traffic:
        rig.dut.stop("zebra", signal.SIGKILL)
        rig.dut.stop("bgpd", how)
        rig.dut.start("zebra", KEEPING, boot=False)
        [step] = rig.dut.json("show mpls trace interface eth0 labels 16001")["steps"]
        assert step["legs"] and step["sourcesUnknown"] == "the zebra that made it has gone"
        rig.dut.start("bgpd")
        network.connect([KEPT])
        assert network.labels(KEPT) == kept
        wait_for(lambda: not rig.dut.json("show mpls dataplane")["restarting"])
        network.expect_swept(dropped)
    assert not traffic.lost(), f"{traffic.lost()} {rig.dut.json('show mpls dataplane drops')}"


def test_maps_of_another_layout_are_built_anew(rig, saved):
    network = Network(rig)
    network.expect_forwarding()
    entries, layout = (rig.dut.bpf_map("labelplane1", name) for name in ("entries", "layout"))
    rig.dut.stop("zebra", signal.SIGKILL)
    rig.dut.run("bpftool", "map", "update", "id", layout, "key", *bytes(4), "value", *[99] * 8)
    rig.dut.start("zebra", KEEPING)
    assert "another layout" in rig.dut.log("zebra")
    assert rig.dut.bpf_map("labelplane1", "entries") != entries
    network.expect_forwarding()


@pytest.mark.parametrize("daemon", ["bgpd", "zebra"])
def test_without_graceful_restart_all_converges(rig, saved, daemon):
    network = Network(rig)
    network.expect_forwarding()
    rig.restart(daemon, how=signal.SIGKILL)
    if daemon == "bgpd":
        network.connect([KEPT])
    network.context = wait_for(lambda: rig.dut.namespace("RED").get("contextLabel"))
    network.expect_forwarding()
    rig.dut.expect_verified()
