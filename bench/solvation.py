"""Compares the default cavity with PySCF's IEF-PCM, on frozen Hartree-Fock densities in water.

usage: solvation.py PROGRAM FOLDER [--set KEY=VALUE ...]      PYSCF_PYTHON names a Python that has PySCF.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import ase
import ase.build

# The defaults were chosen on the first list alone. The neutral molecules have the geometries of ASE's G2 set.
FITTED = ["H2O", "NH3", "CH3OH", "H2CO", "HCl", "Cl-", "NH4+", "OH-"]
UNSEEN = ["CH3CN", "CH3COCH3", "HCOOH", "CH3CONH2", "C5H5N", "CH3SH", "CH3Cl", "HF", "C6H6", "CH3OCH3", "H3CNH2",
          "F-", "Br-", "CN-", "HCOO-", "Na+", "H3O+"]  # fmt: skip
IONS = {
    "NH4+": [(0, 0, 0), (0.59, 0.59, 0.59), (0.59, -0.59, -0.59), (-0.59, 0.59, -0.59), (-0.59, -0.59, 0.59)],
    "OH-": [(0, 0, 0), (0, 0, 0.96)],
    "CN-": [(0, 0, 0), (0, 0, 1.18)],
    "HCOO-": [(0, 0, 1.13), (0, 0, 0), (0, 1.13, -0.53), (0, -1.13, -0.53)],
    "H3O+": [(0.94, 0, -0.27), (-0.47, 0.81, -0.27), (-0.47, -0.81, -0.27), (0, 0, 0)],
}


def reference_for(name: str, folder: Path) -> float:
    """Writes the molecule's Molden file, and returns PySCF's energy."""
    charge = {"+": 1, "-": -1}.get(name[-1], 0)
    atoms = ase.Atoms(name[:-1], IONS.get(name, [(0, 0, 0)])) if charge else ase.build.molecule(name)
    known = folder / f"{name}.pcm"
    if not known.exists():
        atoms.write(folder / f"{name}.xyz", format="xyz")
        script = Path(__file__).with_name("pyscf_side.py")
        command = [os.environ.get("PYSCF_PYTHON", "python3"), str(script), "pcm", str(folder / f"{name}.xyz"), str(charge)]
        known.write_bytes(subprocess.check_output(command))
    return float(known.read_text())


def rows(program: str, folder: Path, names: list[str], options: list[str]) -> list[list[str]]:
    folder.mkdir(parents=True, exist_ok=True)
    table = []
    for name in names:
        theirs = reference_for(name, folder)
        command = [program, "solvation", str(folder / f"{name}.molden"), "--solvent", "water", "--json", *options]
        ours = json.loads(subprocess.check_output(command))["reaction_energy"]
        table.append([name, f"{theirs:.5f}", f"{ours:.5f}", f"{ours / theirs - 1:+.1%}"])
    return table


if __name__ == "__main__":
    for title, names in (("Fitted to", FITTED), ("Not fitted to", UNSEEN)):
        print(f"| {title} | IEF-PCM | Greenleaf | Difference |")
        for row in rows(sys.argv[1], Path(sys.argv[2]), names, sys.argv[3:]):
            print("|", " | ".join(row), "|", flush=True)
