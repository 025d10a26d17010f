# SPDX-License-Identifier: GPL-2.0-or-later
"""The manual names only tests, pages and commands that exist."""

import os
import re
import subprocess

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


def test_the_command_reference_is_that_of_the_build():
    xref = TOP / os.environ.get("obj", "build/obj") / "generated/commands.xref"
    written = subprocess.check_output([TOP / "tools/command-reference", xref], text=True)
    assert written == (TOP / "doc/commands.md").read_text()
