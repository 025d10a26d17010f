# SPDX-License-Identifier: GPL-2.0-or-later
"""usage: container.py ROOT PACKAGES STORAGE

Builds the Containerfile on the Debian in ROOT, and starts the example topology with podman,
in containerlab's order: containers, links, commands. Debian has no containerlab.
"""

import subprocess
import sys
import time
from pathlib import Path

import yaml

FOLDER = Path(__file__).resolve().parents[2] / "labs/containerlab"
ROOT, PACKAGES, STORAGE = sys.argv[1:]
PODMAN = ["podman", f"--root={STORAGE}/root", f"--runroot={STORAGE}/run", "--storage-driver=vfs",
          "--cgroup-manager=cgroupfs", "--events-backend=none", "--runtime=runc"]
# podman's defaults may be more than this machine allows.
LIMITS = ["--ulimit=nofile=4096:4096", "--ulimit=nproc=4096:4096"]


def podman(*words, **options):
    return subprocess.check_output([*PODMAN, *words], text=True, **options).strip()


def build(image):
    with subprocess.Popen(["tar", "-C", ROOT, "-c", "."], stdout=subprocess.PIPE) as tar:
        podman("import", "--change=ENV PATH=/usr/sbin:/usr/bin", "-", "base", stdin=tar.stdout)
    print(podman("build", "--network=host", "--isolation=chroot", "--pull=never", "--layers=false",
                 "--build-arg=BASE=base", "-t", image, "-f", FOLDER / "Containerfile", PACKAGES))


def start(name, node):
    podman("run", "--detach", "--privileged", *LIMITS,
           "--pull=never", f"--name={name}", f"--network={node['network-mode']}",
           *(f"--sysctl={key}={value}" for key, value in node["sysctls"].items()),
           *(f"--volume={FOLDER}/{bind}" for bind in node.get("binds", [])),
           node["image"], *node.get("cmd", "").split())


def connect(endpoints):
    ends = [each.split(":") for each in endpoints]
    left, right = ([interface, "mtu", "9500", "netns", podman("inspect", "-f{{.State.Pid}}", node)]
                   for node, interface in ends)
    subprocess.run(["ip", "link", "add", *left, "type", "veth", "peer", "name", *right], check=True)
    for node, interface in ends:
        podman("exec", node, "ip", "link", "set", interface, "up")


def main():
    topology = yaml.safe_load((FOLDER / "label-stacks.clab.yml").read_text())["topology"]
    nodes = {name: topology["defaults"] | node for name, node in topology["nodes"].items()}
    build(topology["defaults"]["image"])
    try:
        for name, node in nodes.items():
            start(name, node)
        for link in topology["links"]:
            connect(link["endpoints"])
        for name, node in nodes.items():
            for command in node.get("exec", []):
                podman("exec", name, *command.split())

        deadline = time.monotonic() + 180
        for address in "203.0.113.10", "2001:db8:2::10":
            while subprocess.call([*PODMAN, "exec", "h1", "ping", "-c1", "-w2", address]):
                assert time.monotonic() < deadline, f"{address} does not answer"
        labels = podman("exec", "r4", "vtysh", "-c", "show mpls dataplane labels json")
        assert yaml.safe_load(labels)["4000"]["packets"] > 0, labels
    finally:
        podman("rm", "--all", "--force", "--time=0")


if __name__ == "__main__":
    main()
