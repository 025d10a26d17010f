# SPDX-License-Identifier: GPL-2.0-or-later
"""Frames that circle between a generator on one core and a router on another."""

import json
import os
from pathlib import Path
from typing import NamedTuple

from kit import packets
from lablib.model import LabError
from lablib.network import Network
from lablib.node import Node

GENERATOR_CORE, ROUTER_CORE = 0, 1
# The router's interface toward its next hops, and the generator's other end of that link.
BACK = "eth2"
PACKET = packets.udp("203.0.113.1", bytes(10), "10.0.1.2")


class Load(NamedTuple):
    interface: str
    labels: list[int]
    # From how many the top label, or the source port, is drawn.
    label_values: int = 1
    flows: int = 1


class Rate(NamedTuple):
    # In a second of the router's own processor time, so that the generator sets no limit.
    packets: float
    # The share of the time in which the router's core had frames to work on.
    busy: float


def napi_threads() -> set[Path]:
    return {each.parent for each in Path("/proc").glob("[0-9]*/comm")
            if each.exists() and each.read_text().startswith("napi/")}


def receive_on(core: int, node: Node, *interfaces: str) -> set[Path]:
    """Has those interfaces take XDP frames, in threads on that core. Returns the threads."""
    others = napi_threads()
    for name in interfaces:
        node.run("ethtool", "-K", name, "gro", "on")
        node.run("tee", f"/sys/class/net/{name}/threaded", text="1")
    threads = napi_threads() - others
    if not threads:
        raise LabError("the kernel's threads are hidden; run this outside a container")
    for thread in threads:
        os.sched_setaffinity(int(thread.name), [core])
    return threads


class Circuit:
    def __init__(self, network: Network, *interfaces: str) -> None:
        self.router, self.generator = network.node("dut"), network.node("generator")
        self.threads = receive_on(ROUTER_CORE, self.router, *interfaces)
        receive_on(GENERATOR_CORE, self.generator, BACK)
        # The generator polls, so that the router does not pay for waking it.
        for setting, value in ("napi_defer_hard_irqs", 100), ("gro_flush_timeout", 10_000):
            self.generator.run("tee", f"/sys/class/net/{BACK}/{setting}", text=str(value))
        self.router.ip([f"neigh replace 10.0.2.{host} dev {BACK} lladdr 02:00:00:00:00:77"
                        for host in range(2, 10)])

    def _busy_seconds(self) -> float:
        return sum(int((each / "schedstat").read_text().split()[0]) for each in self.threads) / 1e9

    def rate(self, load: Load, seconds: float) -> Rate:
        link = json.loads(self.router.run("ip", "-json", "link", "show", load.interface))[0]
        head = b"\x88\x47" + packets.stack(load.labels, 64) if load.labels else b"\x08\x00"
        frame = (link["address"].replace(":", "") + "020000000099"
                 + (head + PACKET).ljust(48, b"\0").hex())
        varied = (load.flows, 32 + len(head), 16) if load.flows > 1 else (load.label_values, 14, 12)

        before = self._busy_seconds()
        count = int(self.generator.run("taskset", "-c", str(GENERATOR_CORE), os.environ["BLAST"],
                                       load.interface, BACK, str(seconds), frame,
                                       *map(str, varied)))
        busy = self._busy_seconds() - before
        return Rate(count / busy if busy else 0, busy / seconds)
