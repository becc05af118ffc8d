"""Copies binaries into a folder with the shared libraries that they need, for a wheel that runs without those.

usage: carry_libraries.py STRIP_PROGRAM FOLDER BINARY...

The binaries must look for their libraries in their own folder, by a DT_RPATH, which holds for the libraries too.
"""

import re
import struct
import subprocess
import sys
from pathlib import Path

# Every Linux has these, and a process must have only one of each.
SYSTEMS = re.compile(r"(ld-linux|lib(c|m|mvec|dl|rt|pthread|gcc_s)\.so)")


def libraries_of(binary: Path) -> dict[str, Path]:
    listing = subprocess.run(["ldd", binary], capture_output=True, text=True, check=True).stdout
    if "=> not found" in listing:
        sys.exit(f"{binary} lacks a library:\n{listing}")
    found = re.findall(r"^\s*(lib\S+) => (.+) \(0x", listing, re.M)
    return {name: Path(file) for name, file in found if not SYSTEMS.match(name)}


def private_name(name: str) -> str:
    """The loader takes a library of the same name from whoever loaded it first. The length must stay."""
    return "gl_" + name.removeprefix("lib")


def weaken_unique_symbols(elf: bytearray) -> None:
    """The loader shares these among all libraries of a process, which would mix up two C++ runtimes' locales."""
    dynamic_symbols, unique, weak = 11, 10, 2  # SHT_DYNSYM, STB_GNU_UNIQUE and STB_WEAK
    first_section, section_bytes, n_sections = struct.unpack_from("=40xQ10xHH", elf)
    for section in range(n_sections):
        kind, start, size, step = struct.unpack_from("=4xI16xQQ16xQ", elf, first_section + section * section_bytes)
        if kind == dynamic_symbols:
            for info in range(start + 4, start + size, step):
                if elf[info] >> 4 == unique:
                    elf[info] = weak << 4 | elf[info] & 15


def carry(strip: str, folder: Path, binaries: list[Path]) -> None:
    libraries = {name: file for binary in binaries for name, file in libraries_of(binary).items()}
    files = {file.name: file for file in binaries} | {private_name(name): file for name, file in libraries.items()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, file in files.items():
        subprocess.run([strip, "-o", folder / name, file], check=True)
        elf = bytearray((folder / name).read_bytes())
        for library in libraries:
            elf = elf.replace(f"{library}\0".encode(), f"{private_name(library)}\0".encode())
        # A host that embeds Python would lend its own TBB's symbols to this one. Both names have the same GNU hash.
        elf = elf.replace(b"3tbb6detail", b"3tcA6detail")
        weaken_unique_symbols(elf)
        (folder / name).write_bytes(elf)
        (folder / name).chmod(0o755)


if __name__ == "__main__":
    carry(sys.argv[1], Path(sys.argv[2]), [Path(name) for name in sys.argv[3:]])
