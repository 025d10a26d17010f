# SPDX-License-Identifier: GPL-2.0-or-later
"""The gap in traffic while it moves from one neighbor to another."""

import json
import os
import time
from collections.abc import Callable
from ipaddress import ip_address

from kit import packets
from lablib.capture import Capture
from lablib.network import Network

PROBES = 8
INTERVAL = 0.0001
# The move is complete when this many packets in a row have taken the new way.
STEADY = 1000
MARKER = b"probe"


class Probes:
    """Packets to prefixes from all over the table, in turn."""

    def __init__(self, network: Network, size: int) -> None:
        self.network = network
        self.source = Capture(network.node("host").pid, "eth0")
        link = json.loads(network.node("dut").run("ip", "-json", "link", "show", "eth0"))[0]
        head = bytes.fromhex(link["address"].replace(":", "") + "020000000099 0800")
        targets = (ip_address("11.0.0.0") + (size - 1) * n // (PROBES - 1) for n in range(PROBES))
        self.frames = [head + packets.udp(str(each), MARKER + bytes(4))[:-4] for each in targets]

    def gap(self, change: Callable[[], object], old: str, new: str, old_delivers: bool) -> float:
        """
        Milliseconds from the first lost packet to the last. Unless the old neighbor delivers,
        all that it gets after the change count as lost.
        """
        sinks = [Capture(self.network.node(name).pid, "eth0") for name in (old, new)]
        sent: list[float] = []
        arrived: list[set[int]] = [set(), set()]
        os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(1))
        while len(sent) % STEADY or not arrived[1] >= set(range(len(sent) - STEADY, len(sent) - 9)):
            if len(sent) == STEADY:
                assert len(arrived[0]) > STEADY - 9, "the old way does not carry the traffic"
                change()
            self.source.socket.send(self.frames[len(sent) % PROBES] + len(sent).to_bytes(4))
            sent.append(time.monotonic())
            time.sleep(INTERVAL)
            for sink, numbers in zip(sinks, arrived):
                numbers.update(int.from_bytes(frame.payload[-4:]) for frame in sink.frames(0)
                               if MARKER in frame.payload)
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
        for sink in sinks:
            sink.close()

        lost = set(range(STEADY, len(sent) - 9)) - arrived[1]
        if old_delivers:
            lost -= arrived[0]
        return 1000 * (sent[max(lost) + 1] - sent[min(lost)]) if lost else 0
