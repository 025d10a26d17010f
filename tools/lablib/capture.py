# SPDX-License-Identifier: GPL-2.0-or-later
"""Captures Ethernet frames and takes their label stacks apart."""

import select
import socket
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from lablib.netns import open_socket

ETH_P_ALL = 0x0003
ETH_P_MPLS = 0x8847


class StackEntry(NamedTuple):
    label: int
    traffic_class: int
    ttl: int


@dataclass(frozen=True)
class Frame:
    destination: bytes
    ethertype: int
    stack: list[StackEntry]
    payload: bytes

    @property
    def labels(self) -> list[int]:
        return [entry.label for entry in self.stack]


def parse(data: bytes) -> Frame:
    ethertype, rest = int.from_bytes(data[12:14]), data[14:]
    stack = []
    more = ethertype == ETH_P_MPLS
    while more and len(rest) >= 4:
        word, rest = int.from_bytes(rest[:4]), rest[4:]
        stack.append(StackEntry(word >> 12, word >> 9 & 7, word & 0xFF))
        more = not word & 0x100
    return Frame(data[:6], ethertype, stack, rest)


class Capture:
    """The frames that arrive on an interface in the namespace of a process."""

    def __init__(self, pid: int, interface: str) -> None:
        self.socket = open_socket(pid, socket.AF_PACKET, socket.SOCK_RAW)
        self.socket.bind((interface, ETH_P_ALL))

    def frames(self, seconds: float) -> Iterator[Frame]:
        """Those that wait already, and those that come within that time."""
        deadline = time.monotonic() + seconds
        while select.select([self.socket], [], [], max(deadline - time.monotonic(), 0))[0]:
            try:
                data, address = self.socket.recvfrom(65536)
            except OSError:  # The interface has been down.
                continue
            if address[2] != socket.PACKET_OUTGOING:
                yield parse(data)

    def find(self, marker: bytes, seconds: float) -> Frame | None:
        """The first frame whose payload has the marker."""
        return next((frame for frame in self.frames(seconds) if marker in frame.payload), None)

    def close(self) -> None:
        self.socket.close()
