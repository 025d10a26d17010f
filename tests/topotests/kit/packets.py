# SPDX-License-Identifier: GPL-2.0-or-later
"""Frames built from their RFCs, and a host's interface to send and catch them."""

import contextlib
import os
import struct
import threading
from collections import Counter
from ipaddress import ip_address

from kit.waiting import wait_for
from lablib.capture import Capture

DONT_FRAGMENT = 0x4000


def checksum(data):
    data += bytes(len(data) % 2)
    return 0xFFFF - (sum(struct.unpack(f"!{len(data) // 2}H", data)) % 0xFFFF or 0xFFFF)


def udp(destination, payload, source=None, port=1024, ttl=64, flags=DONT_FRAGMENT):
    target = ip_address(destination)
    origin = ip_address(source or ("10.0.0.2" if target.version == 4 else "2001:db8::2"))
    addresses = origin.packed + target.packed
    datagram = struct.pack("!HHHH", port, 9, 8 + len(payload), 0) + payload
    if target.version == 6:
        return struct.pack("!IHBB", 6 << 28, len(datagram), 17, ttl) + addresses + datagram
    start = struct.pack("!BBHHHBB", 0x45, 0, 20 + len(datagram), 0, flags, ttl, 17)
    return start + checksum(start + addresses).to_bytes(2) + addresses + datagram


def echo_request(source, destination, payload):
    addresses = ip_address(source).packed + ip_address(destination).packed
    ipv6, size = ":" in source, 8 + len(payload)
    kind, rest = bytes([128 if ipv6 else 8, 0]), bytes(4) + payload
    pseudo = (addresses + struct.pack("!II", size, 58)) * ipv6
    message = kind + checksum(pseudo + kind + rest).to_bytes(2) + rest
    if ipv6:
        return struct.pack("!IHBB", 6 << 28, size, 58, 64) + addresses + message
    start = struct.pack("!BBHHHBB", 0x45, 0, 20 + size, 0, 0, 64, 1)
    return start + checksum(start + addresses).to_bytes(2) + addresses + message


def stack(labels, ttl):
    words = [label << 12 | ttl for label in labels]
    words[-1] |= 0x100
    return struct.pack(f"!{len(words)}I", *words)


@contextlib.contextmanager
def flood(port, frames):
    """Sends them in turn, about one a millisecond. Yields a list of those sent so far."""
    sent, done = [], threading.Event()

    def send():
        while not done.wait(0.001):
            sent.append(frames[len(sent) % len(frames)])
            port.capture.socket.send(sent[-1])

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield sent
    finally:
        done.set()
        thread.join()


class Traffic:
    """
    Runs while its block does. A flow is a port, a destination, the labels with which it is
    sent, and those with which it must arrive at the other port.
    """

    def __init__(self, flows, to):
        self.flows, self.to, self.marker = flows, to, os.urandom(8)
        self.rounds, self.arrived, self.wrong = 0, Counter(), []
        self._done, self._thread = threading.Event(), threading.Thread(target=self._run)

    def _count(self, seconds):
        for frame in self._capture.frames(seconds):
            if self.marker in frame.payload:
                index = frame.payload.partition(self.marker)[2][0]
                if frame.labels == self.flows[index][3]:
                    self.arrived[index] += 1
                else:
                    self.wrong.append(frame.labels)

    def _run(self):
        packets = [udp(flow[1], self.marker + bytes([i])) for i, flow in enumerate(self.flows)]
        while not self._done.wait(0.002):
            for packet, (port, _, labels, _) in zip(packets, self.flows):
                port.send(packet, labels)
            self.rounds += 1
            self._count(0)
        self._count(0.3)

    def __enter__(self):
        self._capture = Capture(self.to.host.pid, "eth0")
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._done.set()
        self._thread.join()
        self._capture.close()

    def lost(self):
        """Each flow that has lost packets, and how many."""
        assert self.rounds > 100 and self.wrong == []
        return [(port.host.name, *rest, self.rounds - self.arrived[i])
                for i, (port, *rest) in enumerate(self.flows) if self.arrived[i] != self.rounds]


class Port:
    """A host's eth0, which is wired to an interface of a router."""

    def __init__(self, host, router, interface):
        self.host = host
        self.capture = Capture(host.pid, "eth0")
        self.router_mac = bytes.fromhex(router.link(interface)["address"].replace(":", ""))

    def reopen(self):
        """After the interface has been down."""
        self.capture.close()
        self.capture = Capture(self.host.pid, "eth0")

    def send(self, packet, labels=(), ttl=64):
        if labels:
            body = b"\x88\x47" + stack(labels, ttl) + packet
        else:
            body = (b"\x08\x00" if packet[0] >> 4 == 4 else b"\x86\xdd") + packet
        self.capture.socket.send(self.router_mac + b"\x02\0\0\0\0\x99" + body)

    def drain(self):
        return list(self.capture.frames(0))

    def trace(self, to, destination, labels=(), size=0, **fields):
        """Sends one packet, and returns its frame at the other port, or None."""
        marker = os.urandom(8)
        to.drain()
        self.send(udp(destination, marker.ljust(size, b"."), **fields), labels)
        return to.capture.find(marker, 0.3)

    def labels_at(self, to, destination, labels=(), **fields):
        frame = self.trace(to, destination, labels, **fields)
        return frame and frame.labels

    def spread(self, ports, destination, labels=(), flows=64):
        """For each port, the stacks with which the flows arrive. Waits until none is lost."""

        def attempt():
            marker = os.urandom(8)
            seen = [[] for _ in ports]
            for flow in range(flows):
                self.send(udp(destination, marker, port=1024 + flow), labels)
                for port, stacks in zip(ports, seen):
                    stacks += [tuple(f.labels) for f in port.drain() if marker in f.payload]
            return sum(map(len, seen)) == flows and [set(stacks) for stacks in seen]

        return wait_for(attempt)
