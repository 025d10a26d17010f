# SPDX-License-Identifier: GPL-2.0-or-later
"""Ten times the routes, the namespaces or the peers; see doc/performance.md."""

from common import compare, plot, report
from kit import wire
from namespaces import NAMESPACES, filled
from reflector import ROUTES, reflect

ROUNDS = 3


def routes(scale: int) -> tuple[float, int]:
    return reflect("modules", wire.LCU4, ROUTES * scale // 10)[:2]


def peers(scale: int) -> tuple[float, int]:
    return reflect("modules", wire.LCU4, ROUTES // 10, 10 * scale)[:2]


def namespaces(scale: int) -> tuple[float, int]:
    with filled(NAMESPACES * scale // 10) as result:
        return result[1:]


def main() -> None:
    print(f"Ten times the size; medians of {ROUNDS} rounds, with their range")
    lines = {}
    for work in routes, namespaces, peers:
        usual, tenfold = zip(*((work(1), work(10)) for _ in range(ROUNDS)))
        for field, (title, unit, divisor) in enumerate([("time", "s", 1), ("memory", "MB", 1e6)]):
            small, large = ([each[field] / divisor for each in runs] for runs in (usual, tenfold))
            report(f"The usual {work.__name__}, {title}", small, unit)
            compare(f"Ten times the {work.__name__}, {title}", large, small)
        lines[work.__name__] = {1: [each[0] for each in usual], 10: [each[0] for each in tenfold]}
    plot("growth", "Size, against the usual one", "Seconds", lines)


if __name__ == "__main__":
    main()
