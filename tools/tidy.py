"""Runs clang-tidy on every C++ file of a configured build, a layer of lib/ or another folder at a time.

Most of its time goes to the standard headers, so those files are joined and read as one. Files that cannot be joined,
because they use one private name or each have a main(), go to a second unit, and so on. A unit with a finding is
checked again file by file, and only that verdict counts. Joining hides a missing include, here and in a unity build,
so the compiler also parses alone each joined file of the library and the program.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FROZEN = ROOT / "tests" / "release" / "examples"
TIDY = ["clang-tidy-16", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]

# Only GCC knows some of the build's warning options.
LENIENT = ["-Wno-unknown-warning-option"]

# clang-format puts whatever a namespace defines in the first column.
TYPE_NAME = re.compile(r"^(?:struct|class|enum class|enum|using|namespace(?= \w+ =)) (\w+)(?: final)? [{:=]", re.M)
OTHER_NAME = re.compile(r"^(?!using|namespace|template|struct|class|enum)[\w\[][^(={\n]*[ *&](\w+)(?:\(| =|\{|;)", re.M)


@dataclass
class Unit:
    flags: list[str]
    files: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def flags_of(command: str) -> list[str]:
    words = shlex.split(command)
    first = next(i for i, word in enumerate(words) if word.startswith("-"))
    return words[first : words.index("-o")] + LENIENT


def group_of(file: Path) -> Path:
    parts = file.relative_to(ROOT).parts
    return ROOT.joinpath(*parts[:2]) if parts[0] == "lib" and parts[1] != "bindings" else file.parent


def units_of(build: Path, folders: list[Path]) -> list[Unit]:
    # The SIMD kernels are listed once for each instruction set; the first entry is the widest.
    entries = json.loads((build / "compile_commands.json").read_text())
    commands = {Path(entry["file"]).resolve(): entry["command"] for entry in reversed(entries)}
    units: list[Unit] = []
    for file, command in sorted(commands.items()):
        if file.is_relative_to(build) or file.is_relative_to(FROZEN) or not any(map(file.is_relative_to, folders)):
            continue
        if file.suffix != ".cpp":
            continue
        flags = flags_of(command)
        text = file.read_text()
        names = set(TYPE_NAME.findall(text) + OTHER_NAME.findall(text))
        alike = (u for u in units if u.flags == flags and group_of(u.files[0]) == group_of(file))
        unit = next((u for u in alike if not u.names & names), None)
        if unit is None:
            unit = Unit(flags)
            units.append(unit)
        unit.files.append(file)
        unit.names |= names
    return sorted(units, key=lambda u: -sum(file.stat().st_size for file in u.files))


def complaints(command: list[str], file: Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if done.returncode == 0 else done.stdout + done.stderr or f"{command[0]} failed on {file}\n"


def findings(file: Path, flags: list[str], options: list[str]) -> str:
    return complaints([*TIDY, *options, str(file), "--", *flags], file)


def parse_errors(file: Path, flags: list[str]) -> str:
    return complaints(["c++", "-fsyntax-only", *flags, "-w", str(file)], file)


def is_shipped(file: Path) -> bool:
    return file.relative_to(ROOT).parts[0] in ("lib", "tools")


def is_clean_as_one(unit: Unit, joined: Path) -> bool:
    if len(unit.files) == 1:
        return False
    # Some checks look only at the main file, so the files are copied in and not included.
    joined.write_text("".join(file.read_text() for file in unit.files))
    flags = [*unit.flags, "-iquote", str(unit.files[0].parent), "-w"]
    if not findings(joined, flags, ["--checks=-readability-duplicate-include"]):
        return True
    print(f"checking {len(unit.files)} files of {group_of(unit.files[0]).relative_to(ROOT)} one by one", flush=True)
    return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("build", type=Path)
    parser.add_argument("folders", type=Path, nargs="*", default=[ROOT])
    options = parser.parse_args()
    build = options.build.resolve()
    units = units_of(build, [folder.resolve() for folder in options.folders])
    if not units:
        sys.exit("The build compiles no file there.")

    with ThreadPoolExecutor(options.jobs) as pool:
        clean = list(pool.map(is_clean_as_one, units, (build / f"joined_{i}.cpp" for i in range(len(units)))))
        rest = [(file, unit.flags) for unit, ok in zip(units, clean) if not ok for file in unit.files]
        reports = list(pool.map(lambda item: findings(item[0], item[1], []), rest))
        joined = [(file, unit.flags) for unit, ok in zip(units, clean) if ok for file in unit.files]
        reports += pool.map(lambda item: parse_errors(*item), (item for item in joined if is_shipped(item[0])))
    print("".join(reports), end="")
    return 1 if any(reports) else 0


if __name__ == "__main__":
    sys.exit(main())
