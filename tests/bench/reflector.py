# SPDX-License-Identifier: GPL-2.0-or-later
"""One run of a route reflector: FRR or a peer."""

import contextlib
import subprocess
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from common import peak_memory, running, running_stock
from feed import INTERNAL, Session, host_routes, updates
from kit import wire
from lablib.network import Network

COLORS = range(1, 6)
ROUTES = 1_935_480
FOLDER = Path(__file__).parent / "peer-reflector"
PEERS = {
    "bird": ["-f", "-c", f"{FOLDER}/bird.conf", "-s", "/run/bird.ctl"],
    "gobgpd": ["-f", f"{FOLDER}/gobgpd.toml", "--api-hosts=127.0.0.1:50051", "--pprof-disable"],
}


class Result(NamedTuple):
    seconds: float
    octets: int
    updates: int
    # The processor time of the sender and the clients.
    our_seconds: float


def table(family: wire.Family, routes: int) -> bytes:
    """Where transport has five colors, VPNv4 has five RDs and route targets."""
    parts = []
    for color in COLORS:
        target = wire.class_target(color) if family.is_ct else b"\0\2" + color.to_bytes(6)
        more = b"" if family.is_lcu else wire.attribute(0xC0, wire.EXTENDED_COMMUNITIES, target)
        parts.append(updates(family, host_routes(family, routes // len(COLORS), color),
                             "192.0.2.2", INTERNAL + more))
    return b"".join(parts)


@contextlib.contextmanager
def running_peer(name: str) -> Iterator[Network]:
    with running(FOLDER.name) as network:
        network.node("dut").ip(["route add 192.0.2.2/32 via 10.0.0.2"])
        daemon = subprocess.Popen(network.node("dut").command(name, *PEERS[name]),
                                  stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        yield network
    daemon.wait()


def start(reflector: str, family: wire.Family) -> contextlib.AbstractContextManager[Network]:
    if reflector in PEERS:
        return running_peer(reflector)
    if reflector == "stock":
        return running_stock("vpn-reflector")
    return running("transport-reflector" if family.is_transport else "vpn-reflector")


def reflect(reflector: str, family: wire.Family, routes: int = ROUTES, clients: int = 1) -> Result:
    """The reflector is "modules", "stock" or one of PEERS."""
    messages, daemon = table(family, routes), reflector if reflector in PEERS else "bgpd"
    with start(reflector, family) as network, ThreadPoolExecutor(clients) as pool:
        host, router = network.node("host"), network.node("dut")
        addresses = [f"10.0.0.{2 + number}" for number in range(1 + clients)]
        host.ip([f"address add {each}/24 dev eth0" for each in addresses])
        # GoBGP cannot send with a hold time of zero.
        hold_time = 3600 if reflector == "gobgpd" else 0
        sender, *others = pool.map(
            lambda each: Session(host, each, "10.0.0.1", family, hold_time=hold_time), addresses)
        octets = routes // len(COLORS) * len(COLORS) * len(host_routes(family, 1)[0])
        memory, began, used = peak_memory(router, daemon), time.monotonic(), time.process_time()

        threading.Thread(target=sender.socket.sendall, args=[messages], daemon=True).start()
        counts = list(pool.map(Session.receive, others, [octets] * clients))
        seconds, used = time.monotonic() - began, time.process_time() - used
        if family.is_transport:
            # It completes the index of transport routes, so that the memory includes that.
            router.run("vtysh", "-c", "show bgp transport-class")
        return Result(seconds, peak_memory(router, daemon) - memory, counts[0], used)
