# SPDX-License-Identifier: GPL-2.0-or-later
"""A test module runs in the lab that its LAB names, or else in one-router."""

from pathlib import Path

import pytest

from kit import wire
from kit.rig import Rig
from kit.topology import Topology
from lablib import model

ONE_ROUTER = Path(__file__).resolve().parents[1] / "one-router"


@pytest.fixture(scope="module")
def topology(request):
    """A module can also run in several labs, by parametrizing this fixture."""
    name = getattr(request, "param", getattr(request.module, "LAB", ONE_ROUTER))
    running = Topology(model.find(str(name)), request.module.__name__)
    yield running
    running.stop()


@pytest.fixture
def rig(topology):
    fresh = Rig(topology)
    yield fresh
    fresh.finish()


@pytest.fixture(params=wire.FAMILIES, ids=repr)
def family(request):
    return request.param


@pytest.fixture(params=wire.TRANSPORT, ids=repr)
def transport(request):
    return request.param


@pytest.fixture
def fresh_daemons_afterwards(rig):
    """They start from the saved configuration."""
    yield
    rig.restart("zebra")
    rig.restart("bgpd")
