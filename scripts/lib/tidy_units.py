# SPDX-License-Identifier: LGPL-2.1-or-later
"""Turns the sources on standard input into the units that a build folder compiles them in.

clang-tidy spends most of its time on headers, which the sources of a unity file share.
"""
import json
import re
import sys
from pathlib import Path


def main(build: Path) -> None:
    unit_of: dict[Path, Path] = {}
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        unit = (build / entry["file"]).resolve()
        if "-unity" in unit.name:
            for member in re.findall(r"#include *<(.*)>", unit.read_text(encoding="utf-8")):
                unit_of[Path(member).resolve()] = unit
    sources = [Path(name).resolve() for name in sys.stdin.read().split()]
    print(*sorted({unit_of.get(source, source) for source in sources}), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
