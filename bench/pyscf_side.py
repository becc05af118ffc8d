"""What the benchmarks need of PySCF, which may live in another Python than Greenleaf.

usage: pyscf_side.py make FOLDER    Computes the Molden files that FOLDER lacks.
       pyscf_side.py time FILE      Prints the seconds that exact integrals take for one point of the potential.
       pyscf_side.py pcm FILE Q     Writes a Molden file beside an XYZ file of the charge Q, and prints its IEF-PCM energy.
"""

import sys
import time
from pathlib import Path

import numpy as np
from geometries import benzene, waters
from pyscf import gto, lib, scf
from pyscf.solvent import pcm
from pyscf.tools import molden

N_BATCHES, POINTS_PER_BATCH = 20, 200


def make(folder: Path) -> None:
    molecules = {"benzene": (benzene(), "cc-pvtz"), "waters_2": (waters(2), "6-31g*"), "waters_20": (waters(20), "6-31g*")}
    for name, (atoms, basis) in molecules.items():
        if not (file := folder / f"{name}.molden").exists():
            molden.from_scf(scf.RHF(gto.M(atom=atoms, basis=basis, verbose=0)).density_fit().run(), str(file))


def seconds_per_point(file: str) -> float:
    """Every point costs the same. These take about as long as Greenleaf's whole job, so noise hits both alike."""
    lib.num_threads(1)
    mol, _, orbitals, occupations, *_ = molden.load(file)
    density_matrix = orbitals @ (occupations * orbitals).T
    batches = np.random.default_rng(2).normal(scale=4, size=(N_BATCHES, POINTS_PER_BATCH, 3))
    start = time.perf_counter()
    for batch in batches:
        np.einsum("pij,ij->p", mol.intor("int1e_grids", grids=batch, hermi=1), density_matrix)
    return (time.perf_counter() - start) / (N_BATCHES * POINTS_PER_BATCH)


def reaction_energy(file: Path, charge: int) -> float:
    """In water, for the frozen Hartree-Fock density. Anions get diffuse functions."""
    molecule = gto.M(atom=str(file), charge=charge, basis="def2-svpd" if charge < 0 else "def2-svp", verbose=0)
    state = scf.RHF(molecule).run()
    molden.from_scf(state, str(file.with_suffix(".molden")))
    solvent = pcm.PCM(molecule)
    solvent.method, solvent.eps = "IEF-PCM", 78.4
    return float(solvent.kernel(state.make_rdm1())[0])


if __name__ == "__main__":
    if sys.argv[1] == "pcm":
        print(reaction_energy(Path(sys.argv[2]), int(sys.argv[3])))
    elif sys.argv[1] == "make":
        make(Path(sys.argv[2]))
    else:
        print(seconds_per_point(sys.argv[2]))
