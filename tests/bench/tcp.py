# SPDX-License-Identifier: GPL-2.0-or-later
"""Bulk TCP through an LSP, beside plain IP; see doc/performance.md."""

from common import compare, report, running
from lablib.network import wait_for
from lablib.traffic import ping, tcp_rate

ROUNDS = 9
SECONDS = 2
# Either way has its own links and addresses.
WAYS = {"LSP": ("10.1.0.10", "10.2.0.10"), "plain IP": ("10.1.0.130", "10.2.0.130")}


def main() -> None:
    print(f"Bulk TCP; medians of {ROUNDS} rounds of {SECONDS} s, with their range")
    with running("tcp") as network:
        h1, h2 = network.node("h1"), network.node("h2")
        # As on the imposition device, the first router segments and checksums.
        for router in "pe1", "pe2":
            network.node(router).run("ethtool", "-K", "eth2", "tx", "off", "sg", "off")
        wait_for(lambda: all(ping(h1, target) for _, target in WAYS.values()), "the routes")

        for flows in 1, 16:
            rounds = [[tcp_rate(h1, h2, target, SECONDS, "-B", source, "-P", str(flows)) / 1e9
                       for source, target in WAYS.values()] for _ in range(ROUNDS)]
            labeled, plain = zip(*rounds)
            report(f"Flows: {flows}, LSP", labeled, "Gbit/s")
            report(f"Flows: {flows}, plain IP", plain, "Gbit/s")
            compare(f"Flows: {flows}, LSP / plain IP", labeled, plain)


if __name__ == "__main__":
    main()
