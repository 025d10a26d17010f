# SPDX-License-Identifier: GPL-2.0-or-later
"""Routes that share next-hop sets, beside plain ones; see doc/performance.md."""

import time

from common import compare, kernel_routes, peak_memory, report, running
from feed import INTERNAL, Session, updates
from kit import mnh, wire

ROUNDS = 3
ROUTES, SETS, LEGS = 500_000, 100, 8
DAEMONS = "bgpd", "zebra"


def table(with_sets: bool) -> bytes:
    """Either way there are 100 sets of attributes, each with a next hop of its own."""
    parts = []
    for number in range(SETS):
        routes = [b"\x20" + (11 << 24 | each).to_bytes(4) for each in range(number, ROUTES, SETS)]
        next_hop = f"10.1.{number}.10"
        legs = (mnh.leg(f"10.1.{number}.1{each}", mnh.share(each + 1)) for each in range(LEGS))
        more = mnh.attribute(wire.U4, next_hop, mnh.primary(*legs)) if with_sets else b""
        parts.append(updates(wire.U4, routes, next_hop, INTERNAL + more))
    return b"".join(parts)


def install(messages: bytes) -> tuple[float, float]:
    """Seconds until the kernel has all routes, and the daemons' bytes a route."""
    with running("sets") as network:
        router = network.node("dut")
        session = Session(network.node("host"), "10.0.0.2", "10.0.0.1", wire.U4, mnh.CAPABILITY)
        memory = peak_memory(router, *DAEMONS)
        wanted, start = kernel_routes(router) + ROUTES, time.monotonic()
        session.socket.sendall(messages)
        while kernel_routes(router) < wanted:
            time.sleep(0.2)
        return time.monotonic() - start, (peak_memory(router, *DAEMONS) - memory) / ROUTES


def main() -> None:
    print(f"Installing {ROUTES:,} routes; medians of {ROUNDS} rounds, with their range")
    tables = table(False), table(True)
    rounds = [[install(each) for each in tables] for _ in range(ROUNDS)]
    for field, (title, unit) in enumerate([("time", "s"), ("memory a route", "bytes")]):
        plain, sets = ([each[field] for each in runs] for runs in zip(*rounds))
        report(f"Plain, {title}", plain, unit)
        report(f"With sets, {title}", sets, unit)
        compare(f"With sets / plain, {title}", sets, plain)


if __name__ == "__main__":
    main()
