# SPDX-License-Identifier: GPL-2.0-or-later
"""Shows a lab at work, as its [demo] table says."""

import os

from lablib.model import Lab, LabError
from lablib.network import Network, wait_for
from lablib.traffic import ping, tcp_rate

TCP_SECONDS = 2


def _heading(text: str) -> None:
    print(f"\n=== {text}", flush=True)


def _show_hops(network: Network, lab: Lab, address: str) -> None:
    """The links are listed in the order in which the packet crosses them."""
    marker = os.urandom(8)
    captures = [network.capture(number, 0) for number in range(len(lab.links))]
    if not ping(network.node(lab.demo["source"]), address, marker):
        raise LabError(f"{address} has stopped answering")

    _heading(f"A ping to {address}, as captured on each link")
    parallel = len({(left.node, right.node) for left, right in lab.links}) < len(lab.links)
    for (left, right), capture in zip(lab.links, captures):
        frame = capture.find(marker, 0)
        capture.close()
        if frame:
            stack = "  ".join(f"{entry.label} (ttl {entry.ttl})" for entry in frame.stack)
            link = f"{left.interface:<8}" if parallel else ""
            print(f"{left.node:>6} -> {right.node:<6} {link}{stack or 'no label'}")


def run(network: Network, lab: Lab) -> None:
    source, target = network.node(lab.demo["source"]), network.node(lab.demo["target"])
    addresses = [address.partition("/")[0] for address in lab.hosts[target.name].addresses]

    _heading(f"{lab.folder.name}: {lab.description}")
    print(lab.diagram)
    print("Waiting for the routing protocols ...", flush=True)
    wait_for(
        lambda: all(ping(source, address) for address in addresses),
        f"{source.name} to reach {target.name}; the logs are in {network.folder}",
    )

    for router, command in lab.demo.get("show", []):
        _heading(f"{router}# {command}")
        print(network.node(router).run("vtysh", "-c", command).rstrip())

    for address in addresses:
        _show_hops(network, lab, address)

    _heading(f"Bulk TCP from {source.name} to {target.name}")
    for address in addresses:
        rate = tcp_rate(source, target, address, TCP_SECONDS)
        print(f"{address:<20} {rate / 1e6:.0f} Mbit/s", flush=True)

    for router, command in lab.demo.get("show_afterwards", []):
        _heading(f"{router}# {command}")
        print(network.node(router).run("vtysh", "-c", command).rstrip())
