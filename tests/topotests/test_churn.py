# SPDX-License-Identifier: GPL-2.0-or-later
"""
Random announcements, withdrawals, flaps and changes of configuration, against a small model.
$SEED and $STEPS make other and longer runs.
"""

import os
import random
import re
from collections import namedtuple

from kit import mnh, private, wire
from kit.rig import B, BGP, C, CLIENT, FAR, FAR_HOST, SELF, STACKS
from kit.waiting import wait_equal
from kit.wire import CT4, LCU4, LU4, MPLS_VPN, VPN4

SEED, STEPS = int(os.environ.get("SEED", 1)), int(os.environ.get("STEPS", 240))
STEPS_A_CHECK = 40
FAMILIES = [LU4, VPN4, LCU4, CT4, MPLS_VPN]
NUMBERS = range(4)

# Its next hop, its labels, and that of the only leg of its MNH, if it has one.
Route = namedtuple("Route", "next_hop labels leg")

TOGGLES = {
    "tunnel": [BGP, f"transport-tunnel {FAR_HOST[1]} color 100 nexthop {C[1]} label 900"],
    "route": [f"ip route {FAR_HOST[1]} {B[1]} label 800"],
    "import": ["mpls namespace RED", "rt import 65000:1"],
    **{f"backup {family}": [BGP, f"address-family {family.command}", "install backup-path"]
       for family in FAMILIES[:-1]},
    "alternative": [BGP, "address-family ipv4 labeled-unicast", "label alternative extra-domain"],
}


def prefix(family, number):
    """LCU and CT share their labels, so each family has prefixes of its own."""
    return f"11.{FAMILIES.index(family)}.{number}.0/24"


class Model:
    """A sender with a higher index has a higher local preference."""

    def __init__(self):
        self.routes, self.on, self.down = {}, set(), set()

    def way(self, family, route):
        """The port and the stack of packets along it, or None."""
        address = route.leg or route.next_hop
        port, tunnel = {B[1]: "b", C[1]: "c"}.get(address), []
        if address == FAR[1]:
            source = "tunnel" if family.is_transport else "route"
            port, tunnel = ("c", [900]) if family.is_transport else ("b", [800])
            if source not in self.on:
                return None
        return None if port in self.down else (port, tunnel + route.labels)

    def forwarding(self, family, number):
        ways = [self.way(family, route) for (_, its_family, its_number), route
                in sorted(self.routes.items(), key=lambda item: -item[0][0])
                if (its_family, its_number) == (family, number)]
        # FRR counts a VPN route as valid whatever its next hop.
        return next(filter(None, ways[:1] if family == VPN4 else ways), None)


class Churn:
    def __init__(self, rig):
        self.rig, self.model, self.random = rig, Model(), random.Random(SEED)
        rig.set(BGP, "bgp label-retention 0")
        self.context = rig.namespace("RED")
        self.offer = mnh.CAPABILITY + wire.multiple_labels(16, FAMILIES)
        self.senders = [rig.connect(rig.neighbor(CLIENT, STACKS, families=FAMILIES,
                                                 session=[mnh.ENABLED]), self.offer)
                        for _ in range(3)]
        self.client = rig.peer(SELF, families=FAMILIES[:-1])

    def key(self):
        choose = self.random.choice
        return choose(range(len(self.senders))), choose(FAMILIES), choose(NUMBERS)

    def announce(self):
        index, family, number = key = self.key()
        addresses = [B[1], C[1], FAR[1]]
        route = self.model.routes[key] = Route(
            self.random.choice(addresses),
            self.random.sample(range(100, 104), self.random.randint(1, 2)),
            self.random.choice(addresses + [None] * 6))
        legs = [mnh.leg(route.leg)] if route.leg else []
        if family.is_private:
            private.announce(self.senders[index], 1000 + number, route.next_hop, *legs,
                             field=route.labels, local_pref=100 + index)
            return
        self.senders[index].announce(
            family, wire.nlri(family, prefix(family, number), route.labels), route.next_hop,
            100 + index, mnh.attribute(family, route.next_hop, mnh.primary(*legs)) * len(legs))

    def withdraw(self):
        index, family, number = key = self.key()
        self.model.routes.pop(key, None)
        self.senders[index].withdraw(family, wire.private_nlri(family, 1000 + number)
                                     if family.is_private else
                                     wire.nlri(family, prefix(family, number)))

    def flap_session(self):
        index = self.key()[0]
        self.model.routes = {key: each for key, each in self.model.routes.items()
                             if key[0] != index}
        self.rig.connect(self.senders[index], self.offer)

    def flip_link(self, name=None):
        name = name or self.random.choice("bc")
        self.model.down ^= {name}
        port = getattr(self.rig, name)
        port.host.ip(f"link set eth0 {'down' if name in self.model.down else 'up'}")
        if name not in self.model.down:
            port.reopen()

    def toggle(self, name=None):
        name = name or self.random.choice(list(TOGGLES))
        self.model.on ^= {name}
        *node, line = TOGGLES[name]
        self.rig.dut.configure(*node, line if name in self.model.on else f"no {line}")

    def step(self):
        self.random.choices([self.announce, self.withdraw, self.flap_session, self.flip_link,
                             self.toggle], [30, 8, 1, 2, 4])[0]()

    def check_route(self, family, number):
        way, rig = self.model.forwarding(family, number), self.rig
        name, address = prefix(family, number), prefix(family, number).replace("0/24", "7")
        if family.is_private:
            way = way if "import" in self.model.on else None
            wait_equal(lambda: 1000 + number in rig.dut.private_labels("RED"), bool(way))
            if way:
                rig.expect_forwarding(getattr(rig, way[0]), address, [self.context, 1000 + number],
                                      way[1] + [1000 + number])
        elif way:
            rig.expect_local_label(self.client, family, name, getattr(rig, way[0]), way[1])
            if family == LU4:
                rig.expect_forwarding(getattr(rig, way[0]), address, [], way[1])
        elif family != VPN4 or not any(f"backup {family}" == each for each in self.model.on):
            self.client.expect_gone(family, name)

    def check(self):
        for family in FAMILIES:
            wait_equal(lambda: self.rig.dut.json(f"show bgp {family.command}").get("totalPaths", 0),
                       sum(key[1] == family for key in self.model.routes))
            for number in NUMBERS:
                self.check_route(family, number)
        self.rig.dut.expect_verified()

    def undo(self):
        for name in list(self.model.down):
            self.flip_link(name)
        for name in list(self.model.on):
            self.toggle(name)
        for sender in self.senders:
            self.rig.connect(sender, self.offer)


def memory(rig):
    """The modules' allocations. Links are a cache, and the rest of a neighbor stays with it."""
    counts = re.findall(r"(?m)^(Labelplane .*?) *: +(\d+)", rig.dut.vtysh("show memory"))
    return [(name, count) for name, count in counts
            if int(count) and name not in ("Labelplane link", "Labelplane peer")]


def test_churn(rig):
    churn = Churn(rig)
    baseline = rig.dut.labels_in_use(), memory(rig)
    try:
        for step in range(1, STEPS + 1):
            churn.step()
            if step % STEPS_A_CHECK == 0:
                churn.check()
    finally:
        churn.undo()
    wait_equal(lambda: (rig.dut.labels_in_use(), memory(rig)), baseline)


def test_verify_finds_what_is_changed_behind_zebras_back(rig):
    rig.lsp(100, B[1], 200)
    rig.set(f"ip route 11.0.0.0/24 {B[1]} label 300")
    clean = {"labels": 1, "routes": 1, "entries": 2, "differenceCount": 0, "differences": []}
    wait_equal(lambda: rig.dut.json("show mpls dataplane verify"), clean)

    shortcuts = rig.dut.bpf_map("eth0", "shortcuts")
    for label in 100, 101:
        rig.dut.run("bpftool", "map", "update", "id", shortcuts, "key", label, 0, 0, 0,
                    "value", *[9] * 8)
    _, output = rig.dut.attempt("vtysh", "-c", "show mpls dataplane verify")
    assert "100 of global has another shortcut" in output and "shortcuts that nobody" in output

    entries = rig.dut.bpf_map("eth0", "entries")
    rig.dut.run("bpftool", "map", "delete", "id", entries, "key",
                *bytes(4), *(100).to_bytes(4, "little"))
    _, output = rig.dut.attempt("vtysh", "-c", "show mpls dataplane verify")
    assert "entry 100 of global is not in the map" in output
    rig.dut.run("bpftool", "map", "update", "id", shortcuts, "key", 101, 0, 0, 0,
                "value", *bytes(8))
