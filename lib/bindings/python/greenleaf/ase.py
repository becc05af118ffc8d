"""A calculator for the Atomic Simulation Environment, which must be installed to import this module."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from ase import units
from ase.calculators.calculator import Calculator, all_changes

from ._errors import InputError
from ._molecule import Molecule
from ._scf import ScfResult, scf

NEARBY = 1.0  # In ångström. After a longer move, free atoms are a better guess than the last orbitals.


class Greenleaf(Calculator):  # type: ignore[misc]
    """Energies, forces and dipoles at the basis-set limit, in ASE's units, as in `atoms.calc = Greenleaf(method="pbe")`.

    The keywords are those of `greenleaf.scf`, so `absolute_tolerance` is in hartree. The charge and the multiplicity
    are by default those of the atoms' initial charges and magnetic moments. Each geometry starts from the last one's
    orbitals, and `state` is its whole result.
    """

    implemented_properties = ("energy", "free_energy", "forces", "dipole")
    discard_results_on_any_change = True

    def __init__(self, **keywords: Any) -> None:
        self.state: ScfResult | None = None
        self._folder = tempfile.TemporaryDirectory(prefix="greenleaf-")
        self._saved: tuple[Any, Any] | None = None  # what the saved orbitals are for, and where their box was chosen
        super().__init__(**keywords)

    def calculate(self, atoms: Any = None, properties: Sequence[str] = ("energy",), system_changes: Any = all_changes) -> None:
        super().calculate(atoms, properties, system_changes)
        atoms = self.atoms
        if atoms.pbc.any():
            raise InputError("the atoms are periodic, and scf is for a molecule alone; set their pbc to False")
        unpaired = round(abs(atoms.get_initial_magnetic_moments().sum()))
        options: dict[str, Any] = {"charge": round(atoms.get_initial_charges().sum()), "multiplicity": unpaired + 1 if unpaired else None}
        # An optimiser asks for the energy and then for the forces, which would otherwise take two runs.
        options |= {"forces": "forces" in properties or not self.parameters.get("solvent"), **self.parameters}

        file = Path(self._folder.name, "orbitals.glf")
        system = atoms.numbers.tolist(), options["charge"], options["multiplicity"]
        saved, self._saved = self._saved, None
        if saved is not None and saved[0] == system and np.abs(atoms.positions - saved[1]).max() < NEARBY:
            options["start"] = file
        else:
            saved = system, atoms.positions.copy()
        keywords: dict[str, Any] = {"save": file, **options}
        self.state = scf(Molecule(zip(atoms.numbers.tolist(), atoms.positions / units.Bohr)), **keywords)
        self._saved = saved if keywords["save"] == file else None

        energy = self.state.energy * units.Hartree
        self.results = {"energy": energy, "free_energy": energy, "dipole": self.state.dipole * units.Bohr}
        if self.state.forces is not None:
            self.results["forces"] = self.state.forces * units.Hartree / units.Bohr
