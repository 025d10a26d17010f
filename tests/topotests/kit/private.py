# SPDX-License-Identifier: GPL-2.0-or-later
"""Routes of the two families of MPLS namespaces, for the one-router lab."""

from kit import mnh, wire
from kit.wire import MPLS_VPN

RED = "rd 65000:100", "rt both 65000:1"
CPNH = "192.0.2.100"


def announce(speaker, label, next_hop, *legs, field=(3,), rd=1, targets=(1,), family=MPLS_VPN,
             path_id=None, **options):
    more = mnh.attribute(family, next_hop, mnh.primary(*legs)) if legs else b""
    speaker.announce(family, wire.private_nlri(family, label, field, rd, path_id), next_hop,
                     more=more, communities=b"".join(map(wire.target, targets)), **options)


def withdraw(speaker, label, rd=1, family=MPLS_VPN):
    speaker.withdraw(family, wire.private_nlri(family, label, rd=rd))


def discover(speaker, next_hop, label, rd, **options):
    """A discovery route in CT, without a class."""
    speaker.announce(wire.CT4, wire.nlri(wire.CT4, f"{CPNH}/32", [label], color=rd), next_hop,
                     communities=b"", **options)


def drops(rig, name):
    return {reason: count for reason, count in rig.dut.namespace(name)["drops"].items() if count}
