# SPDX-License-Identifier: GPL-2.0-or-later
"""BGP messages, written from their specifications. It shares nothing with codec/."""

import struct
from collections import namedtuple
from ipaddress import ip_address, ip_network

OPEN, UPDATE, NOTIFICATION, KEEPALIVE, ROUTE_REFRESH = 1, 2, 3, 4, 5
MP_REACH, MP_UNREACH, EXTENDED_COMMUNITIES, NHC, PREFIX_SID = 14, 15, 16, 39, 40
MULTIPLE_LABELS, ADD_PATH = 8, 69


class Family(namedtuple("Family", "afi safi command key")):
    """With its name in commands and in JSON."""

    @property
    def code(self):
        return struct.pack("!HB", self.afi, self.safi)

    @property
    def has_rd(self):
        return self.safi in (128, 76)

    @property
    def is_lcu(self):
        return "labeled-colored" in self.command

    @property
    def is_ct(self):
        return self.safi == 76

    @property
    def is_private(self):
        return self.afi == 16399

    @property
    def is_transport(self):
        return self.is_lcu or self.is_ct

    @property
    def makes_ip_routes(self):
        return self.safi in (1, 4)

    def __repr__(self):
        return self.key


LU4 = Family(1, 4, "ipv4 labeled-unicast", "ipv4LabeledUnicast")
LU6 = Family(2, 4, "ipv6 labeled-unicast", "ipv6LabeledUnicast")
VPN4 = Family(1, 128, "ipv4 vpn", "ipv4Vpn")
VPN6 = Family(2, 128, "ipv6 vpn", "ipv6Vpn")
LCU4 = Family(1, 241, "ipv4 labeled-colored", "ipv4LabeledColored")
LCU6 = Family(2, 241, "ipv6 labeled-colored", "ipv6LabeledColored")
CT4 = Family(1, 76, "ipv4 transport", "ipv4Transport")
CT6 = Family(2, 76, "ipv6 transport", "ipv6Transport")
TRANSPORT = [LCU4, LCU6, CT4, CT6]
UNCOLORED = [LU4, LU6, VPN4, VPN6]
FAMILIES = UNCOLORED + TRANSPORT
U4 = Family(1, 1, "ipv4 unicast", "ipv4Unicast")
U6 = Family(2, 1, "ipv6 unicast", "ipv6Unicast")
FLOWSPEC = Family(1, 133, "ipv4 flowspec", "ipv4Flowspec")
MPLS_VPN = Family(16399, 128, "mpls vpn", "mplsVpn")
MPLS_UNICAST = Family(16399, 1, "mpls unicast", "mplsUnicast")
PRIVATE = [MPLS_VPN, MPLS_UNICAST]

RD = "65000:1"
# The color of a transport route, unless a test says otherwise. A CT route's RD ends with it.
RED, BLUE, GREEN = 100, 200, 300


def colored(prefix, color):
    """What a speaker calls a transport route."""
    return prefix if color == RED else f"{prefix} in {color}"


def class_target(color, transitive=True):
    return struct.pack("!BBxxI", 0x0A if transitive else 0x4A, 2, color)


def target(number):
    return struct.pack("!BBHI", 0, 2, 65000, number)


def color_community(color, color_only=0):
    return struct.pack("!BBHI", 3, 0x0B, color_only << 14, color)


def label_index(index):
    return attribute(0xC0, PREFIX_SID, struct.pack("!BHxHI", 1, 7, 0, index))


def octets(data):
    return bytes.fromhex(data) if isinstance(data, str) else data


def message(kind, body=b""):
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body


def capability(code, value):
    return bytes([code, len(octets(value))]) + octets(value)


def multiple_labels(count, families=FAMILIES):
    return capability(MULTIPLE_LABELS, b"".join(f.code + bytes([count]) for f in families))


def add_path(families=FAMILIES):
    return capability(ADD_PATH, b"".join(family.code + b"\3" for family in families))


def graceful_restart(restarted=False, families=FAMILIES):
    flags = (0x8000 if restarted else 0) | 120
    return capability(64, flags.to_bytes(2) + b"".join(f.code + b"\x80" for f in families))


def open_message(asn, address, families, more, hold_time=0):
    """With a hold time of zero, nobody needs to send keepalives."""
    offers = b"".join(capability(1, struct.pack("!HxB", f.afi, f.safi)) for f in families)
    offers += capability(2, b"") + capability(65, asn.to_bytes(4)) + more
    fixed = struct.pack("!BHH4s", 4, asn, hold_time, ip_address(address).packed[-4:])
    return message(OPEN, fixed + bytes([len(offers) + 2, 2, len(offers)]) + offers)


def short_tlvs(data):
    while data:
        yield data[0], data[2:2 + data[1]]
        data = data[2 + data[1]:]


def capabilities(open_body):
    """With many families, the parameters have the longer lengths of RFC 9072."""
    data, head = (open_body[13:], 3) if open_body[10] == 255 else (open_body[10:], 2)
    found = []
    while data:
        end = head + int.from_bytes(data[1:head])
        found += short_tlvs(data[head:end])
        data = data[end:]
    return found


def attribute(flags, code, value):
    if len(value) > 255:
        return struct.pack("!BBH", flags | 0x10, code, len(value)) + value
    return bytes([flags, code, len(value)]) + value


def update(attributes, routes=b""):
    return message(UPDATE, struct.pack("!HH", 0, len(attributes)) + attributes + routes)


def plain_routes(update_body):
    """The fields of IPv4 unicast: withdrawn, and announced."""
    start = 4 + int.from_bytes(update_body[:2])
    end = start + int.from_bytes(update_body[start - 2:start])
    return update_body[2:start - 2], update_body[end:]


def attributes(update_body):
    """Each code with its value."""
    start = 4 + int.from_bytes(update_body[:2])
    data = update_body[start:start + int.from_bytes(update_body[start - 2:start])]
    found = {}
    while data:
        head = 4 if data[0] & 0x10 else 3
        end = head + int.from_bytes(data[2:head])
        found[data[1]], data = data[head:end], data[end:]
    return found


def mp_reach(family, next_hop, nlri):
    """A next hop that is given as octets goes out as it is."""
    address = next_hop
    if isinstance(next_hop, str):
        address = (bytes(8) if family.has_rd else b"") + ip_address(next_hop).packed
    value = family.code + bytes([len(address)]) + address + b"\0" + octets(nlri)
    return attribute(0x80, MP_REACH, value)


def characteristic(code, value):
    return struct.pack("!HH", code, len(octets(value))) + octets(value)


def alt_label(label, kind=1, code=65400):
    return characteristic(code, bytes([kind, 0, 0]) + (label << 4 | 1).to_bytes(3))


def nhc(family, next_hop, *tlvs, flags=0xC0):
    """Its header is that of MP_REACH_NLRI."""
    return attribute(flags, NHC, mp_reach(family, next_hop, b"")[3:-1] + b"".join(tlvs))


def mp_unreach(family, nlri):
    return attribute(0x80, MP_UNREACH, family.code + octets(nlri))


def nlri(family, prefix, labels=None, path_id=None, color=RED):
    """A withdrawal if there are no labels."""
    fields = [label << 4 for label in labels] if labels else [0x800000]
    fields[-1] |= bool(labels)
    head = b"".join(field.to_bytes(3) for field in fields)
    if family.safi == 1:
        head = b""
    elif family.is_lcu:
        head += color.to_bytes(4)
    elif family.is_ct:
        head += struct.pack("!HHI", 0, 65000, color)
    elif family.has_rd:
        head += struct.pack("!HHI", 0, *map(int, RD.split(":")))
    network = ip_network(prefix)
    tail = network.network_address.packed[:(network.prefixlen + 7) // 8]
    identifier = b"" if path_id is None else path_id.to_bytes(4)
    bits = 8 * len(head) + network.prefixlen
    length = (0xF000 | bits).to_bytes(2) if family.is_lcu and bits >= 240 else bytes([bits])
    return identifier + length + head + tail


def private_nlri(family, label, field=None, rd=1, path_id=None):
    """A withdrawal if there is no field. The RD is 65000:rd."""
    fields = [each << 4 for each in field] if field else [0x800000]
    fields[-1] |= bool(field)
    body = b"".join(each.to_bytes(3) for each in fields)
    body += struct.pack("!HHI", 0, 65000, rd) * family.has_rd + (label << 4 | 1).to_bytes(3)
    return (b"" if path_id is None else path_id.to_bytes(4)) + bytes([8 * len(body)]) + body


Nlri = namedtuple("Nlri", "octets path_id labels prefix")


def read_nlri(family, data, withdrawn, with_path_id):
    while data:
        path_id = None
        if with_path_id:
            path_id, data = int.from_bytes(data[:4]), data[4:]
        start = 2 if family.is_lcu and data[0] >= 0xF0 else 1
        length = int.from_bytes(data[:start]) & 0xFFF
        size = start + (length + 7) // 8
        whole, data = data[:size], data[size:]
        assert len(whole) == size, "an NLRI overruns its attribute"

        labels, rest, bottom = [], whole[start:], family.safi == 1
        if family.is_private:
            bottom = length == 24
        while not bottom:
            labels.append(int.from_bytes(rest[:3]) >> 4)
            bottom, rest = withdrawn or rest[2] & 1, rest[3:]
        key_size = 8 if family.has_rd else 4 if family.is_lcu else 0
        key, rest = rest[:key_size], rest[key_size:]
        if family.is_private:
            label = int.from_bytes(rest) >> 4
            yield Nlri(whole, path_id, labels, (int.from_bytes(key[4:]), label) if key else label)
            continue
        color = int.from_bytes(key[6:] if family.is_ct else key) if family.is_transport else RED
        bits = length - 8 * (size - start - len(rest))
        address = ip_address(rest.ljust(4 if family.afi == 1 else 16, b"\0"))
        yield Nlri(whole, path_id, labels, colored(f"{address}/{bits}", color))
