# SPDX-License-Identifier: GPL-2.0-or-later
"""The MultiNexthop attribute, written from the figures of its draft."""

import struct
from ipaddress import ip_address

from kit import wire

CODE = 255
CAPABILITY = wire.capability(239, b"")
ENABLED = "capability multi-nexthop"
FORWARD, POP_AND_FORWARD, SWAP, PUSH, POP_AND_LOOKUP, REPLICATE = range(1, 7)
SINGLE_HOP, MULTIHOP = 0x8000, 0x4000


def argument(kind, subtype, value):
    inner = bytes([subtype]) + len(value).to_bytes(2 if kind == 3 else 1) + value
    return struct.pack("!xHH", kind, len(inner)) + inner


def address(text):
    return argument(1, 1 if ip_address(text).version == 4 else 2, ip_address(text).packed)


def via_label(label):
    return argument(1, 3, label.to_bytes(4))


def context_rd(asn, number):
    return argument(1, 4, struct.pack("!HHI", 0, asn, number))


def context_rt(asn, number):
    return argument(1, 5, struct.pack("!HHI", 2, asn, number))


def proximity(flags):
    return argument(2, 1, flags.to_bytes(2))


def color(value):
    return argument(2, 2, value.to_bytes(4))


def share(percent):
    return argument(2, 3, percent.to_bytes(2))


def labels(*stack, entropy=False):
    fields = [label << 4 for label in stack]
    fields[-1] |= 1
    return argument(3, 1, (entropy << 15).to_bytes(2) + b"".join(f.to_bytes(3) for f in fields))


def index(value):
    return argument(3, 2, bytes(3) + value.to_bytes(4))


def sid(text):
    return argument(3, 3, b"\0" + ip_address(text).packed + b"\0\xff\xff\0")


def dscp(value):
    return argument(3, 4, bytes([value << 2]))


def bandwidth(bits):
    return argument(4, 1, bits.to_bytes(8))


def leg(*arguments, action=FORWARD, preference=0):
    """An argument that is text is the endpoint's address."""
    body = b"".join(address(each) if isinstance(each, str) else each for each in arguments)
    return struct.pack("!xHBH", preference, action, len(body)) + body


def tlv(kind, value):
    return struct.pack("!xBH", kind, len(value)) + value


def _information(legs):
    return struct.pack("!xH", len(legs)) + b"".join(legs)


def primary(*legs):
    return tlv(1, _information(legs))


def backup(*legs):
    return tlv(2, _information(legs))


def descriptor(endpoint, label, *legs):
    return tlv(3, address(endpoint) + labels(label) + _information(legs))


def value(family, next_hop, *tlvs):
    field = bytes(8 * family.has_rd) + ip_address(next_hop).packed if next_hop else b""
    return bytes([0, len(field)]) + field + b"".join(tlvs)


def attribute(family, next_hop, *tlvs, flags=0x80):
    return wire.attribute(flags, CODE, value(family, next_hop, *tlvs))


def peer(rig, *settings, family=wire.U4, session=(), capabilities=b"", **options):
    """A connected neighbor with the capability, in all families that go with that one."""
    unlabeled = [wire.U4, wire.U6, wire.VPN4, wire.VPN6, *wire.TRANSPORT]
    options.setdefault("families", unlabeled if family in unlabeled else wire.FAMILIES)
    return rig.peer(*settings, session=[ENABLED, *session], capabilities=CAPABILITY + capabilities,
                    **options)


def announce(speaker, family, prefix, next_hop, *tlvs, stack=(3,), **options):
    speaker.announce(family, wire.nlri(family, prefix, stack), next_hop,
                     more=attribute(family, next_hop, *tlvs), **options)


def shown(rig, family, prefix, *keys):
    """Those values of each leg of its first path."""
    paths = rig.paths(family, prefix) or [{}]
    legs = paths[0].get("multiNexthop", {}).get("legs", [])
    return [tuple(map(each.get, keys)) if keys[1:] else each.get(keys[0]) for each in legs]
