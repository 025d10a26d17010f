# SPDX-License-Identifier: GPL-2.0-or-later
"""Our swap beside that of the kernel's MPLS. tools/bench runs it in the virtual machine."""

from common import compare, report, running
from frames import Circuit, Load
from lablib.network import wait_for

ROUNDS = 3
SECONDS = 1
LOAD = Load("eth0", [100])


def measure(mode: str | None) -> list[float]:
    """Without a mode, zebra has no module."""
    with running("static-swap", zebra_module=f"labelplane:xdp-mode={mode}",
                 without_modules=[] if mode else ["dut"]) as network:
        circuit = Circuit(network, LOAD.interface)

        def rate() -> float:
            return circuit.rate(LOAD, SECONDS).packets / 1000

        wait_for(lambda: rate() > 1, "the LSP")
        return [rate() for _ in range(ROUNDS)]


if __name__ == "__main__":
    print(f"Emulated; medians of {ROUNDS} rounds, with their range")
    kernel = measure(None)
    report("The kernel's MPLS", kernel, "kpps")
    for xdp_mode in "generic", "native":
        ours = measure(xdp_mode)
        report(f"{xdp_mode}: label swap", ours, "kpps")
        compare(f"{xdp_mode}: label swap / the kernel's MPLS", ours, kernel)
