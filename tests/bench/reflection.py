# SPDX-License-Identifier: GPL-2.0-or-later
"""A route reflector beside its peers; see doc/performance.md."""

from common import compare, report
from kit import wire
from reflector import ROUTES, Result, reflect

ROUNDS = 3
RUNS = {
    "stock": ("stock", wire.VPN4),
    "VPNv4": ("modules", wire.VPN4),
    "LCU": ("modules", wire.LCU4),
    "CT": ("modules", wire.CT4),
    "BIRD": ("bird", wire.VPN4),
    "GoBGP": ("gobgpd", wire.VPN4),
}
PAIRS = [("VPNv4", "stock")] + [(ours, other) for ours in ("LCU", "CT")
                                for other in ("VPNv4", "stock", "BIRD", "GoBGP")]


def run(name: str) -> Result:
    result = reflect(*RUNS[name])
    print(f"  {name}: {result.seconds:.1f} s", flush=True)
    return result


def main() -> None:
    print(f"Reflecting {ROUTES:,} routes; medians of {ROUNDS} rounds, with their range")
    rounds = [{name: run(name) for name in RUNS} for _ in range(ROUNDS)]
    seconds = {name: [each[name].seconds for each in rounds] for name in RUNS}
    octets = {name: [each[name].octets / ROUTES for each in rounds] for name in RUNS}
    for name in RUNS:
        report(f"{name}, time", seconds[name], "s")
        report(f"{name}, memory a route", octets[name], "bytes")
        report(f"{name}, UPDATEs", [each[name].updates for each in rounds], "")
        report(f"{name}, time in the load", [each[name].our_seconds for each in rounds], "s")
    for ours, other in PAIRS:
        compare(f"{ours} / {other}, time", seconds[ours], seconds[other])
        compare(f"{ours} / {other}, memory", octets[ours], octets[other])


if __name__ == "__main__":
    main()
