# SPDX-License-Identifier: GPL-2.0-or-later
"""A generator on one core, and the router that it overloads on another."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from kit import packets
from lablib.model import LabError
from lablib.network import Network
from lablib.node import Node

GENERATOR_CORE, ROUTER_CORE = 0, 1
# UDP from 10.0.1.2 to 203.0.113.1.
PACKET = packets.udp("203.0.113.1", bytes(10), "10.0.1.2")


class Load(NamedTuple):
    interface: str
    labels: list[int]
    # From how many the top label, or the source port, is drawn.
    label_values: int = 1
    flows: int = 1


class Rate(NamedTuple):
    """In Mpps."""

    forwarded: float
    offered: float


def link(node: Node, interface: str) -> Any:
    return json.loads(node.run("ip", "-json", "-statistics", "link", "show", interface))[0]


def napi_threads() -> set[int]:
    return {int(each.parent.name) for each in Path("/proc").glob("[0-9]*/comm")
            if each.exists() and each.read_text().startswith("napi/")}


def prepare(network: Network, *interfaces: str) -> None:
    """Has those interfaces of the router take XDP frames, in threads on its core."""
    router, others = network.node("dut"), napi_threads()
    for name in interfaces:
        router.run("ethtool", "-K", name, "gro", "on")
        router.run("tee", f"/sys/class/net/{name}/threaded", text="1")
    if not napi_threads() - others:
        raise LabError("the kernel's threads are hidden; run this outside a container")
    for thread in napi_threads() - others:
        os.sched_setaffinity(thread, [ROUTER_CORE])
    # Nobody has that address, so the sink discards all kinds of frame alike.
    router.ip([f"neigh replace 10.0.2.{host} dev eth2 lladdr 02:00:00:00:00:77"
               for host in range(2, 10)])


def rate(network: Network, load: Load, seconds: float, native: bool = False) -> Rate:
    """A veth takes a frame from native XDP only if its peer has a program."""
    sink, blast = network.node("sink"), os.environ["BLAST"]
    if native:
        sink.ip([f"link set eth0 xdpdrv object {os.environ['BLAST_PROGRAMS']} program discard"])
    body = b"\x88\x47" + packets.stack(load.labels, 64) if load.labels else b"\x08\x00"
    frame = (link(network.node("dut"), load.interface)["address"].replace(":", "")
             + "020000000099" + (body + PACKET).ljust(48, b"\0").hex())
    varied = (load.label_values, 14, 12) if load.flows == 1 else (load.flows, 32 + len(body), 16)

    before = link(sink, "eth0")["stats64"]["rx"]["packets"]
    sent, took = map(float, network.node("generator").run(
        "taskset", "-c", str(GENERATOR_CORE), blast, load.interface, str(seconds), frame,
        *map(str, varied)).split())
    received = link(sink, "eth0")["stats64"]["rx"]["packets"] - before
    sink.ip(["link set eth0 xdpdrv off"])
    return Rate(received / took / 1e6, sent / took / 1e6)
