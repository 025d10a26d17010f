# SPDX-License-Identifier: GPL-2.0-or-later
"""The manual names only tests, pages and commands that exist."""

import os
import re
import subprocess

import pytest

from lablib.model import TOP


def test_each_row_of_the_conformance_table_has_its_test():
    sources = [*TOP.glob("tests/topotests/test_*.py"), *TOP.glob("tests/unit/test_*.c")]
    defined = set(re.findall(r"^ *(?:def|static void) (\w+)\(",
                             "".join(file.read_text() for file in sources), re.MULTILINE))
    named = re.findall(r"`(\w+)` \|$", (TOP / "doc/conformance.md").read_text(), re.MULTILINE)
    assert named and set(named) - defined == set()


def test_the_readme_links_each_page():
    linked = set(re.findall(r"\((doc/\S+\.md)\)", (TOP / "README.md").read_text()))
    assert linked == {f"doc/{page.name}" for page in TOP.glob("doc/*.md")}


@pytest.mark.parametrize("page, lab", [
    ("label-stacks", "label-stacks"), ("colored-transport", "colored-transport"),
    ("fast-reroute", "fast-reroute"), ("multi-nexthop", "multi-nexthop"),
    ("namespaces", "anycast-service"), ("spoof-protection", "spoof-option-c")])
def test_a_pages_configuration_is_from_its_lab(page, lab):
    text = (TOP / f"doc/{page}.md").read_text()
    block = re.search(rf"lab\s`{lab}`.*?```\n(.*?)```", text, re.DOTALL)[1]
    shown = {line.strip() for line in re.split(r"\n|   +", block) if not line.startswith("!")}
    configured = {line.strip() for file in TOP.glob(f"labs/{lab}/*/frr.conf")
                  for line in file.read_text().splitlines()}
    assert len(shown) > 5 and shown - configured <= {""}


def test_the_command_reference_is_that_of_the_build():
    xref = TOP / os.environ.get("obj", "build/obj") / "generated/commands.xref"
    written = subprocess.check_output([TOP / "tools/command-reference", xref], text=True)
    assert written == (TOP / "doc/commands.md").read_text()
