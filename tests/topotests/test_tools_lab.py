# SPDX-License-Identifier: GPL-2.0-or-later
"""tools/lab's commands, run on the build that is under test."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from kit.waiting import wait_for
from lablib.model import TOP


@pytest.fixture
def lab(tmp_path):
    def start(*words):
        environment = {**os.environ, "PYTHONPATH": f"{TOP}/tools", "LAB_STATE": str(tmp_path)}
        return subprocess.Popen([sys.executable, "-m", "lablib", *words], env=environment,
                                text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    yield start
    start("down").communicate()


def finished(process):
    output = process.communicate()[0]
    return process.returncode, output


def processes_of(folder):
    found = []
    for file in Path("/proc").glob("[0-9]*/environ"):
        try:
            found += [file] * (str(folder).encode() in file.read_bytes())
        except OSError:
            continue
    return found


def test_list(lab):
    assert re.search(r"^label-stacks +A label stack", finished(lab("list"))[1], re.MULTILINE)


def test_up_vtysh_exec_down(lab, tmp_path):
    folder = str(TOP / "tests/topotests/one-router")
    assert finished(lab("up", folder))[0] == 0
    assert "is up already" in finished(lab("up", folder))[1]
    assert "attached" in finished(lab("vtysh", "dut", "-c", "show mpls dataplane"))[1]
    assert "attached" in finished(lab("vtysh", "dut", "show", "mpls", "dataplane"))[1]
    assert "b is no router" in finished(lab("vtysh", "b"))[1]
    assert "it has lo" in finished(lab("capture", "b", "eth9"))[1]
    assert "10.0.1.2/24" in finished(lab("exec", "b", "ip", "address"))[1]
    assert finished(lab("exec", "b", "exit 7"))[0] == 7
    assert "there is no node" in finished(lab("exec", "z", "true"))[1]

    capture = lab("capture", "b", "eth0", str(tmp_path / "link.pcap"))
    assert "Writing" in capture.stdout.readline()
    finished(lab("vtysh", "dut", "-c", "configure", "-c", "ip route 11.0.0.0/8 10.0.1.2 label 300"))
    wait_for(lambda: finished(lab("exec", "dut", "ping -c1 -W0.2 11.0.0.1"))
             and bytes.fromhex("8847 0012c1") in (tmp_path / "link.pcap").read_bytes())
    capture.terminate()
    assert b"300" in subprocess.check_output(
        ["tshark", "-r", tmp_path / "link.pcap", "-Tfields", "-e", "mpls.label"])

    assert finished(lab("down"))[0] == 0
    wait_for(lambda: not processes_of(tmp_path))
    assert "no lab is up" in finished(lab("vtysh", "dut"))[1]


def test_a_bad_configuration_is_named_and_nothing_stays(lab, tmp_path):
    (tmp_path / "bad/r1").mkdir(parents=True)
    (tmp_path / "bad/lab.toml").touch()
    (tmp_path / "bad/r1/frr.conf").write_text("hostname r1\nmpls nonsense\n")
    status, output = finished(lab("up", str(tmp_path / "bad")))
    assert status and "r1/frr.conf" in output and "line 2" in output
    wait_for(lambda: not processes_of(tmp_path))


def test_the_demo(lab, tmp_path):
    status, output = finished(lab("demo", "label-stacks"))
    assert status == 0, output
    assert len(re.findall(r"r3 -> r4 +4000 \(ttl 61\) +5000", output)) == 2
    assert len(re.findall(r" [1-9]\d* Mbit/s", output)) == 2
    wait_for(lambda: not processes_of(tmp_path))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM], ids=lambda how: how.name)
def test_an_interrupted_demo_cleans_up(lab, tmp_path, how):
    demo = lab("demo", "label-stacks")
    wait_for(lambda: (tmp_path / "demo/r1/zebra.log").exists())
    demo.send_signal(how)
    status, output = finished(demo)
    assert status == 128 + how and "Traceback" not in output
    wait_for(lambda: not processes_of(tmp_path))
