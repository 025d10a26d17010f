# SPDX-License-Identifier: GPL-2.0-or-later
"""Captures in the file format of tcpdump and Wireshark."""

import json
import struct
import time
from typing import Any, BinaryIO

from lablib.capture import Capture
from lablib.model import LabError
from lablib.network import WIRES, Network
from lablib.node import Node

SNAP_LENGTH = 1 << 18
HEADER = struct.pack("=IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, SNAP_LENGTH, 1)


def record(frame: bytes) -> bytes:
    seconds, microseconds = divmod(time.time_ns() // 1000, 10**6)
    return struct.pack("=IIII", seconds, microseconds, len(frame), len(frame)) + frame


def _links(node: Node) -> dict[str, Any]:
    return {each["ifname"]: each for each in json.loads(node.run("ip", "-json", "link", "show"))}


def tap(network: Network, name: str, interface: str) -> Capture:
    """On the link's bridge if it has one, since XDP hides labeled frames on a router."""
    node, wires = network.node(name), network.node(WIRES)
    links = _links(node)
    if interface not in links:
        raise LabError(f'{name} has no interface "{interface}"; it has {", ".join(links)}')
    own = links[interface]
    for port in _links(wires).values():
        if (port["ifindex"], port.get("link_index")) == (own.get("link_index"), own["ifindex"]):
            return Capture(wires.pid, port["ifname"])
    return Capture(node.pid, interface)


def write(capture: Capture, file: BinaryIO) -> None:
    """Both directions, until it is interrupted."""
    file.write(HEADER)
    while True:
        file.flush()
        file.write(record(capture.socket.recv(SNAP_LENGTH)))
