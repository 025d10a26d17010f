# SPDX-License-Identifier: GPL-2.0-or-later
"""More private labels than one label space holds; see doc/performance.md."""

import contextlib
import time
from collections.abc import Iterator
from typing import NamedTuple

from common import compare, peak_memory, report, running, show, wait_for_labels
from feed import Session, private_labels
from frames import Circuit, Load
from kit import wire
from lablib.network import Network

ROUNDS = 5
NAMESPACES, LABELS = 1000, range(1000, 3000)


class Filled(NamedTuple):
    network: Network
    seconds: float
    # Of bgpd and zebra.
    octets: int


@contextlib.contextmanager
def filled(namespaces: int, labels: range = LABELS) -> Iterator[Filled]:
    messages = b"".join(private_labels(number, labels) for number in range(namespaces))
    with running("swap", zebra_module="labelplane:max-entries=2100000") as network:
        router = network.node("dut")
        session = Session(network.node("generator"), "10.0.0.2", "10.0.0.1", wire.MPLS_VPN)
        router.run("tee", "/etc/frr/more.conf", text="".join(
            f"mpls namespace N{number}\n rt import 65000:{number}\nexit\n"
            for number in range(namespaces)))
        memory, start = peak_memory(router, "bgpd", "zebra"), time.monotonic()
        router.run("vtysh", "-f", "/etc/frr/more.conf")
        session.socket.sendall(messages)
        # With their context labels, and the lab's static one.
        wait_for_labels(router, namespaces * (len(labels) + 1) + 1)
        yield Filled(network, time.monotonic() - start,
                     peak_memory(router, "bgpd", "zebra") - memory)


def main() -> None:
    total = NAMESPACES * len(LABELS)
    print(f"{NAMESPACES:,} namespaces with {total:,} private labels; one run, and {ROUNDS} rounds")
    with filled(NAMESPACES) as (network, seconds, octets):
        report("From the configuration until all labels forward", [seconds], "s")
        report("Memory a label, bgpd and zebra", [octets / total], "bytes")
        circuit = Circuit(network, "eth0")
        context = show(network.node("dut"), "namespace N500")["N500"]["contextLabel"]
        plain, private = zip(*([circuit.rate(Load("eth0", labels), 1).packets / 1e6
                                for labels in ([1_040_000], [context, 2000])]
                               for _ in range(ROUNDS)))
    report("Label swap", plain, "Mpps")
    compare("Context lookup / label swap", private, plain)


if __name__ == "__main__":
    main()
