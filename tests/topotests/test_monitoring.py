# SPDX-License-Identifier: GPL-2.0-or-later
"""BMP and MRT dumps stay well-formed with all families and attributes in use."""

import socket
import struct

from kit import mnh, private, wire
from kit.rig import B, BGP, CLIENT, OTHER, PREFIX, STACKS
from kit.waiting import PATIENCE, wait_for
from kit.wire import LU4, VPN4
from lablib.netns import open_socket

ALL = wire.FAMILIES + wire.PRIVATE
ROUTE_MONITORING, PEER_HEADER_SIZE, BGP4MP, TABLE_DUMP_V2 = 0, 42, 16, 13


def announce_everything(rig):
    sender = mnh.peer(rig, CLIENT, STACKS, "soft-reconfiguration inbound", families=ALL, count=16)
    for family in wire.FAMILIES:
        next_hop = B[family.afi]
        more = wire.nhc(family, next_hop, wire.alt_label(300))
        more += mnh.attribute(family, next_hop, mnh.primary(mnh.leg(next_hop)))
        for prefix in OTHER, PREFIX:
            sender.announce(family, wire.nlri(family, prefix[family.afi], [100, 200]), next_hop,
                            more=more)
    for family in wire.PRIVATE:
        private.announce(sender, 1000, B[1], family=family)
    wait_for(lambda: rig.paths(wire.MPLS_UNICAST, 1000))
    return sender


def records(data, head, length_at, counts_head):
    """Each whole record's header and body."""
    while len(data) >= head:
        end = int.from_bytes(data[length_at:length_at + 4]) + (0 if counts_head else head)
        if end > len(data):
            return
        yield data[:head], data[head:end]
        data = data[end:]


def routes_in(message):
    """Those of an UPDATE, whose lengths must all add up."""
    assert message[:16] == b"\xff" * 16 and int.from_bytes(message[16:18]) == len(message)
    attributes = wire.attributes(message[19:])
    for withdrawn, field in zip((True, False), wire.plain_routes(message[19:])):
        yield from ((wire.U4, withdrawn, each.prefix, each.labels)
                    for each in wire.read_nlri(wire.U4, field, withdrawn, False))
    for code in set(attributes) & {wire.MP_REACH, wire.MP_UNREACH}:
        value, withdrawn = attributes[code], code == wire.MP_UNREACH
        [family] = [each for each in ALL + [wire.U4, wire.U6] if each.code == value[:3]]
        yield from ((family, withdrawn, each.prefix, each.labels) for each in wire.read_nlri(
            family, value[3 if withdrawn else 5 + value[3]:], withdrawn, False))


def test_bmp(rig, fresh_daemons_afterwards):
    rig.restart("bgpd", "-M labelplane -M bmp")
    with open_socket(rig.a.host.pid, socket.AF_INET, socket.SOCK_STREAM) as listener:
        listener.settimeout(PATIENCE)
        listener.bind(("10.0.0.2", 5000))
        listener.listen()
        sender = announce_everything(rig)
        rig.configure(BGP, "bmp targets ALL", "bmp mirror",
                      "bmp connect 10.0.0.2 port 5000 min-retry 100 max-retry 1000",
                      "bmp stats interval 100",
                      *(f"bmp monitor {afi} {safi} {kind}" for afi in ("ipv4", "ipv6")
                        for safi in ("unicast", "vpn")
                        for kind in ("pre-policy", "post-policy", "loc-rib")),
                      undo=[BGP, "no bmp targets ALL"])
        collector, stream = listener.accept()[0], bytearray()
    collector.settimeout(PATIENCE)

    def monitored(route):
        stream.extend(collector.recv(1 << 16))
        messages = list(records(bytes(stream), 6, 1, True))
        assert all(head[0] == 3 and head[5] <= 6 for head, _ in messages)
        return route in [each for head, body in messages if head[5] == ROUTE_MONITORING
                         for each in routes_in(body[PEER_HEADER_SIZE:])]

    with collector:
        wait_for(lambda: monitored((wire.VPN6, False, PREFIX[2], [100, 200])))
        wait_for(lambda: monitored((wire.U4, False, PREFIX[1], [])))
        for family in wire.FAMILIES:
            sender.withdraw(family, wire.nlri(family, PREFIX[family.afi]))
        private.withdraw(sender, 1000)
        wait_for(lambda: monitored((VPN4, True, PREFIX[1], [0x80000])))
    assert sender.is_up()


def test_mrt(rig, tmp_path):
    updates, table = tmp_path / "updates", tmp_path / "table"
    rig.configure(f"dump bgp updates {updates}", undo=["no dump bgp updates"])
    announce_everything(rig)
    rig.configure(f"dump bgp routes-mrt {table}", undo=["no dump bgp routes-mrt"])

    def dumped(file, kind):
        data = file.read_bytes() if file.exists() else b""
        found = list(records(data, 12, 8, False))
        assert all(int.from_bytes(head[4:6]) == kind for head, _ in found)
        return found if sum(len(head + body) for head, body in found) == len(data) else []

    routes = [each for _, body in dumped(updates, BGP4MP) for each in routes_in(body[20:])]
    assert (LU4, False, PREFIX[1], [100, 200]) in routes
    assert {family for family, *_ in routes} == set(ALL)

    # The index of neighbors, and two prefixes of either AFI.
    for _, body in wait_for(lambda: len(found := dumped(table, TABLE_DUMP_V2)) == 5 and found)[1:]:
        entry = body[5 + (body[4] + 7) // 8:]
        count, _, _, size = struct.unpack("!HHIH", entry[:10])
        assert count == 1 and size == len(entry) - 10
        assert {1, 2} <= set(wire.attributes(bytes(2) + entry[8:]))
