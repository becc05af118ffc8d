"""Water's Hartree-Fock run, and one step with sets and without, on one thread. Prints the figures as JSON."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import greenleaf as gl

EXAMPLES = Path(__file__).resolve().parents[1] / "docs" / "examples"
sys.path.insert(0, str(EXAMPLES))
from hartree_fock import hartree_fock, step_from  # noqa: E402

TOLERANCE = 1e-5
Step = tuple[float, list[gl.Function]]


def step_with_sets(orbitals: list[gl.Function], nuclei: gl.Source) -> Step:
    """As the example's loop takes its last steps."""
    with gl.execution(tolerance=TOLERANCE, absolute_tolerance=TOLERANCE):
        return step_from(orbitals, nuclei, TOLERANCE)


def step_without_sets(orbitals: list[gl.Function], nuclei: gl.Source) -> Step:
    """The example's step, with one call for each function and the space's tolerance throughout."""
    space, numbers = orbitals[0].space, range(len(orbitals))
    coulomb = gl.Operator(space, gl.kernels.coulomb())
    potentials = {(i, j): coulomb(orbitals[i] * orbitals[j]) for i in numbers for j in range(i + 1)}
    hartree = gl.linear_combination([2] * len(orbitals), [potentials[i, i] for i in numbers])
    repulsion = []
    for i in numbers:
        terms = [hartree * orbitals[i], *(potentials[max(i, j), min(i, j)] * orbitals[j] for j in numbers)]
        repulsion.append(gl.linear_combination([1] + [-1] * len(orbitals), terms))

    # A pole cannot be projected to the tolerance. The integrals are right to about the square of this.
    rough = gl.Space(space.lower, space.upper, tolerance=1e-3, order=space.order)
    attracted = [gl.project(space, gl.project(rough, nuclei * orbital)) for orbital in orbitals]
    slopes = [gl.gradient(orbital) for orbital in orbitals]
    core = np.array([[sum(map(gl.dot, slopes[i], slopes[j])) / 2 + gl.dot(orbitals[i], attracted[j]) for j in numbers] for i in numbers])
    fock = core + np.array([[gl.dot(orbital, pushed) for pushed in repulsion] for orbital in orbitals])

    shifts = np.minimum(fock.diagonal(), -0.05)
    better = []
    for i, couplings in enumerate((fock - np.diag(shifts)).T):
        green = gl.Operator(space, -2 * gl.kernels.helmholtz(np.sqrt(-2 * shifts[i])))
        better.append(green(nuclei * orbitals[i]) + green(repulsion[i] - gl.linear_combination(couplings, orbitals)))
    values, vectors = np.linalg.eigh([[gl.dot(first, second) for second in better] for first in better])
    columns = vectors / np.sqrt(values) @ vectors.T
    return float(np.trace(core + fock)), [gl.truncate(gl.linear_combination(it, better), 0.4 * TOLERANCE) for it in columns]


def timed(step: Callable[[], Step]) -> tuple[float, Step]:
    start = time.perf_counter()
    result = step()
    return time.perf_counter() - start, result


def main() -> dict[str, float]:
    water = gl.Molecule.read(EXAMPLES / "water.xyz")
    start = time.perf_counter()
    energies = hartree_fock(water, TOLERANCE)
    figures = {"n_steps": len(energies), "whole_seconds": time.perf_counter() - start, "energy": energies[-1]}

    nuclei = water.nuclear_potential()
    orbitals = step_from(water.starting_orbitals(gl.Space(**water.domain, tolerance=TOLERANCE)), nuclei, TOLERANCE)[1]
    steps = [lambda: step_with_sets(orbitals, nuclei), lambda: step_without_sets(orbitals, nuclei)]
    turns = [[timed(step) for step in steps] for _ in range(5)]
    (_, (energy, better)), (_, (plain_energy, plain)) = turns[0]
    distance = gl.norm([first - second for first, second in zip(better, plain)])
    if not (abs(energy / plain_energy - 1) < 10 * TOLERANCE and distance < 100 * TOLERANCE):
        sys.exit(f"the two steps differ: energies {energy} and {plain_energy}, orbitals by {distance}")
    return figures | {name: min(turn[n][0] for turn in turns) for n, name in enumerate(("sets_seconds", "plain_seconds"))}


if __name__ == "__main__":
    with gl.execution(max_threads=1):
        print(json.dumps(main()))
