# SPDX-License-Identifier: GPL-2.0-or-later
"""The benchmarks of the data plane; see doc/performance.md."""

import json
import os
from typing import Any

from common import report, running
from lablib.network import Network, wait_for
from lablib.node import Node
from lablib.traffic import ping, tcp_rate

ROUNDS = 7
SECONDS = 2

# UDP from 10.0.1.2 to 203.0.113.1. Both frames are 60 octets, or 64 on a wire.
PACKET = "4500002a000040004011f3bf0a000102cb007101" "0400000900160000" + "00" * 14
IP_FRAME = "020000000099" "0800" + PACKET + "00000000"
LABELED_FRAME = "020000000099" "8847" "00064140" + PACKET


def link(node: Node, interface: str) -> Any:
    return json.loads(node.run("ip", "-json", "-statistics", "link", "show", interface))[0]


def frame_rate(network: Network, blast: str, interface: str, frame: str, seconds: float) -> float:
    """Frames a second that reach the sink. One core sends, forwards and receives each."""
    sink = network.node("sink")
    frame = link(network.node("dut"), interface)["address"].replace(":", "") + frame
    before = link(sink, "eth0")["stats64"]["rx"]["packets"]
    sent = int(network.node("generator").run("taskset", "1", blast, interface, str(seconds), frame))
    received = link(sink, "eth0")["stats64"]["rx"]["packets"] - before
    return float(min(sent, received) / seconds)


def silence_sink(network: Network) -> None:
    """Nobody has that address, so the sink discards all kinds of frame alike."""
    network.node("dut").ip(["neigh replace 10.0.2.2 dev eth2 lladdr 02:00:00:00:00:77"])


def swap(blast: str) -> None:
    with running("swap") as network:
        silence_sink(network)
        kinds = ("eth1", IP_FRAME), ("eth0", LABELED_FRAME)
        wait_for(lambda: all(frame_rate(network, blast, *kind, 0.1) for kind in kinds), "frames")
        rounds = [[frame_rate(network, blast, *kind, SECONDS) / 1e6 for kind in kinds]
                  for _ in range(ROUNDS)]
    report("Kernel IPv4 forwarding", [ip for ip, _ in rounds], "Mpps")
    report("Label swap, generic XDP", [labeled for _, labeled in rounds], "Mpps")
    report("Swap against IPv4, by round", [labeled / ip for ip, labeled in rounds], "x")


def tcp() -> None:
    with running("tcp") as network:
        h1, h2 = network.node("h1"), network.node("h2")
        wait_for(lambda: ping(h1, "10.2.0.10"), "the LSP")
        rates = [tcp_rate(h1, h2, "10.2.0.10", SECONDS) / 1e9 for _ in range(ROUNDS)]
    report("TCP through push, swap and pop", rates, "Gbit/s")


if __name__ == "__main__":
    print(f"Medians of {ROUNDS} rounds of {SECONDS} s, with their range")
    swap(os.environ["BLAST"])
    tcp()
