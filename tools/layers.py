"""Checks that no layer of lib/ includes one that it does not stand on, and that tests/ mirrors lib/.

lib/layers.hpp says what each layer stands on. The bindings stand on all; the files directly in lib/, and the public
headers, on none.
"""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LIB = ROOT / "lib"
TESTS_OF_THE_WHOLE = {"calibration", "fuzz", "release"}


def layers_below() -> dict[str, set[str]]:
    """For each layer's folder, itself and all those under it."""
    text = (LIB / "layers.hpp").read_text().replace("operators", "operator")  # the folder's name is a keyword
    below: dict[str, set[str]] = {}
    for name, body in re.findall(r"^namespace (\w+) \{([^{}]*)\}", text, re.M):
        below[name] = {name}.union(*(below[used] for used in re.findall(r"using namespace (\w+);", body)))
    return below | {"bindings": {"bindings", *below}}


def findings() -> list[str]:
    below = layers_below()
    folders = {path.name for path in LIB.iterdir() if path.is_dir()}
    tested = {path.name for path in (ROOT / "tests").iterdir() if path.is_dir()} - TESTS_OF_THE_WHOLE
    found = [f"lib/{name} is not a layer of lib/layers.hpp" for name in sorted(folders - set(below))]
    found += [f"only one of lib/ and tests/ has the folder {name}" for name in sorted(folders ^ tested)]
    for file in sorted([*LIB.rglob("*.[ch]pp"), *(ROOT / "include").rglob("*.h*")]):
        path = file.relative_to(ROOT)
        allowed = below.get(path.parts[1], set())
        for included in re.findall(r'^#include ["<](\w+)/', file.read_text(), re.M):
            if included in folders - allowed:
                found.append(f"{path} includes a header of {included}, which is not below it")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(findings()) or None)
