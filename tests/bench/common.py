# SPDX-License-Identifier: GPL-2.0-or-later
"""What the benchmarks share."""

import contextlib
import dataclasses
import json
import re
import socket
import statistics
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from lablib import model
from lablib.network import Network
from lablib.node import Node

STOCK = model.TOP / "build/stock/prefix"
RESULTS = model.TOP / "build/bench-results"


@contextlib.contextmanager
def running(name: str, **changes: Any) -> Iterator[Network]:
    """The changes are to the fields of the lab."""
    network = Network("bench")
    network.down()
    try:
        network.up(dataclasses.replace(model.load(Path(__file__).parent / name), **changes))
        yield network
    finally:
        network.down()


def running_stock(name: str) -> contextlib.AbstractContextManager[Network]:
    return running(name, prefix=STOCK, without_modules=["dut"])


def show(router: Node, command: str) -> Any:
    """Asks zebra as vtysh does, without the cost of starting that."""
    with socket.socket(socket.AF_UNIX) as vty:
        vty.connect(f"/proc/{router.pid}/root/run/frr/zebra.vty")
        vty.sendall(f"show mpls {command} json\0".encode())
        answer = b""
        while answer[-4:-1] != bytes(3):
            answer += (more := vty.recv(1 << 16))
            if not more:
                raise model.LabError("zebra has gone")
    return json.loads(answer[:-4])


def wait_for_labels(router: Node, count: int) -> None:
    while show(router, "dataplane")["labels"] < count:
        time.sleep(0.05)


def process_file(router: Node, daemon: str, name: str) -> str:
    return router.run("sh", "-c", f"cat /proc/$(pgrep --oldest --exact {daemon})/{name}")


def peak_memory(router: Node, *daemons: str) -> int:
    return 1024 * sum(int(re.findall(r"VmHWM:\s+(\d+)", process_file(router, each, "status"))[0])
                      for each in daemons)


def kernel_routes(router: Node) -> int:
    return int(router.run("cat", "/proc/net/fib_triestat").partition("Prefixes:")[2].split()[0])


def wait_until_idle(router: Node) -> None:
    """Until bgpd and zebra together use less than a tenth of a core for half a second."""

    def ticks() -> int:
        return sum(int(field) for daemon in ("bgpd", "zebra")
                   for field in process_file(router, daemon, "stat").split()[13:15])

    before, now = -100, ticks()
    while now - before >= 5:
        time.sleep(0.5)
        before, now = now, ticks()


def report(title: str, samples: Sequence[float], unit: str) -> None:
    print(f"{title:<56} {statistics.median(samples):10.2f} {unit:<7}"
          f" ({min(samples):.2f} to {max(samples):.2f})", flush=True)


def compare(title: str, ours: Sequence[float], theirs: Sequence[float]) -> None:
    """Round by round, so that a slow spell of the machine hits both."""
    report(title, [a / b for a, b in zip(ours, theirs)], "x")


def plot(name: str, across: str, up: str, lines: dict[str, dict[int, list[float]]]) -> None:
    """Medians with their range, on logarithmic axes."""
    RESULTS.mkdir(exist_ok=True)
    curves = ", ".join(f"'-' with yerrorlines title '{title}'" for title in lines)
    script = [f"set terminal svg size 640,360 background 'white'; set output '{name}.svg'",
              "set logscale xy; set grid; set key left top; set format '%.10g'",
              f"set xlabel '{across}'; set ylabel '{up}'; plot {curves}"]
    for line in lines.values():
        script += [f"{x} {statistics.median(y)} {min(y)} {max(y)}" for x, y in line.items()] + ["e"]
    subprocess.run("gnuplot", input="\n".join(script), text=True, cwd=RESULTS, check=True)
    print(f"The plot is {RESULTS / name}.svg")
