# SPDX-License-Identifier: GPL-2.0-or-later
"""From the first UPDATE until the last label forwards; see doc/performance.md."""

import threading
import time

from common import compare, kernel_routes, report, running, running_stock, wait_for_labels
from feed import INTERNAL, Session, host_routes, updates
from kit import wire
from namespaces import filled

ROUNDS = 3
ROUTES = 500_000
NEXT_HOP = "10.0.1.2"


def ip_routes() -> float:
    addresses = [(11 << 24 | number).to_bytes(4) for number in range(ROUTES)]
    messages = updates(wire.U4, [b"\x20" + each for each in addresses], NEXT_HOP, INTERNAL)
    with running_stock("border") as network:
        router = network.node("dut")
        session = Session(network.node("host"), "10.0.0.2", "10.0.0.1", wire.U4)
        wanted, start = kernel_routes(router) + ROUTES, time.monotonic()
        session.socket.sendall(messages)
        # To count the routes is slow, so that waits until the last one is there.
        while (router.attempt("ip", "route", "get", ".".join(map(str, addresses[-1])))[0]
               or kernel_routes(router) < wanted):
            time.sleep(0.05)
        return time.monotonic() - start


def local_labels() -> float:
    """Each VPN route is passed on with a label of our own."""
    routes = host_routes(wire.VPN4, ROUTES)
    messages = updates(wire.VPN4, routes, NEXT_HOP, INTERNAL)
    with running("border") as network:
        sender, client = (Session(network.node("host"), f"10.0.0.{n}", "10.0.0.1", wire.VPN4)
                          for n in (2, 3))
        start = time.monotonic()
        threading.Thread(target=sender.socket.sendall, args=[messages], daemon=True).start()
        client.receive(sum(map(len, routes)))
        wait_for_labels(network.node("dut"), ROUTES)
        return time.monotonic() - start


def private_labels() -> float:
    with filled(1, range(16, 16 + ROUTES)) as result:
        return result.seconds


def main() -> None:
    print(f"Programming {ROUTES:,} entries; medians of {ROUNDS} rounds, with their range")
    stock, local, private = zip(*((ip_routes(), local_labels(), private_labels())
                                  for _ in range(ROUNDS)))
    report("IP routes on stock", stock, "s")
    for title, seconds in ("Local labels", local), ("Private labels", private):
        report(title, seconds, "s")
        compare(f"{title} / IP routes on stock", seconds, stock)


if __name__ == "__main__":
    main()
