# SPDX-License-Identifier: GPL-2.0-or-later
"""What the benchmarks share."""

import contextlib
import re
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from lablib import model
from lablib.network import Network
from lablib.node import Node


@contextlib.contextmanager
def running(name: str, zebra_module: str = "labelplane") -> Iterator[Network]:
    network = Network("bench")
    network.down()
    try:
        network.up(model.load(Path(__file__).parent / name), zebra_module)
        yield network
    finally:
        network.down()


def process_file(router: Node, daemon: str, name: str) -> str:
    return router.run("sh", "-c", f"cat /proc/$(cat /run/frr/{daemon}.pid)/{name}")


def peak_memory(router: Node, daemon: str = "bgpd") -> int:
    return int(re.findall(r"VmHWM:\s+(\d+)", process_file(router, daemon, "status"))[0]) * 1024


def wait_until_idle(router: Node) -> None:
    """Until bgpd and zebra together use less than a tenth of a core for half a second."""

    def ticks() -> int:
        return sum(int(field) for daemon in ("bgpd", "zebra")
                   for field in process_file(router, daemon, "stat").split()[13:15])

    before, now = -100, ticks()
    while now - before >= 5:
        time.sleep(0.5)
        before, now = now, ticks()


def report(title: str, samples: list[float], unit: str) -> None:
    print(f"{title:<44} {statistics.median(samples):8.2f} {unit:<7}"
          f" ({min(samples):.2f} to {max(samples):.2f})", flush=True)
