# SPDX-License-Identifier: GPL-2.0-or-later
"""BGP sessions for many routes. They handle whole UPDATEs, so that Python is no bottleneck."""

import io
import socket
from collections.abc import Iterable, Iterator

from kit import wire
from lablib.netns import open_socket
from lablib.network import wait_for
from lablib.node import Node

ASN = 65000
INTERNAL = b"".join(wire.attribute(0x40, code, value)
                    for code, value in ((1, b"\0"), (2, b""), (5, (100).to_bytes(4))))
# Leaves room for what a reflector adds.
NLRI_OCTETS = 3900
EXTENDED_LENGTH = 0x10


def host_routes(family: wire.Family, count: int, color: int = wire.RED) -> list[bytes]:
    """For 11.0.0.0/32 and on. Each has a label of its own."""
    sample = wire.nlri(family, "11.0.0.0/32", [16], color=color)
    key = color.to_bytes(8) if family.safi == 128 else sample[4:-4]
    return [sample[:1] + (16 + number << 4 | 1).to_bytes(3) + key
            + (11 << 24 | number).to_bytes(4) for number in range(count)]


def updates(family: wire.Family, routes: list[bytes], next_hop: str, attributes: bytes) -> bytes:
    each = (NLRI_OCTETS - len(attributes)) // len(routes[0])
    return b"".join(
        wire.update(wire.mp_reach(family, next_hop, b"".join(routes[start:start + each]))
                    + attributes)
        for start in range(0, len(routes), each))


def private_labels(namespace: int, labels: Iterable[int], more: bytes = b"") -> bytes:
    routes = [wire.private_nlri(wire.MPLS_VPN, label, [3], namespace) for label in labels]
    target = wire.attribute(0xC0, wire.EXTENDED_COMMUNITIES, wire.target(namespace))
    return updates(wire.MPLS_VPN, routes, "10.0.2.2", INTERNAL + target + more)


class Session:
    """It is established once it is made."""

    def __init__(self, host: Node, address: str, router: str, family: wire.Family,
                 capabilities: bytes = b"", hold_time: int = 0) -> None:
        capabilities += wire.graceful_restart(families=[family])

        def attempt() -> bool:
            self.socket = open_socket(host.pid, socket.AF_INET, socket.SOCK_STREAM)
            self.socket.settimeout(600)
            self.socket.bind((address, 0))
            self._stream = io.BufferedReader(socket.SocketIO(self.socket, "rb"), 1 << 20)
            try:
                self.socket.connect((router, 179))
                self.socket.sendall(
                    wire.open_message(ASN, address, [family], capabilities, hold_time)
                    + wire.message(wire.KEEPALIVE))
                # The first one is End-of-RIB.
                return any(kind == wire.UPDATE for kind, _ in self._messages())
            except ConnectionError:
                return False

        wait_for(attempt, f"the session of {address}")

    def _messages(self) -> Iterator[tuple[int, bytes]]:
        while head := self._stream.read(19):
            yield head[18], self._stream.read(int.from_bytes(head[16:18]) - 19)
        raise ConnectionError("the router has closed the session")

    def receive(self, octets: int) -> int:
        """Until that much NLRI is announced. Returns the number of UPDATEs."""
        count, data, start = 0, b"", 0
        while octets > 0:
            more = self._stream.read1(1 << 20)
            if not more:
                raise ConnectionError("the router has closed the session")
            data, start = data[start:] + more, 0
            size = len(data)
            # BIRD sends an UPDATE for each label, so this makes no call and no copy.
            while start + 19 <= size:
                end = start + (data[start + 16] << 8 | data[start + 17])
                if end > size:
                    break
                at = start + 23 if data[start + 18] == wire.UPDATE else end
                while at < end:
                    value = at + (4 if data[at] & EXTENDED_LENGTH else 3)
                    length = data[value - 1] | (data[at + 2] << 8 if value == at + 4 else 0)
                    if data[at + 1] == wire.MP_REACH:
                        octets -= length - 5 - data[value + 3]
                        count += 1
                        break
                    at = value + length
                start = end
        return count
