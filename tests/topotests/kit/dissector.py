# SPDX-License-Identifier: GPL-2.0-or-later
"""What tshark makes of captured BGP, with our dissector."""

import contextlib
import subprocess
from collections import defaultdict
from tempfile import NamedTemporaryFile
from xml.etree import ElementTree

from kit.waiting import wait_equal
from lablib import pcap
from lablib.model import TOP


def dissect(capture, seen):
    """Adds the waiting frames to seen. Returns each of our fields, with its values in order."""
    capture.socket.setblocking(False)
    with contextlib.suppress(BlockingIOError):
        while True:
            seen.append(pcap.record(capture.socket.recv(pcap.SNAP_LENGTH)))
    with NamedTemporaryFile(buffering=0) as file:
        file.write(pcap.HEADER + b"".join(seen))
        tree = ElementTree.fromstring(subprocess.check_output(
            ["tshark", "-X", f"lua_script:{TOP}/tools/labelplane.lua", "-r", file.name, "-Ybgp",
             "-Tpdml"]))
    found = defaultdict(list)
    for field in tree.iterfind(".//proto[@name='labelplane']//field"):
        found[field.get("name").removeprefix("labelplane.")].append(field.get("show"))
    return found


def expect_dissected(topology, link, wanted):
    """The link's first router asks for all routes again, and the fields have those values."""
    def missing():
        found = dissect(capture, seen)
        assert "malformed" not in found
        return {name: value for name, value in wanted.items() if str(value) not in found[name]}

    capture, seen = topology.capture(link, 0), []
    topology[topology.lab.links[link][0].node].vtysh("clear bgp * soft in")
    wait_equal(missing, {})
    capture.close()
