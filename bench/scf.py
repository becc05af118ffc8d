"""Times `greenleaf scf` at 1e-4 with forces, on one thread, and prints a table. MRCHEM names that peer's program.

usage: scf.py PROGRAM [FILE.xyz ...]      Water is always timed.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tables import table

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


def main(program: Path, files: list[Path]) -> None:
    rows: list[list[str | float | None]] = []
    with tempfile.TemporaryDirectory() as folder:
        for file in [WATER, *files]:
            options = ["--method", "pbe", "--tolerance", "1e-4", "--forces", "--threads", "1", "--json"]
            text, *costs = timed([str(program), "scf", str(file), *options], folder)
            rows.append([file.stem, f"{json.loads(text)['energy']:.5f}", *costs])
        if "MRCHEM" in os.environ:
            settings = ["world_prec = 1.0e-4", "world_unit = angstrom", "SCF { kain = 5 }", "WaveFunction { method = pbe }"]
            settings += ["Properties { geometric_derivative = true }", "Molecule {", "$coords"]
            Path(folder, "water.inp").write_text("\n".join([*settings, *WATER.read_text().strip().splitlines()[2:], "$end", "}"]))
            _, *costs = timed([os.environ["MRCHEM"], "water"], folder)
            energy = json.loads(Path(folder, "water.json").read_text())["output"]["properties"]["scf_energy"]["E_tot"]
            rows.append(["water, by MRChem", f"{energy:.5f}", *costs])
    print(table("PBE at 1e-4 with forces, on one thread", "Molecule|Energy|Seconds|Peak, GB", rows))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), [Path(it).resolve() for it in sys.argv[2:]])
