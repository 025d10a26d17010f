# SPDX-License-Identifier: GPL-2.0-or-later
"""BGP sessions for many routes. They handle whole UPDATEs, so that Python is no bottleneck."""

import socket
from collections.abc import Iterator

from kit import wire
from lablib.netns import open_socket
from lablib.network import wait_for
from lablib.node import Node

ASN = 65000
INTERNAL = b"".join(wire.attribute(0x40, code, value)
                    for code, value in ((1, b"\0"), (2, b""), (5, (100).to_bytes(4))))
# Leaves room for what a reflector adds.
NLRI_OCTETS = 3900


def host_routes(family: wire.Family, count: int, color: int = wire.RED,
                label: int | None = None) -> list[bytes]:
    """For 11.0.0.0/32 and on. Without a label, each has its own."""
    sample = wire.nlri(family, "11.0.0.0/32", [16], color=color)
    key = color.to_bytes(8) if family.safi == 128 else sample[4:-4]
    return [sample[:1] + ((label or 16 + number) << 4 | 1).to_bytes(3) + key
            + (11 << 24 | number).to_bytes(4) for number in range(count)]


def updates(family: wire.Family, routes: list[bytes], next_hop: str, attributes: bytes) -> bytes:
    each = (NLRI_OCTETS - len(attributes)) // len(routes[0])
    return b"".join(
        wire.update(wire.mp_reach(family, next_hop, b"".join(routes[start:start + each]))
                    + attributes)
        for start in range(0, len(routes), each))


class Session:
    """It is established once it is made."""

    def __init__(self, host: Node, address: str, router: str, family: wire.Family,
                 capabilities: bytes = b"") -> None:
        capabilities += wire.capability(64, bytes(2))

        def attempt() -> bool:
            self.socket = open_socket(host.pid, socket.AF_INET, socket.SOCK_STREAM)
            self.socket.settimeout(600)
            self.socket.bind((address, 0))
            self._stream = self.socket.makefile("rb", 1 << 20)
            try:
                self.socket.connect((router, 179))
                self.socket.sendall(wire.open_message(ASN, address, [family], capabilities)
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

    def announcements(self) -> Iterator[bytes]:
        """The NLRI field of each UPDATE that announces."""
        for kind, body in self._messages():
            if kind == wire.UPDATE and (reach := wire.attributes(body).get(wire.MP_REACH)):
                yield reach[5 + reach[3]:]
