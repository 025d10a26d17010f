# SPDX-License-Identifier: GPL-2.0-or-later
"""Traffic between the hosts of a running network."""

import json
import subprocess

from lablib.network import wait_for
from lablib.node import Node


def ping(source: Node, address: str, marker: bytes = b"\0") -> bool:
    words = ["ping", "-c1", "-W1", "-p", marker.hex(), address]
    return source.attempt(*words)[0] == 0


def tcp_rate(source: Node, target: Node, address: str, seconds: int, *options: str) -> float:
    """Bits a second of one bulk transfer, as the receiver saw it."""
    with subprocess.Popen(target.command("iperf3", "-s1"), stdout=subprocess.DEVNULL) as server:
        try:
            wait_for(lambda: target.run("ss", "-Hltn", "sport", "5201"), "iperf3 to listen")
            report = json.loads(source.run("iperf3", "-Jc", address, f"-t{seconds}", *options))
        except BaseException:
            server.kill()
            raise
    return float(report["end"]["sum_received"]["bits_per_second"])
