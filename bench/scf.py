"""Times `greenleaf scf` at 1e-4 with forces, on one thread, and prints a table. MRCHEM names that peer's program.

usage: scf.py PROGRAM
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from geometries import benzene, waters
from tables import table

import greenleaf as gl

WATER = Path(__file__).parents[1] / "docs" / "examples" / "water.xyz"


def timed(command: list[str], folder: str) -> tuple[str, float, float]:
    """The output, the seconds and the peak of memory in GB."""
    start = time.perf_counter()
    with Path(folder, "output").open("w") as output:
        with subprocess.Popen(command, stdout=output, cwd=folder, env=os.environ | {"OMP_NUM_THREADS": "1"}) as process:
            _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return Path(folder, "output").read_text(), time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def written(file: Path, atoms: list[tuple[str, Any]]) -> Path:
    file.write_text(f"{len(atoms)}\n\n" + "".join(f"{element} {x} {y} {z}\n" for element, (x, y, z) in atoms))
    return file


def work_over_span(file: Path) -> float:
    """That of the last step. All time outside tasks counts as serial."""
    trace, marks = gl.Trace(), list[tuple[float, float, float]]()

    def mark(_: object) -> None:
        marks.append((time.perf_counter(), trace.work, trace.span))

    gl.scf(file, "pbe", absolute_tolerance=1e-4, max_threads=1, trace=trace, on_step=mark)
    seconds, work, span = (after - before for before, after in zip(*marks[-2:]))
    return float(seconds / (span + seconds - work))


def main(program: Path) -> None:
    rows: list[list[str | float | None]] = []
    with tempfile.TemporaryDirectory() as folder:
        ring, cluster = written(Path(folder, "benzene.xyz"), benzene()), written(Path(folder, "ten waters.xyz"), waters(10))
        for file, method in ((WATER, "pbe"), (ring, "pbe"), (cluster, "pbe"), (WATER, "pbe0"), (cluster, "pbe0")):
            options = ["--method", method, "--tolerance", "1e-4", "--forces", "--threads", "1", "--json"]
            text, *costs = timed([str(program), "scf", str(file), *options], folder)
            rows.append([f"{file.stem}, {method}", f"{json.loads(text)['energy']:.5f}", *costs])
        if "MRCHEM" in os.environ:
            settings = ["world_prec = 1.0e-4", "world_unit = angstrom", "SCF { kain = 5 }", "WaveFunction { method = pbe }"]
            settings += ["Properties { geometric_derivative = true }", "Molecule {", "$coords"]
            Path(folder, "water.inp").write_text("\n".join([*settings, *WATER.read_text().strip().splitlines()[2:], "$end", "}"]))
            _, *costs = timed([os.environ["MRCHEM"], "water"], folder)
            energy = json.loads(Path(folder, "water.json").read_text())["output"]["properties"]["scf_energy"]["E_tot"]
            rows.append(["water, pbe, by MRChem", f"{energy:.5f}", *costs])
        ratio = work_over_span(ring)
    print(table("At 1e-4 with forces, on one thread", "Molecule|Energy|Seconds|Peak, GB", rows))
    print(f"The work over span of benzene's last step is {ratio:.0f}.\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
