# SPDX-License-Identifier: GPL-2.0-or-later
"""What an operator looks with: the debug lines, the state, the doctor and the dissector."""

import json

from kit import mnh, wire
from kit.dissector import dissect
from kit.rig import B, C, CLIENT, FAR, FAR_HOST, INSIDE, OTHER, PREFIX, SELF
from kit.waiting import wait_equal, wait_for
from kit.wire import CT6, LCU4, LU4, MPLS_VPN, RED, U4, VPN4
from lablib.capture import Capture
from lablib.model import TOP


def test_a_local_label_names_its_routes(rig):
    sender, client = rig.peer(CLIENT), rig.peer(CLIENT, SELF)
    for family, wanted in (VPN4, f"route {PREFIX[1]}"), (LCU4, f"{PREFIX[1]} in color {RED}"):
        sender.announce(family, wire.nlri(family, PREFIX[1], [100]), B[1])
        label = rig.expect_local_label(client, family, PREFIX[1], rig.b, [100])
        [user] = rig.dut.json(f"show bgp local-label {label}")["users"]
        assert user.endswith(wanted)
    assert rig.dut.json("show bgp local-label 99999") == {}


def test_each_subject_has_its_debug_lines(rig):
    rig.set("debug bgp labelplane")
    assert "debug bgp labelplane reroute" in rig.dut.vtysh("show running-config")
    rig.namespace("RED", f"private-label 500 swap address {C[1]} label 600")
    peer = mnh.peer(rig)
    mnh.announce(peer, U4, OTHER[1], B[1], mnh.primary(mnh.leg(B[1])))
    peer.announce(U4, wire.nlri(U4, PREFIX[1]), FAR[1], communities=wire.color_community(RED))
    for label in 1000, 1001:
        peer.announce_colored(LCU4, FAR_HOST[1], RED, [label], B[1])
        rig.expect_forwarding(rig.b, INSIDE[1], [], [label])
    for text in ("goes to zebra with 1 hops", "Label 500 of namespace RED", "in color 0 has 1 hops",
                 f"{FAR_HOST[1]} in color {RED}", f"{FAR[1]} is closed, with a detour of 1"):
        wait_for(lambda: rig.log_lines(text))


def test_the_operational_state(rig):
    context = rig.namespace("RED", "private-label 500 pop-and-lookup")
    peer = rig.peer()
    peer.announce_colored(LCU4, PREFIX[1], RED, [1000], FAR[1])
    command = "show yang operational-data /frr-labelplane-state:state bgpd"
    wait_equal(lambda: json.loads(rig.dut.vtysh(command))["frr-labelplane-state:state"], {
        "zebra-module": True,
        "local-label": [{"label": context, "state": "installed", "hops": 1}],
        "next-hop": [{"prefix": FAR_HOST[1], "color": RED, "paths": 1,
                      "problem": "its class does not reach the next hop"}],
        "namespace": [{"name": "RED", "context-label": context, "labels": 1}]})


def test_the_operational_state_of_the_data_plane(rig):
    rig.namespace("RED", "private-label 500 pop-and-lookup")
    rig.confine("RED")
    rig.dut.vtysh("clear mpls dataplane counters")
    rig.expect_drop("unknownLabel", INSIDE[1], [501])
    root = "frr-labelplane-dataplane:dataplane"

    def read():
        return json.loads(rig.dut.vtysh(f"show yang operational-data /{root} zebra"))[root]

    wait_equal(lambda: read()["entries"], 2)
    state = read()
    assert (state["max-entries"], state.get("error")) == (1 << 20, None)
    assert state["interface"][:2] == [{"name": "eth0", "namespace": "RED"}, {"name": "eth1"}]
    assert [(drop["reason"], int(drop["packets"]) > 0) for drop in state["drop"]] == [
        ("unknownLabel", True)]


def test_the_doctor_gives_remedies(rig):
    rig.dut.run("sysctl", "net.ipv4.conf.eth2.rp_filter=1")
    output = rig.dut.run(str(TOP / "tools/doctor"))
    rig.dut.run("sysctl", "net.ipv4.conf.eth2.rp_filter=0")
    assert "lp_switch, in generic mode" in output and "ip link set eth1 mtu 1512" in output
    assert "sysctl net/ipv4/conf/eth2/rp_filter=2" in output and "lacks" not in output

    status, output = rig.dut.attempt("setpriv", "--bounding-set=-sys_admin", TOP / "tools/doctor")
    assert status == 1 and "Missing capabilities: CAP_SYS_ADMIN" in output


def test_the_dissector(rig):
    families = [LU4, LCU4, CT6, MPLS_VPN]
    sender = mnh.peer(rig, CLIENT, families=families, count=16)
    client = mnh.peer(rig, CLIENT, families=families, count=16)
    capture = Capture(rig.a.host.pid, "eth0")
    leg = mnh.leg(B[1], mnh.labels(300, 301), mnh.share(40), mnh.color(7), mnh.dscp(46),
                  action=mnh.SWAP)
    # So that all are in the capture ahead of what bgpd reflects.
    with rig.dut.frozen("bgpd"):
        sender.announce(LCU4, wire.nlri(LCU4, PREFIX[1], range(100, 108)), B[1],
                        more=wire.nhc(LCU4, B[1], wire.alt_label(555)))
        sender.announce(CT6, wire.nlri(CT6, PREFIX[2], [200]), B[2])
        sender.announce(MPLS_VPN, wire.private_nlri(MPLS_VPN, 500, [3]), B[1],
                        more=mnh.attribute(MPLS_VPN, B[1], mnh.backup(leg)))
        sender.announce(LU4, wire.nlri(LU4, OTHER[1], [9]), B[1],
                        more=wire.attribute(0x80, mnh.CODE, b"\0\4"))
        sender.withdraw(LCU4, wire.nlri(LCU4, "0.0.0.0/0", color=9))
    client.expect(LCU4, PREFIX[1])

    found = dissect(capture, [])
    for key, start in {
        "label": "100 101 102 103 104 105 106 107 200 3", "color": f"{RED} 9",
        "prefix": f"{PREFIX[1]} {PREFIX[2]} 0.0.0.0/0", "rd": f"65000:{RED} 65000:1",
        "next_hop": f"{B[1]} {B[2]}", "private_label": "500", "nhc.alt_label": "555 555",
        "mnh.role": "2", "mnh.action": "3", "mnh.address": B[1], "mnh.label": "300 301",
        "mnh.share": "40", "mnh.color": "7", "mnh.dscp": "46",
    }.items():
        assert " ".join(found[key]).startswith(start)
    assert "malformed" in found
