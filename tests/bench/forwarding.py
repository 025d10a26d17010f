# SPDX-License-Identifier: GPL-2.0-or-later
"""Frames of 64 octets on one core; see doc/performance.md."""

import os
import subprocess

from common import compare, report, running, show, wait_for_labels, wait_until_idle
from feed import Session, private_labels
from frames import Circuit, Load
from kit import mnh, wire

ROUNDS = 21
SECONDS = 0.5
# What a million labels take for their shortcuts, and for their counters on one core.
MILLION_MEGABYTES = 8 + 16
MILLION = range(16, 1_000_016)
WEIGHTED = MILLION.stop
IP, SWAP = "kernel IPv4 forwarding", "label swap"


def table() -> bytes:
    legs = (mnh.leg(f"10.0.2.{2 + n}", mnh.labels(200 + n), mnh.share(1 + n), action=mnh.SWAP)
            for n in range(8))
    return private_labels(0, MILLION) + private_labels(
        0, [WEIGHTED], mnh.attribute(wire.MPLS_VPN, "10.0.2.2", mnh.primary(*legs)))


def measure(mode: str, messages: bytes) -> None:
    with running("swap", zebra_module=f"labelplane:xdp-mode={mode}") as network:
        router = network.node("dut")
        circuit = Circuit(network, "eth0", "eth1", "eth3")
        session = Session(network.node("generator"), "10.0.0.2", "10.0.0.1", wire.MPLS_VPN,
                          mnh.CAPABILITY)
        session.socket.sendall(messages)
        wait_for_labels(router, len(MILLION) + 3)
        wait_until_idle(router)
        context = show(router, "namespace N0")["N0"]["contextLabel"]
        loads = {
            IP: Load("eth1", []),
            SWAP: Load("eth0", [1_040_000]),
            "context lookup": Load("eth0", [context, 16]),
            "eight weighted legs": Load("eth3", [WEIGHTED], flows=50_000),
            "a million labels at random": Load("eth3", [MILLION.start], len(MILLION)),
        }
        rounds = [{name: circuit.rate(load, SECONDS) for name, load in loads.items()}
                  for _ in range(ROUNDS)]

    rates = {name: [each[name].packets / 1e6 for each in rounds] for name in loads}
    for name in loads:
        report(f"{mode}: {name}", rates[name], "Mpps")
    for name in list(loads)[1:]:
        beside = IP if name == SWAP else SWAP
        compare(f"{mode}: {name} / {beside}", rates[name], rates[beside])
    report(f"{mode}: the router's core is busy",
           [100 * rate.busy for each in rounds for rate in each.values()], "%")


if __name__ == "__main__":
    print(f"Frames of 64 octets; medians of {ROUNDS} rounds of {SECONDS} s, with their range")
    updates = table()
    for xdp_mode in "generic", "native":
        measure(xdp_mode, updates)
    chase = [os.environ["CHASE"], str(MILLION_MEGABYTES)]
    report(f"one load from {MILLION_MEGABYTES} MB",
           [float(subprocess.check_output(chase)) for _ in range(ROUNDS)], "ns")
