"""Molecules and their electrostatic potential. Lengths are in bohr, and energies in hartree."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, points_of, real_array
from ._errors import InputError, expect, warn
from ._execution import Execution, Unpack, calling
from ._function import Function, functions_of
from ._source import NuclearCharges, Source, Spin, Units
from ._space import Space


class Atom(NamedTuple):
    """An element's number or symbol, and its place. `charge` is for a ghost atom or an effective core."""

    number: int | str
    at: ArrayLike
    charge: float | None = None


class Shell(NamedTuple):
    """Contracted Gaussians on an atom, which is counted from 0. Each primitive and each whole function has the norm 1.

    Spherical functions come from m = -l to l, but p functions as x, y, z. Cartesian ones come as xx, xy, xz, yy, yz, zz.
    """

    atom: int
    angular_momentum: int
    exponents: ArrayLike
    coefficients: ArrayLike
    spherical: bool = True


def _entries(items: Iterable[Any], kind: type[Atom] | type[Shell]) -> list[Mapping[str, Any]]:
    return [it if isinstance(it, Mapping) else kind(*it)._asdict() for it in items]


def _by_spin(values: Any, n_axes: int, name: str) -> list[Array]:
    """One array for both spins, or one for each."""
    if isinstance(values, (list, tuple)) and len(values) == 2 and np.ndim(values[0]) == n_axes:
        arrays = [real_array(it, f"{name} has") for it in values]
    else:
        whole = real_array(values, f"{name} has")
        arrays = list(whole) if whole.ndim == n_axes + 1 and len(whole) == 2 else [whole]
    if any(it.ndim != n_axes for it in arrays):
        raise InputError(f"{name} has the shape {arrays[0].shape}; give an array with {n_axes} axes, or one for each spin")
    return arrays


def _orbital_arrays(orbitals: ArrayLike, occupations: Any, energies: Any) -> list[Any]:
    if occupations is None:
        raise InputError("the occupations are missing; give one for each orbital")
    columns, counts = _by_spin(orbitals, 2, "orbitals"), _by_spin(occupations, 1, "occupations")
    levels = [np.empty(0)] * len(counts) if energies is None else _by_spin(energies, 1, "energies")
    if [it.shape[1] for it in columns] != [len(it) for it in counts] or len(levels) != len(counts):
        raise InputError("give a column of coefficients for each occupation, and for one spin or two alike")
    return [(matrix.T.ravel().tolist(), count.tolist(), level.tolist()) for matrix, count, level in zip(columns, counts, levels)]


class Molecule:
    """Atoms, and perhaps their electrons in a Gaussian basis set. It never changes.

    Args:
        atoms: Each an `Atom`, or a tuple such as ("O", (0, 0, 0)).
        shells: Each a `Shell`.
        orbitals: A column of coefficients for each orbital. They must be orthonormal.
        occupations, energies: One for each orbital. The energies only decide which are the HOMO and the LUMO.
        density: A density matrix, in place of orbitals.

    For an unrestricted calculation give each array as a pair, of alpha and beta.
    """

    def __init__(
        self,
        atoms: Iterable[Atom | Sequence[Any]],
        shells: Iterable[Shell | Sequence[Any]] = (),
        *,
        orbitals: ArrayLike | None = None,
        occupations: ArrayLike | None = None,
        energies: ArrayLike | None = None,
        density: ArrayLike | None = None,
        **execution: Unpack[Execution],
    ) -> None:
        basis = {"atoms": _entries(atoms, Atom), "shells": _entries(shells, Shell)}
        if density is not None and (orbitals is not None or occupations is not None):
            raise InputError("give either orbitals with their occupations, or a density matrix")
        with calling(execution) as caller:
            if density is None:
                spins = [] if orbitals is None else _orbital_arrays(orbitals, occupations, energies)
                self._molecule = _core.Molecule.from_orbitals(caller, basis, spins)
            else:
                first, *beta = (it.tolist() for it in _by_spin(density, 2, "density"))
                self._molecule = _core.Molecule.from_density(caller, basis, first, beta[0] if beta else [])

    @staticmethod
    def from_density(
        atoms: Iterable[Atom | Sequence[Any]],
        shells: Iterable[Shell | Sequence[Any]],
        density: ArrayLike,
        beta_density: ArrayLike | None = None,
        **execution: Unpack[Execution],
    ) -> Molecule:
        """From the density matrix of all electrons or, beside `beta_density`, of spin alpha."""
        matrices: Any = density if beta_density is None else (density, beta_density)
        return Molecule(atoms, shells, density=matrices, **execution)

    @staticmethod
    def read(
        file: str | os.PathLike[str],
        *,
        charge: float | None = None,
        nuclear_charges: NuclearCharges | None = None,
        density: str | None = None,
        units: Units | None = None,
        **execution: Unpack[Execution],
    ) -> Molecule:
        """From a Molden, an fchk or an XYZ file.

        Args:
            charge: The net charge. It settles an ambiguous file, and a file that contradicts it is refused.
            nuclear_charges: By element, as in {"O": 6}, or one for each atom, if the file does not mark its cores.
            density: Which of an fchk file's, such as "scf" or "mp2". By default the most correlated.
            units: Of an XYZ file's lengths, if they are not ångström.
        """
        choice = {"charge": charge, "nuclear_charges": nuclear_charges, "density": density, "units": units}
        molecule = Molecule.__new__(Molecule)
        with calling(execution) as caller:
            molecule._molecule = _core.Molecule.read(caller, os.fsencode(file), choice)
        return molecule

    @property
    def atoms(self) -> list[Atom]:
        """With their charges."""
        return [Atom(number, tuple(at), charge) for number, at, charge in self._molecule.contents()[0]]

    @property
    def description(self) -> str:
        """One line that says how its file was interpreted."""
        return self._molecule.description()

    @property
    def n_electrons(self) -> float:
        """Without orbitals, those that give the molecule its net charge, which is by default 0."""
        return self._molecule.n_electrons()

    @property
    def nuclear_repulsion(self) -> float:
        """The energy of the nuclei alone."""
        return self._molecule.nuclear_repulsion()

    @property
    def domain(self) -> dict[str, Any]:
        """A box in which bound orbitals have died away, as in `Space(**molecule.domain, tolerance=1e-5)`."""
        return dict(self._molecule.domain())

    def density(self, spin: Spin = "total") -> Source:
        """The electrons of both spins or of one, or alpha's less beta's."""
        return self._source({"spin": spin})

    def orbital(self, number: int | Literal["homo", "lumo"], spin: Literal["alpha", "beta"] = "alpha") -> Source:
        """One orbital, counted from 1."""
        return self._source({"orbital": number, "spin": spin})

    def homo(self, spin: Literal["alpha", "beta"] = "alpha") -> Source:
        """The highest occupied orbital."""
        return self.orbital("homo", spin)

    def lumo(self, spin: Literal["alpha", "beta"] = "alpha") -> Source:
        """The lowest unoccupied orbital."""
        return self.orbital("lumo", spin)

    def charge(self) -> Source:
        """The nuclei, as Gaussians that are point charges beyond one bohr, less the density."""
        return self._source({"with_nuclei": True})

    def as_density(self, function: Function) -> Source:
        """`function` as the whole density among these nuclei, which `esp` then takes."""
        return self._source({"density": expect(function, Function, "the density")})

    def cavity(
        self,
        outside: float | None = None,
        inside: float | None = None,
        *,
        width: float | None = None,
        radius_factor: float | None = None,
        radii: NuclearCharges | None = None,
    ) -> Source:
        """A smooth step of that `width`, by default 0.5, on spheres of the van der Waals radii times `radius_factor`.

        By default that is 1.31, and the step runs from 1 to water's permittivity, 78.4. As a screening it is 0 inside,
        and needs `outside`. `radii` are in ångström, by element or one for each atom.
        """
        shape = {"outside": outside, "inside": inside, "width": width, "radius_factor": radius_factor, "radii": radii}
        return self._source({"cavity": shape})

    def nuclear_potential(self) -> Source:
        """The potential energy of an electron among the nuclei: minus the sum of Z / |x - R|."""
        return self._source({})

    def starting_orbitals(self, space: Space, count: int = 0, **execution: Unpack[Execution]) -> list[Function]:
        """`count` orthonormal orbitals to start an iteration from, by default one for each pair of electrons.

        They are the molecule's most occupied ones or, if it has none, a guess from its free atoms.
        """
        with calling(execution) as caller:
            return functions_of(_core.starting_orbitals(caller, expect(space, Space, "space")._space, self._molecule, count))

    def _source(self, choice: dict[str, Any]) -> Source:
        source = Source._of("molecule", self, choice)
        with calling({}) as caller:
            source._read(caller)
        return source

    def _part(self, caller: _core.Caller, choice: dict[str, Any]) -> _core.Recipe:
        if "density" in choice:
            return self._molecule.as_density(choice["density"]._field)
        return _core.molecule_part(caller, self._molecule, choice) if choice else self._molecule.nuclear_potential()

    def __getstate__(self) -> tuple[Any, ...]:
        return (*self._molecule.contents(), self._molecule.findings())

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        atoms, shells, spins, *findings = state
        basis = {"atoms": _entries(atoms, Atom), "shells": _entries(shells, Shell)}
        arrays: list[Any] = [[np.ravel(column).tolist() for column in zip(*orbitals)] for orbitals in spins]
        with calling({}) as caller:
            self._molecule = _core.Molecule.from_orbitals(caller, basis, arrays)
        if findings:
            self._molecule.restore_findings(findings[0])

    def __repr__(self) -> str:
        return f"<Molecule from {self.description}>"


class Esp(NamedTuple):
    """The potential at the points that were asked for, its estimated error at any point, and each stage's part of that."""

    values: Array
    error_estimate: float
    error_parts: dict[str, float]


DensityLike = Molecule | Source | str | os.PathLike[str]


def _esp(
    density: DensityLike, environment: Source | None, points: ArrayLike | None, output: dict[str, Any] | None, execution: Execution
) -> Esp:
    if isinstance(density, (str, os.PathLike)):
        density = Source.file(density, **execution)
    source = density.density() if isinstance(density, Molecule) else expect(density, Source, "density", ", a Molecule or a path")
    rows = np.empty((0, 3)) if points is None else points_of((points,), 3)
    with calling(execution) as caller:
        around = None if environment is None else expect(environment, Source, "environment")._recipe(caller, 3)
        values, estimate, warnings = _core.esp(caller, source._recipe(caller, 3), around, rows, output)
    warn(warnings)
    return Esp(np.asarray(values).reshape(rows.shape[:-1]), estimate.total, dict(estimate.parts))


def esp(density: DensityLike, points: ArrayLike, *, environment: Source | None = None, **execution: Unpack[Execution]) -> Esp:
    """The electrostatic potential of nuclei and electrons, to an `absolute_tolerance` that is by default 1e-5.

    Args:
        density: A molecule, or a Molden, an fchk or a density cube file. `Source.file` takes a file's `charge`.
        points: An array whose last axis holds a point. On a nucleus, that one's own term is left out.
        environment: Point charges, from `Source.points`, whose potential is added.
    """
    return _esp(density, environment, points, None, execution)


def save_esp(
    density: DensityLike,
    file: str | os.PathLike[str],
    *,
    points: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    slice: Mapping[str, float] | None = None,
    title: str | None = None,
    digits: int | None = None,
    range: tuple[float, float] | None = None,
    probes: ArrayLike | None = None,
    environment: Source | None = None,
    **execution: Unpack[Execution],
) -> Esp:
    """Writes the potential of `esp` as `save` would, by default around the atoms. It returns the values at `probes`."""
    output = {"file": file, "points": points, "lower": lower, "upper": upper, "slice": slice, "title": title, "digits": digits}
    output["range"] = range
    return _esp(density, environment, probes, output, execution)
