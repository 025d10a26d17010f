# SPDX-License-Identifier: GPL-2.0-or-later
"""More private labels than one label space holds; see doc/performance.md."""

import json
import os
import time
from typing import Any

from common import peak_memory, report, running
from feed import INTERNAL, Session, updates
from forwarding import PACKET, ROUNDS, SECONDS, frame_rate, silence_sink
from kit import packets, wire
from lablib.network import wait_for
from lablib.node import Node

NAMESPACES, LABELS = 1000, range(1000, 3000)
TOTAL = NAMESPACES * len(LABELS)
DAEMONS = "bgpd", "zebra"


def table() -> bytes:
    return b"".join(
        updates(wire.MPLS_VPN, [wire.private_nlri(wire.MPLS_VPN, label, [3], number)
                                for label in LABELS], "10.0.2.2",
                INTERNAL + wire.attribute(0xC0, wire.EXTENDED_COMMUNITIES, wire.target(number)))
        for number in range(NAMESPACES))


def show(router: Node, command: str) -> Any:
    return json.loads(router.run("vtysh", "-d", "zebra", "-c", f"show mpls {command} json"))


def configure(router: Node) -> None:
    router.run("tee", "/etc/frr/more.conf", text="".join(
        f"mpls namespace N{number}\n rt import 65000:{number}\nexit\n"
        for number in range(NAMESPACES)))
    router.run("vtysh", "-f", "/etc/frr/more.conf")
    wait_for(lambda: show(router, "dataplane")["labels"] == NAMESPACES + 1, "the context labels")


def frame(*labels: int) -> str:
    """60 octets."""
    return "0200000000998847" + f"{packets.stack(labels, 64).hex()}{PACKET}"[:92]


def main() -> None:
    print(f"{NAMESPACES:,} namespaces with {TOTAL:,} private labels; one run, and {ROUNDS} rounds")
    messages, blast = table(), os.environ["BLAST"]
    with running("namespaces", f"labelplane:max-entries={TOTAL + 2 * NAMESPACES}") as network:
        router = network.node("dut")
        silence_sink(network)
        start = time.monotonic()
        configure(router)
        report("Configuring the namespaces", [time.monotonic() - start], "s")

        session = Session(network.node("generator"), "10.0.0.2", "10.0.0.1", wire.MPLS_VPN)
        memory, start = [peak_memory(router, daemon) for daemon in DAEMONS], time.monotonic()
        session.socket.sendall(messages)
        while show(router, "dataplane")["labels"] <= TOTAL + NAMESPACES:
            time.sleep(0.5)
        report("Until all labels forward", [time.monotonic() - start], "s")
        for daemon, before in zip(DAEMONS, memory):
            report(f"Memory a label, {daemon}", [(peak_memory(router, daemon) - before) / TOTAL],
                   "bytes")

        frames = frame(100000), frame(show(router, "namespace N500")["N500"]["contextLabel"], 2000)
        rounds = [[frame_rate(network, blast, "eth0", each, SECONDS) / 1e6 for each in frames]
                  for _ in range(ROUNDS)]
    report("Plain swap", [plain for plain, _ in rounds], "Mpps")
    report("Context lookup and swap", [context for _, context in rounds], "Mpps")
    report("Context against plain, by round", [context / plain for plain, context in rounds], "x")


if __name__ == "__main__":
    main()
