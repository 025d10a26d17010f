# SPDX-License-Identifier: GPL-2.0-or-later
"""Replays messages that other implementations sent. They are read from ../shared/vectors."""

import re
import struct

import pytest

from kit import wire
from kit.rig import BGP
from kit.wire import LU4
from lablib.model import TOP

VECTORS = TOP.parent / "shared/vectors"


def vector(name):
    if not (VECTORS / name).exists():
        pytest.skip(f"{name} is not in {VECTORS}")
    return (VECTORS / name).read_bytes()


def freertr_sessions(private=False):
    """For each OPEN: the message, and the commented ones after it."""
    lines = vector("freertr-messages.txt").decode().splitlines()[:-2]
    sessions = []
    for comment, octets in zip(lines[::2], map(bytes.fromhex, lines[1::2])):
        if comment.startswith("# OPEN"):
            sessions.append((comment, octets, []))
        else:
            sessions[-1][2].append((comment, octets))
    return [session[1:] for session in sessions if ("AFI 16399" in session[0]) == private]


def test_freertr(rig):
    """The comments, which are the expectation here, are model-written decodings."""
    # One of its next hops is the router's own address.
    rig.set(BGP, "bgp allow-martian-nexthop")
    peer = rig.neighbor("multiple-labels", asn=64496, session=["disable-connected-check"])
    rig.dut.configure(BGP, f"no neighbor {peer.address} enforce-first-as")
    families = {(family.afi, family.safi): family for family in wire.FAMILIES}
    checked = 0

    for opening, messages in freertr_sessions():
        rig.connect(peer, raw=opening)
        for comment, octets in messages:
            peer.send(octets)
            if "UPDATE" not in comment:
                continue
            family = families[tuple(map(int, re.search(r"AFI (\d+) SAFI (\d+)", comment).groups()))]
            prefix = re.search(r"prefix (\S+),", comment)[1]
            if "withdraw" in comment:
                rig.expect_stacks(family, prefix)
            else:
                labels = re.search(r"labels? ([\d/]+)", comment)[1]
                rig.expect_stacks(family, prefix, [int(label) for label in labels.split("/")])
                if family.is_ct:
                    assert rig.paths(family, prefix, int(re.search(r"target 0:(\d+)", comment)[1]))
            checked += 1
        assert peer.is_up()
    assert checked == 25


def test_freertrs_private_labels(rig):
    peer = rig.neighbor(asn=64496, families=wire.PRIVATE, session=["disable-connected-check"])
    checked = 0
    for opening, messages in freertr_sessions(private=True):
        rig.connect(peer, raw=opening)
        for comment, octets in messages:
            peer.send(octets)
            if "UPDATE" not in comment:
                continue
            family = wire.MPLS_VPN if "SAFI 128" in comment else wire.MPLS_UNICAST
            label = re.search(r"private label (\d+)", comment)[1]
            if "withdraw" in comment:
                rig.expect_stacks(family, label)
            else:
                field = re.search(r", label (\d+)", comment)
                rig.expect_stacks(family, label, [int(field[1]) if field else 3])
                [path] = rig.paths(family, label)
                assert path["nexthops"][0]["ip"] == re.search(r"next hop (\S+)", comment)[1]
                assert not field or "64496:2" in rig.dut.json(f"show bgp mpls vpn {label}")
            checked += 1
        assert peer.is_up()
    assert checked == 8


def test_freertrs_wrapped_length_is_not_accepted(rig):
    peer = rig.peer(asn=64497, count=16)
    peer.send(vector("freertr-messages.txt").decode().splitlines()[-1])
    assert peer.notification() == (3, 9)
    assert rig.dut.json("show bgp ipv6 transport").get("totalPaths", 0) == 0


def tcp_payloads(capture, source):
    packets = capture[24:]
    while packets:
        size = struct.unpack("<I", packets[8:12])[0]
        frame, packets = packets[16:16 + size], packets[16 + size:]
        if frame[12:14] == b"\x08\x00" and frame[23] == 6 and frame[26:30] == source:
            yield frame[34 + (frame[46] >> 4) * 4:14 + int.from_bytes(frame[16:18])]


def test_tcpdumps_capture(rig):
    stream = b"".join(tcp_payloads(vector("bgp-lu-multiple-labels.pcap"), bytes([2, 1, 1, 1])))
    messages = []
    while stream:
        size = int.from_bytes(stream[16:18])
        messages.append(stream[:size])
        stream = stream[size:]
    announcement, withdrawal = [each for each in messages if each[18] == wire.UPDATE][-2:]

    peer = rig.neighbor("multiple-labels", asn=100, families=[LU4], session=["local-as 100"])
    rig.connect(peer, raw=messages[0])
    assert rig.terms(peer, LU4)["sendLimit"] == 7
    peer.send(announcement)
    rig.expect_stacks(LU4, "30.1.1.1/32", [100, 101, 102, 103])
    peer.send(withdrawal)
    rig.expect_stacks(LU4, "30.1.1.1/32")
    assert peer.is_up()
