# SPDX-License-Identifier: GPL-2.0-or-later
"""
usage: compare.py FOLDER
Compares the JUnit files FOLDER/BUILD/*.xml. A test must do what it does on stock, or not fail
if stock has not run, unless differences.txt says why not.
"""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

EXPLAINED = {tuple(line.split()[:2])
             for line in Path(__file__).with_name("differences.txt").read_text().splitlines()}


def outcomes(build):
    found = {}
    for file in build.glob("*.xml"):
        for case in ElementTree.parse(file).iter("testcase"):
            kinds = {child.tag for child in case}
            name = f"{case.get('classname').split('.')[0]}::{case.get('name')}"
            if kinds & {"failure", "error"}:
                found[name] = "failed"
            else:
                found.setdefault(name, "skipped" if "skipped" in kinds else "passed")
    return found


def main(folder):
    results = {build.name: outcomes(build) for build in sorted(folder.iterdir()) if build.is_dir()}
    wanted = results.get("stock") or {
        name: kind.replace("failed", "passed") for each in results.values()
        for name, kind in each.items()}
    unexplained = 0
    for build, found in results.items():
        print(f"{build}:", ", ".join(f"{n} {kind}" for kind, n in Counter(found.values()).items()))
        for name in sorted(wanted | found):
            if found.get(name) != wanted.get(name):
                explained = (build, name) in EXPLAINED
                unexplained += not explained
                print(f"  {name}: {found.get(name, 'missing')}, not {wanted.get(name, 'missing')}"
                      + " (explained)" * explained)
    return bool(unexplained or not wanted)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
