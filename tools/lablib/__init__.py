# SPDX-License-Identifier: GPL-2.0-or-later
"""Networks of FRR routers in namespaces, for tools/lab, the topotests and the benchmarks."""
