# SPDX-License-Identifier: GPL-2.0-or-later
"""The labs of section 6.1 of the namespaces draft. The test forges frames at pe21."""

import pytest

from kit.labs import in_lab
from kit.packets import Port
from kit.waiting import PATIENCE, wait_for
from lablib.traffic import ping

H2, NETWORK, ELSEWHERE = "203.0.113.10", "203.0.113.0/24", "10.12.0.0/16"


class Border:
    def __init__(self, topology):
        wait_for(lambda: ping(topology["h1"], H2), 2 * PATIENCE)
        self.topology, self.asbr = topology, topology["asbr14"]
        self.forger = Port(topology["pe21"], self.asbr, "to-pe21")
        self.target = Port(topology["h2"], topology["pe11"], "lan")

    def label(self, router, family, prefix):
        def received():
            found = self.topology[router].json(f"show bgp ipv4 {family} {prefix}")
            tables = found.values() if family == "vpn" else [found]
            return [path["remoteLabel"] for table in tables for path in table.get("paths", [])]

        return wait_for(received)[0]

    def passes(self, *stack):
        return self.forger.trace(self.target, H2, stack, source="198.51.100.10")

    def expect_drop(self, namespace, *stack):
        def dropped():
            before = self.asbr.namespace(namespace)["drops"]["unknownLabel"]
            passed = self.passes(*stack)
            after = self.asbr.namespace(namespace)
            return not passed and after["drops"]["unknownLabel"] > before and after["offenders"]

        assert wait_for(dropped)[0]["label"] in stack

    def withdraw(self):
        self.topology["pe11"].configure("router bgp", "address-family ipv4 unicast",
                                        f"no network {NETWORK}")


@pytest.fixture
def border(topology):
    return Border(topology)


@in_lab("spoof-option-b")
def test_option_b(border):
    ours, others = border.label("pe21", "vpn", NETWORK), border.label("pe31", "vpn", ELSEWHERE)
    assert border.passes(ours)
    border.expect_drop("FROM-AS2", 999999)
    wait_for(lambda: others in border.asbr.private_labels("FROM-AS3"))
    border.expect_drop("FROM-AS2", others)
    border.withdraw()
    border.expect_drop("FROM-AS2", ours)


@in_lab("spoof-option-c")
def test_option_c(border):
    to_pe11 = border.label("pe21", "unicast", "192.0.2.11/32")
    to_pe12 = border.label("pe31", "unicast", "192.0.2.12/32")
    service = border.label("pe21", "vpn", NETWORK)
    of_pe12 = border.label("pe21", "vpn", ELSEWHERE)
    assert border.passes(to_pe11, service)
    border.expect_drop("FROM-AS2", 999999, service)
    wait_for(lambda: of_pe12 in border.asbr.private_labels("TO-PE12"))
    border.expect_drop("FROM-AS2", to_pe12, of_pe12)

    border.expect_drop("TO-PE11", to_pe11, 999999)
    border.expect_drop("TO-PE11", to_pe11, of_pe12)
    border.withdraw()
    border.expect_drop("TO-PE11", to_pe11, service)
