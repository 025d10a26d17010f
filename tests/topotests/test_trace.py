# SPDX-License-Identifier: GPL-2.0-or-later
"""The trace: what it foretells of a packet, and which routes it names."""

import concurrent.futures
import json
import os
import re
import signal

import pytest

from kit import mnh, private, wire
from kit.rig import B, C, CLIENT, INSIDE, OTHER, PREFIX, SELF
from kit.waiting import wait_equal
from kit.wire import CT4, LU4, MPLS_UNICAST, MPLS_VPN, RED, U4, VPN4


def trace(rig, words):
    return rig.dut.json(f"show mpls trace {words}")


def arriving(rig, *labels):
    return trace(rig, f"interface eth0 labels {'/'.join(map(str, labels))}")


def legs(found, *keys):
    return [tuple(map(leg.get, keys)) for leg in found["steps"][-1].get("legs", [])]


def text(rig, *labels, more=""):
    command = f"show mpls trace interface eth0 labels {'/'.join(map(str, labels))}{more}"
    return rig.dut.vtysh(command).splitlines()


def sources(rig, *labels):
    """For each step."""
    return [step.get("sources") for step in arriving(rig, *labels)["steps"]]


def swapped(rig, family=VPN4):
    """A neighbor with a route, and the router's own label for that."""
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(family, wire.nlri(family, PREFIX[family.afi], [100]), B[family.afi])
    return sender, rig.expect_local_label(client, family, PREFIX[family.afi], rig.b, [100])


def test_a_trace_foretells_what_a_packet_does(rig):
    rig.lsp(100, B[1], 200)
    context = rig.namespace("RED", f"private-label 500 swap address {C[1]} label 600/601")
    for labels, port, out in ([100, 9], rig.b, [200, 9]), ([0, context, 500], rig.c, [600, 601]):
        rig.expect_forwarding(port, INSIDE[1], labels, out)
        found = arriving(rig, *labels)
        assert (found["result"], legs(found, "labels", "share")) == ("forward", [(out, 1)])
    assert [step["namespace"] for step in found["steps"]] == ["global", "global", "RED"]
    assert text(rig, 100, 9) == [
        "Label 100 in global, from Static",
        f"  100.0% send 200/9 to {B[1]} on eth1, MTU 1500, primary",
        "Result: forward"]

    for labels in [101], [5], [context], [context, 100], [7], [0] * 17:
        rig.expect_drop(arriving(rig, *labels)["counter"], INSIDE[1], labels)
    rig.confine("RED")
    assert arriving(rig, 100)["counter"] == "unknownLabel"
    assert arriving(rig, 500)["result"] == "forward"


def test_a_trace_reads_the_maps(rig):
    rig.lsp(100, B[1], 200)
    rig.expect_forwarding(rig.b, INSIDE[1], [100], [200])
    key = (bytes(4) + (100).to_bytes(4, "little")).hex(" ").split()
    rig.dut.run("bpftool", "map", "delete", "id", str(rig.dut.bpf_map("eth0", "entries")),
                "key", "hex", *key)
    assert arriving(rig, 100)["result"] == "forward"
    rig.expect_forwarding(rig.b, INSIDE[1], [100], [200])
    rig.dut.run("bpftool", "map", "update", "id", rig.dut.bpf_map("eth0", "shortcuts"),
                "key", "hex", *key[4:], "value", *bytes(8))
    assert 100 in rig.dut.labels() and arriving(rig, 100)["counter"] == "unknownLabel"


def test_a_trace_reads_the_fan_that_packets_take(rig):
    for next_hop in B[1], C[1]:
        rig.lsp(100, next_hop, 200)
    wait_equal(lambda: rig.a.spread([rig.b, rig.c], INSIDE[1], [100]), [{(200,)}, {(200,)}])
    rig.dut.expect_verified()

    where = "id", rig.dut.bpf_map("eth0", "shortcuts"), "key", *(100).to_bytes(4, "little")
    octets = json.loads(rig.dut.run("bpftool", "--json", "map", "lookup", *where))["value"]
    word = int.from_bytes([int(octet, 16) for octet in octets], "little")
    # The last label, which both legs share, starts at bit 16.
    rig.dut.run("bpftool", "map", "update", *where, "value",
                *(word + (1 << 16)).to_bytes(8, "little"))
    assert rig.a.spread([rig.b, rig.c], INSIDE[1], [100]) == [{(201,)}, {(201,)}]
    assert legs(arriving(rig, 100), "labels", "share") == [([201], .5)] * 2
    assert rig.dut.json("show mpls dataplane verify")["differenceCount"] == 1


@pytest.mark.parametrize("family", [wire.U4, wire.U6], ids=repr)
def test_a_trace_of_a_destination_gives_the_shares(rig, family):
    afi = family.afi
    assert trace(rig, INSIDE[afi])["result"] == "drop"
    assert trace(rig, B[afi])["result"] == "kernel"
    mnh.announce(mnh.peer(rig), family, PREFIX[afi], B[afi], mnh.primary(
        mnh.leg(B[afi], mnh.labels(300), mnh.share(75)),
        mnh.leg(C[afi], mnh.labels(400), mnh.share(25))))
    wait_equal(lambda: rig.a.spread([rig.b, rig.c], INSIDE[afi]), [{(300,)}, {(400,)}])
    found = trace(rig, INSIDE[afi])
    assert (found["steps"][0]["owner"], found["steps"][0]["route"]) == ("bgp", PREFIX[afi])
    assert dict(legs(found, "nexthop", "share")) == pytest.approx({B[afi]: .75, C[afi]: .25}, .01)


@pytest.mark.parametrize("stack", ["1//2", "1048576", "1/", "-1", "/".join(["1"] * 33)])
def test_a_trace_refuses_a_bad_stack(rig, stack):
    command = f"show mpls trace interface eth0 labels {stack}"
    assert "A stack is" in rig.dut.attempt("vtysh", "-c", command)[1]


def test_a_trace_names_the_route(rig, family):
    sender, label = swapped(rig, family)
    [[source]] = sources(rig, label)
    assert PREFIX[family.afi] in source.pop("description")
    colored = family.is_lcu or family in (CT4, wire.CT6)
    assert source == {"prefix": PREFIX[family.afi], "neighbor": sender.address,
                      **({"color": RED} if colored else {}),
                      **({"rd": f"65000:{RED if colored else 1}"} if family.has_rd else {})}


def test_the_text_names_the_route_and_takes_a_filter(rig):
    sender, label = swapped(rig)
    line = f"  Source: IPv4 vpn route {PREFIX[1]}, RD 65000:1, from {sender.address}"
    whole = [f"Label {label} in global, from BGP", line,
             f"  100.0% send 100 to {B[1]} on eth1, MTU 1500, primary", "Result: forward"]
    assert text(rig, label) == whole

    command = f"show mpls trace interface eth0 labels {label}"
    output = rig.dut.run("vtysh", "-c", f"{command} | include Source", "-c", command)
    assert output.splitlines() == [line, *whole]


def test_a_trace_lists_a_few_of_the_routes_that_share_a_label(rig):
    sender, label = swapped(rig)
    prefixes = {f"10.9.{i}.0/24" for i in range(99)}
    sender.announce(VPN4, b"".join(wire.nlri(VPN4, each, [100]) for each in prefixes), B[1])
    sender.announce(VPN4, wire.nlri(VPN4, OTHER[1], [101]), B[1])
    wait_equal(lambda: arriving(rig, label)["steps"][0]["sourceCount"], 100)
    listed = {source["prefix"] for source in sources(rig, label)[0]}
    assert len(listed) == 8 and listed < prefixes | {PREFIX[1]}
    assert "  Source: 92 more" in text(rig, label)


def test_a_trace_names_the_best_path_and_knows_a_retained_label(rig):
    rig.in_family(VPN4, "install backup-path")
    _, old = swapped(rig)
    better, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    better.announce(VPN4, wire.nlri(VPN4, PREFIX[1], [200]), C[1], local_pref=200)
    new = rig.expect_local_label(client, VPN4, PREFIX[1], rig.c, [200])
    assert sources(rig, new)[0][0]["neighbor"] == better.address
    assert "  Source: none; its routes have another label now, or have gone" in text(rig, old)


def test_a_trace_names_each_rd_of_a_transport_route(rig):
    first, label = swapped(rig, CT4)
    second = rig.peer(CLIENT)
    second.announce(CT4, wire.nlri(CT4, PREFIX[1], [200], color=7), C[1], local_pref=200)
    rig.expect_forwarding(rig.c, INSIDE[1], [label], [200])
    assert [(source["rd"], source["neighbor"]) for source in sources(rig, label)[0]] == [
        ("65000:7", second.address), (f"65000:{RED}", first.address)]
    assert len(rig.dut.json(f"show bgp local-label {label}")["users"]) == 1


def test_a_trace_names_the_prefix_of_a_label_index(rig):
    rig.set("mpls label global-block 16000 17000")
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    sender.announce(LU4, wire.nlri(LU4, PREFIX[1], [100]), B[1], more=wire.label_index(5))
    assert rig.expect_local_label(client, LU4, PREFIX[1], rig.b, [100]) == 16005
    assert text(rig, 16005)[:2] == [f"Label 16005 in global, from BGP, for {PREFIX[1]}",
                                    f"  100.0% send 100 to {B[1]} on eth1, MTU 1500, primary"]


def test_a_trace_names_the_export_of_a_vrf(rig):
    rig.in_family(U4, "label vpn export 5000", "rd vpn export 65000:7", "rt vpn export 65000:1",
                  "export vpn")
    wait_equal(lambda: text(rig, 5000)[1],
               "  Source: The IPv4 routes that are exported with the VRF's label, VRF default, "
               "RD 65000:7")


def test_a_trace_names_the_source_of_each_private_label(rig):
    context = rig.namespace("RED", *private.RED, "private-label 500 pop-and-lookup",
                            f"mirror {C[1]}")
    worse, better = rig.peer(families=[MPLS_VPN]), rig.peer(families=[MPLS_VPN, VPN4])
    private.announce(worse, 600, B[1], field=[61], rd=1)
    private.announce(better, 600, B[1], field=[62], rd=2, local_pref=200)
    better.announce(VPN4, wire.nlri(VPN4, PREFIX[1], [700]), C[1])
    rig.expect_forwarding(rig.b, INSIDE[1], [context, 600], [62, 600])
    rig.expect_forwarding(rig.c, INSIDE[1], [context, 700], [700])

    assert sources(rig, context, 800) == [[{"description": "Namespace RED"}], None]
    for label, wanted in {
        500: 'The namespace\'s "private-label 500"',
        600: f"MPLS vpn route 600, RD 65000:2, from {better.address}",
        700: f"IPv4 vpn route {PREFIX[1]}, mirrored, RD 65000:1, from {better.address}",
    }.items():
        assert [line for line in text(rig, context, label) if "Source" in line] == [
            "  Source: Namespace RED", f"  Source: {wanted}"]


def test_a_trace_names_a_route_of_a_private_interface(rig):
    rig.namespace("RED")
    rig.confine("RED")
    peer = rig.peer(families=[MPLS_UNICAST])
    private.announce(peer, 600, B[1], field=[61], family=MPLS_UNICAST)
    wait_equal(lambda: sources(rig, 600), [[
        {"description": "MPLS unicast route 600", "prefix": "600", "neighbor": peer.address}]])


def test_a_trace_names_the_advertisement_that_grants_a_label(rig):
    rig.namespace("FROM-AS2")
    rig.confine("FROM-AS2")
    inside, neighbor = rig.peer(CLIENT, session=["mpls-namespace INSIDE"]), rig.peer(asn=65002)
    for prefix, label in (PREFIX[1], 100), (OTHER[1], 101):
        inside.announce(VPN4, wire.nlri(VPN4, prefix, [label]), B[1])
    neighbor.expect(VPN4, OTHER[1])
    label = rig.expect_local_label(neighbor, VPN4, PREFIX[1], rig.b, [100])
    route = {"description": f"IPv4 vpn route {PREFIX[1]}", "prefix": PREFIX[1], "rd": "65000:1"}
    assert sources(rig, label) == [[{**route, "advertisedTo": neighbor.address}],
                                   [{**route, "neighbor": inside.address}]]


def expect_waiting(rig, count):
    def waiting():
        found = re.search(r"waiting trace *: *(\d+)", rig.dut.ask("zebra", "show memory"))
        return found and int(found[1])

    wait_equal(waiting, count)


def test_a_silent_bgpd_delays_only_the_trace(rig):
    _, label = swapped(rig)
    context = rig.namespace("RED")
    command = "vtysh", "-d", "zebra", "-c", f"show mpls trace interface eth0 labels {label}"
    with concurrent.futures.ThreadPoolExecutor() as pool, rig.dut.frozen("bgpd"):
        # This vtysh is killed while it waits.
        with rig.dut.background(*command):
            expect_waiting(rig, 1)
        for output in pool.map(lambda _: rig.dut.run(*command), range(3)):
            assert "Source unknown: bgpd does not answer" in output and "Result: forward" in output
        expect_waiting(rig, 0)

        later = pool.submit(sources, rig, context)
        expect_waiting(rig, 1)
        os.kill(rig.dut.daemon_pid("bgpd"), signal.SIGCONT)
        # The late answers to the others come first.
        assert later.result() == [[{"description": "Namespace RED"}]]


@pytest.mark.usefixtures("fresh_daemons_afterwards")
def test_a_zebra_that_stops_ends_a_waiting_trace(rig):
    context = rig.namespace("RED")
    with concurrent.futures.ThreadPoolExecutor() as pool, rig.dut.frozen("bgpd"):
        found = pool.submit(arriving, rig, context)
        expect_waiting(rig, 1)
        rig.dut.stop("zebra")
        assert "does not answer" in found.result()["steps"][0]["sourcesUnknown"]
    rig.dut.start("zebra")
