"""Hartree-Fock and Kohn-Sham at the basis-set limit. All numbers are in atomic units."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._arrays import Array
from ._errors import expect, warn
from ._execution import Execution, Unpack, calling
from ._function import Function, functions_of
from ._molecule import Molecule


class ScfStep(NamedTuple):
    """Where the iteration stands."""

    number: int
    energy: float
    error_estimate: float


@dataclass(frozen=True)
class ScfResult:
    """A converged state. Each error is an estimate of the largest absolute error.

    Attributes:
        energy: With the nuclei's repulsion, and a solvent's `reaction_energy`.
        orbital_energies, orbitals: Of the occupied orbitals of spin alpha, ascending. A closed shell has none of beta.
        dipole: About the origin.
        forces: A row for each atom, if they were asked for.
        spin_density: Alpha less beta.
    """

    energy: float
    error_estimate: float
    orbital_energies: Array
    beta_orbital_energies: Array
    orbital_energy_error: float
    dipole: Array
    dipole_error: float
    charge: int
    multiplicity: int
    n_iterations: int
    density: Function
    spin_density: Function
    orbitals: list[Function]
    beta_orbitals: list[Function]
    forces: Array | None
    force_error: float
    reaction_energy: float


def scf(
    molecule: Molecule | str | os.PathLike[str],
    method: str = "pbe",
    *,
    charge: int | None = None,
    multiplicity: int | None = None,
    forces: bool = False,
    solvent: str | Mapping[str, Any] | None = None,
    save: str | os.PathLike[str] | None = None,
    start: str | os.PathLike[str] | None = None,
    max_steps: int | None = None,
    on_step: Callable[[ScfStep], object] | None = None,
    **execution: Unpack[Execution],
) -> ScfResult:
    """The self-consistent state, with its energy within `absolute_tolerance`, by default 1e-5, of the basis-set limit.

    Args:
        molecule: A molecule, or an XYZ, a Molden or an fchk file.
        method: "hf", "lda", "pbe", "pbe0", "blyp", "b3lyp", or libxc's names joined by "+".
        charge, multiplicity: By default the molecule's own, or else neutral and the lowest.
        solvent: A name such as "water", or as in a job, such as {"permittivity": 78.4, "salt": 0.15}.
        save: A .glf file that gets the orbitals after each step.
        start: Such a file to start from, also at another tolerance or a nearby geometry.
    """
    if isinstance(molecule, (str, os.PathLike)):
        molecule = Molecule.read(molecule)
    options: dict[str, Any] = {"method": method, "charge": charge, "multiplicity": multiplicity, "forces": forces, "solvent": solvent}
    options |= {"save": save, "start": start, "max_steps": max_steps}

    def tell(number: int, energy: float, error_estimate: float) -> None:
        if on_step is not None:
            on_step(ScfStep(number, energy, error_estimate))

    with calling(execution) as caller:
        text, warnings, *densities, spins = _core.scf(caller, expect(molecule, Molecule, "molecule")._molecule, options, tell)
    warn(warnings)
    found: dict[str, Any] = {key: np.array(it) if isinstance(it, list) else it for key, it in json.loads(text).items()}
    found = {"forces": None, "force_error": 0.0, "reaction_energy": 0.0} | found
    found["n_iterations"] = found.pop("iterations")
    found["density"], found["spin_density"] = functions_of(densities)
    return ScfResult(**found, orbitals=functions_of(spins[0]), beta_orbitals=functions_of(spins[1]) if len(spins) > 1 else [])
