# SPDX-License-Identifier: GPL-2.0-or-later
"""The gap in traffic when the transport route under it changes; see doc/performance.md."""

import statistics

from common import report, running, wait_until_idle
from feed import INTERNAL, Session, host_routes, updates
from kit import wire
from probes import Probes

SIZES = 1_000, 500_000
ROUNDS = 3
WAYS = ("first", "10.0.1.2"), ("second", "10.0.2.2")


def measure(size: int) -> list[float]:
    with running("steering") as network:
        host, router = network.node("host"), network.node("dut")
        services = Session(host, "10.0.0.2", "10.0.0.1", wire.LU4)
        transport = Session(host, "10.0.0.3", "10.0.0.1", wire.LCU4)

        def announce(number: int) -> None:
            route = wire.nlri(wire.LCU4, "192.0.2.2/32", [1000 + number])
            transport.socket.sendall(updates(wire.LCU4, [route], WAYS[number % 2][1], INTERNAL))

        def change(number: int) -> float:
            wait_until_idle(router)
            return probes.gap(lambda: announce(number), WAYS[1 - number % 2][0],
                              WAYS[number % 2][0], False)

        announce(0)
        color = wire.attribute(0xC0, wire.EXTENDED_COMMUNITIES, wire.color_community(wire.RED))
        services.socket.sendall(updates(wire.LU4, host_routes(wire.LU4, size), "192.0.2.2",
                                        INTERNAL + color))
        probes = Probes(network, size)
        return [change(1 + number) for number in range(ROUNDS)]


def main() -> None:
    print(f"The gap when a transport route changes; medians of {ROUNDS} changes")
    gaps = [measure(size) for size in SIZES]
    for size, samples in zip(SIZES, gaps):
        report(f"Under {size:,} service routes", samples, "ms")
    report("The most / the fewest", [statistics.median(gaps[1]) / statistics.median(gaps[0])], "x")


if __name__ == "__main__":
    main()
