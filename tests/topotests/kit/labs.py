# SPDX-License-Identifier: GPL-2.0-or-later
"""What the tests of labs share. Each lab has a host h1."""

import contextlib
import os
import socket
from collections import Counter

import pytest

from lablib.netns import open_socket


def in_lab(name):
    return pytest.mark.parametrize("topology", [name], indirect=True)


def flows(topology, address, links, count):
    """How many of that many UDP flows cross each link with each stack."""
    marker, seen = os.urandom(8), Counter()
    captures = [topology.capture(link, 0) for link in links]
    with open_socket(topology["h1"].pid, socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for flow in range(count):
            sender.sendto(marker, (address, 1024 + flow))
            for number, capture in enumerate(captures * (flow % 20 == 19), 1):
                seen.update((number, *frame.labels) for frame in capture.frames(0)
                            if marker in frame.payload)
    for capture in captures:
        capture.close()
    return seen


@contextlib.contextmanager
def cut(node, interface):
    node.ip(f"link set {interface} down")
    try:
        yield
    finally:
        node.ip(f"link set {interface} up")
