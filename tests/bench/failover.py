# SPDX-License-Identifier: GPL-2.0-or-later
"""The gap in traffic when a primary path fails; see doc/performance.md."""

import contextlib
import json
import os
import statistics
import subprocess
import time
from ipaddress import ip_address

from common import report, running, wait_until_idle
from feed import INTERNAL, Session, host_routes, updates
from kit import packets, wire
from lablib.capture import Capture
from lablib.network import Network

SIZES = 1_000, 100_000, 500_000
ROUNDS = 3
PROBES = 8
INTERVAL = 0.0001
# The repair is complete when this many packets in a row have taken the second path.
STEADY = 1000
MARKER = b"failover"


class Traffic:
    """Packets to prefixes from all over the table, in turn."""

    def __init__(self, network: Network, size: int) -> None:
        self.network = network
        self.source = Capture(network.node("host").pid, "eth0")
        link = json.loads(network.node("dut").run("ip", "-json", "link", "show", "eth0"))[0]
        head = bytes.fromhex(link["address"].replace(":", "") + "020000000099 0800")
        targets = (ip_address("11.0.0.0") + (size - 1) * n // (PROBES - 1) for n in range(PROBES))
        self.frames = [head + packets.udp(str(each), MARKER + bytes(4))[:-4] for each in targets]

    def gap(self, fail: list[str]) -> float:
        """Seconds from the first lost packet to the last, when that command runs."""
        sinks = [Capture(self.network.node(name).pid, "eth0") for name in ("first", "second")]
        sent: list[float] = []
        arrived: list[set[int]] = [set(), set()]
        os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(1))
        while len(sent) % STEADY or not arrived[1] >= set(range(len(sent) - STEADY, len(sent) - 9)):
            if len(sent) == STEADY:
                assert len(arrived[0]) > STEADY - 9, "the first path does not carry the traffic"
                failure = subprocess.Popen(fail)
            self.source.socket.send(self.frames[len(sent) % PROBES] + len(sent).to_bytes(4))
            sent.append(time.monotonic())
            time.sleep(INTERVAL)
            for sink, numbers in zip(sinks, arrived):
                numbers.update(int.from_bytes(frame.payload[-4:]) for frame in sink.frames(0)
                               if MARKER in frame.payload)
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
        failure.wait()
        for sink in sinks:
            sink.close()

        lost = set(range(len(sent) - STEADY)) - arrived[0] - arrived[1]
        return sent[max(lost) + 1] - sent[min(lost)] if lost else 0


def measure(size: int) -> dict[str, list[float]]:
    """Milliseconds."""
    with running("failover") as network, contextlib.ExitStack() as stack:
        router, first = network.node("dut"), network.node("first")
        for number in 1, 2:
            session = Session(network.node("host"), f"10.0.0.{number + 1}", "10.0.0.1", wire.LU4)
            stack.callback(session.socket.close)
            preference = wire.attribute(0x80, 4, number.to_bytes(4))
            session.socket.sendall(updates(wire.LU4, host_routes(wire.LU4, size),
                                           f"10.0.{number}.2", INTERNAL + preference))
        traffic = Traffic(network, size)

        def fail_link() -> float:
            wait_until_idle(router)
            gap = traffic.gap(first.command("ip", "link", "set", "eth0", "down"))
            wait_until_idle(router)
            first.ip(["link set eth0 up"])
            return gap * 1000

        protected = [fail_link() for _ in range(ROUNDS)]
        router.run("vtysh", "-c", "configure\nrouter bgp\naddress-family ipv4 labeled-unicast\n"
                                  "no install backup-path")
        gaps = {"with a backup": protected, "without": [fail_link()]}
    return gaps


def main() -> None:
    print(f"The gap when a link fails; with a backup, medians of {ROUNDS} failures")
    gaps = {size: measure(size) for size in SIZES}
    for size in SIZES:
        for kind, samples in gaps[size].items():
            report(f"{size:,} prefixes, {kind}", samples, "ms")

    least, most = (statistics.median(gaps[size]["with a backup"]) for size in (SIZES[0], SIZES[-1]))
    report("With a backup, the most against the fewest", [most / least], "x")
    report("The most, without against with", [gaps[SIZES[-1]]["without"][0] / most], "x")


if __name__ == "__main__":
    main()
