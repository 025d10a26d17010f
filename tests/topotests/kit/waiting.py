# SPDX-License-Identifier: GPL-2.0-or-later
"""Waiting on conditions."""

import os
import time

# Only a failing test waits this long.
PATIENCE = int(os.environ.get("LABELPLANE_PATIENCE", 60))


def wait_for(probe, seconds=PATIENCE):
    """Returns the probe's first true result."""
    deadline = time.monotonic() + seconds
    while not (result := probe()):
        assert time.monotonic() < deadline, f"the condition still gives {result!r}"
        time.sleep(0.02)
    return result


def wait_equal(probe, wanted, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while (result := probe()) != wanted and time.monotonic() < deadline:
        time.sleep(0.02)
    assert result == wanted
