# SPDX-License-Identifier: GPL-2.0-or-later
"""What the benchmarks share."""

import contextlib
import statistics
from collections.abc import Iterator
from pathlib import Path

from lablib import model
from lablib.network import Network


@contextlib.contextmanager
def running(name: str, zebra_module: str = "labelplane") -> Iterator[Network]:
    network = Network("bench")
    network.down()
    try:
        network.up(model.load(Path(__file__).parent / name), zebra_module)
        yield network
    finally:
        network.down()


def report(title: str, samples: list[float], unit: str) -> None:
    print(f"{title:<44} {statistics.median(samples):8.2f} {unit:<7}"
          f" ({min(samples):.2f} to {max(samples):.2f})", flush=True)
