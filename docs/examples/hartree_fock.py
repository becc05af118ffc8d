"""The closed-shell Hartree-Fock energy of a small molecule, at the basis-set limit; docs/hartree-fock.md explains it.

usage: hartree_fock.py [FILE [TOLERANCE [EXPECTED_ENERGY]]]      FILE is an XYZ, a Molden or an fchk file.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

import greenleaf as gl


def repulsion_on(orbitals: list[gl.Function], accuracy: float) -> list[gl.Function]:
    """What the other electrons do to each orbital: 2J - K."""
    space, numbers = orbitals[0].space, range(len(orbitals))
    coulomb = gl.Operator(space, gl.kernels.coulomb())

    def potentials_of(pairs: list[tuple[int, int]], error: float) -> dict[tuple[int, int], gl.Function]:
        densities = [gl.Source(orbitals[i]) * orbitals[j] for i, j in pairs]
        return dict(zip(pairs, coulomb.apply_to_each(densities, absolute_tolerance=error)))

    # One electron's potential has a norm of about 17 here, and acts on all. A pair's acts only on its own weak density.
    potentials = potentials_of([(i, i) for i in numbers], 15 * accuracy)
    potentials |= potentials_of([(i, j) for i in numbers for j in range(i)], 200 * accuracy)
    hartree = gl.linear_combination([2] * len(orbitals), [potentials[i, i] for i in numbers])
    exchange = [gl.Source.sum(gl.Source(potentials[max(i, j), min(i, j)]) * orbitals[j] for j in numbers) for i in numbers]
    # These are only integrated or smoothed, and neither sees the finest details.
    terms = [gl.Source(hartree) * orbitals[i] - exchange[i] for i in numbers]
    return gl.project_each(space, terms, tolerance=10 * accuracy)


def local_repulsion_on(orbitals: list[gl.Function], accuracy: float) -> tuple[list[gl.Function], float]:
    """The same with Slater's functional in place of K, and the part of its energy that the Fock matrix lacks."""
    space = orbitals[0].space
    density = gl.project(space, gl.Source.sum(2 * gl.Source(it) * it for it in orbitals))
    hartree = gl.Operator(space, gl.kernels.coulomb())(density, absolute_tolerance=30 * accuracy)

    def slater(*values: Any) -> Any:
        rho = 2 * sum(it**2 for it in values)
        potential = -np.cbrt(3 * rho / np.pi)
        return [rho * potential / 4, *(potential * it for it in values)]

    lacking, *exchange = gl.map(orbitals, slater, 1 + len(orbitals))
    return gl.project_each(space, [gl.Source(hartree) * it + own for it, own in zip(orbitals, exchange)]), gl.integral(lacking)


def step_from(orbitals: list[gl.Function], nuclei: gl.Source, accuracy: float, is_local: bool = False) -> tuple[float, list[gl.Function]]:
    """The orbitals' energy, without the nuclei's repulsion, and better orbitals."""
    repulsion, lacking = local_repulsion_on(orbitals, accuracy) if is_local else (repulsion_on(orbitals, accuracy), 0)
    core = gl.kinetic_matrix(orbitals) + gl.inner_products(orbitals, between=nuclei)
    fock = core + gl.inner_products(orbitals, repulsion)

    shifts = np.minimum(fock.diagonal(), -0.05)
    greens = [gl.Operator(orbitals[0].space, -2 * gl.kernels.helmholtz(np.sqrt(-2 * shift))) for shift in shifts]
    couplings = gl.combine(orbitals, fock - np.diag(shifts))
    sources = [nuclei * orbital + (pushed - coupled) for orbital, pushed, coupled in zip(orbitals, repulsion, couplings)]
    return float(np.trace(core + fock)) + lacking, gl.orthonormalize(gl.apply_each(greens, sources))


def hartree_fock(molecule: gl.Molecule, tolerance: float, is_local: bool = False) -> list[float]:
    """The energy of each step. If the exchange `is_local`, this is Kohn and Sham's method."""
    space = gl.Space(**molecule.domain, tolerance=tolerance)
    nuclei = molecule.nuclear_potential()
    orbitals = molecule.starting_orbitals(space, tolerance=1e-3)
    accelerator = gl.Accelerator()
    residual = 1.0
    energies: list[float] = []
    while len(energies) < 50:
        accuracy = max(tolerance, min(1e-3, residual**2 / 100))
        with gl.execution(tolerance=accuracy, absolute_tolerance=accuracy):
            energy, better = step_from(orbitals, nuclei, accuracy, is_local)
            energies.append(energy + molecule.nuclear_repulsion)
            residual = gl.norm([new - old for new, old in zip(better, orbitals)])
            if residual**2 < tolerance / 100 and len(energies) > 1 and abs(energies[-1] / energies[-2] - 1) < tolerance / 4:
                return energies
            orbitals = gl.orthonormalize(accelerator.next(orbitals, better))
    raise gl.ToleranceError("the orbitals do not converge")


if __name__ == "__main__":
    lithium_hydride = [str(Path(__file__).with_name("lithium_hydride.xyz")), "1e-4", "-7.987352238"]
    file, *numbers = sys.argv[1:] or lithium_hydride
    tolerance = float(numbers[0]) if numbers else 1e-4
    energies = hartree_fock(gl.Molecule.read(file), tolerance)
    print(*energies, sep="\n")
    for expected in numbers[1:]:
        assert abs(energies[-1] / float(expected) - 1) <= tolerance
