# SPDX-License-Identifier: GPL-2.0-or-later
"""A route reflector, with colored transport beside VPNv4; see doc/performance.md."""

import threading
import time
from typing import NamedTuple

from common import peak_memory, report, running
from feed import INTERNAL, Session, host_routes, updates
from kit import wire

ROUNDS = 5
COLORS = range(1, 6)
ENDPOINTS = 387_096
ROUTES = ENDPOINTS * len(COLORS)
FAMILIES = {"VPNv4": wire.VPN4, "LCU": wire.LCU4, "CT": wire.CT4}


class Result(NamedTuple):
    seconds: float
    octets: float
    updates: int
    seconds_with_index: float


def table(family: wire.Family) -> bytes:
    """Where transport has five colors, VPNv4 has five RDs and route targets."""
    parts = []
    for color in COLORS:
        target = wire.class_target(color) if family.is_ct else b"\0\2" + color.to_bytes(6)
        more = b"" if family.is_lcu else wire.attribute(0xC0, wire.EXTENDED_COMMUNITIES, target)
        parts.append(updates(family, host_routes(family, ENDPOINTS, color), "192.0.2.2",
                             INTERNAL + more))
    return b"".join(parts)


def reflect(family: wire.Family, messages: bytes) -> Result:
    with running("reflector") as network:
        host, router = network.node("host"), network.node("dut")
        sender, client = (Session(host, f"10.0.0.{n}", "10.0.0.1", family) for n in (2, 3))
        missing = ROUTES * len(host_routes(family, 1)[0])
        memory, start = peak_memory(router), time.monotonic()

        threading.Thread(target=sender.socket.sendall, args=[messages], daemon=True).start()
        for count, routes in enumerate(client.announcements(), 1):
            missing -= len(routes)
            if missing <= 0:
                break
        seconds = time.monotonic() - start
        # It completes the index of transport routes, so that the memory includes that.
        router.run("vtysh", "-c", "show bgp transport-class")
        return Result(seconds, (peak_memory(router) - memory) / ROUTES, count,
                      time.monotonic() - start)


def main() -> None:
    print(f"Reflecting {ROUTES:,} routes; medians of {ROUNDS} rounds, with their range")
    tables = {name: table(family) for name, family in FAMILIES.items()}
    rounds = [{name: reflect(family, tables[name]) for name, family in FAMILIES.items()}
              for _ in range(ROUNDS)]
    for name in FAMILIES:
        report(f"{name}, time", [each[name].seconds for each in rounds], "s")
        report(f"{name}, memory a route", [each[name].octets for each in rounds], "bytes")
        report(f"{name}, UPDATEs", [each[name].updates for each in rounds], "")
    for name in "LCU", "CT":
        for field, title in (0, "time"), (1, "memory"), (3, "time with the index"):
            report(f"{name} against VPNv4, {title}",
                   [each[name][field] / each["VPNv4"][field] for each in rounds], "x")


if __name__ == "__main__":
    main()
