"""Times sums over points on one thread, and prints a table. FMM3D_LIBRARY names that peer's shared library."""

import ctypes
import os
import resource
import time
from typing import Any

import numpy as np
from features import shortest_ms, work_over_span
from tables import table

import greenleaf as gl

Row = list[str | float | None]

# Both programs' errors are below what they are asked for. These pairs give about 1e-4, 1e-7 and 1e-10.
PEER_PRECISION = {5e-4: 1e-2, 5e-7: 1e-5, 5e-10: 1e-9}


def charges_in(shape: str, count: int) -> tuple[Any, Any]:
    """Evenly in a cube, or as the inner 99% of Plummer's sphere."""
    random = np.random.default_rng(5)
    places = random.random((count, 3))
    if shape == "Plummer":
        places = random.normal(size=(count, 3))
        radii = 1 / np.sqrt(random.uniform(0, 0.99, count) ** (-2 / 3) - 1)
        places *= (radii / np.linalg.norm(places, axis=1))[:, None]
    return places, random.uniform(-1, 1, count)


def error_of(places: Any, charges: Any, values: Any, gradients: Any) -> float:
    """The larger of the potentials' and the gradients', at 100 points."""
    exact = np.zeros((100, 4))
    for n, row in enumerate(exact):
        apart = np.delete(places, n, 0) - places[n]
        inverse = np.einsum("ij,ij->i", apart, apart) ** -0.5
        terms = np.delete(charges, n) * inverse / (4 * np.pi)
        row[:] = terms.sum(), *((terms * inverse**2) @ apart)
    pairs = (values[:100], exact[:, 0]), (gradients[:100], exact[:, 1:])
    return max(float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted)) for found, wanted in pairs)


def by_greenleaf(places: Any, charges: Any, tolerance: float) -> tuple[float, float]:
    found: list[gl.ValuesAt] = []

    def solve() -> None:
        found[:] = [gl.apply_at(gl.kernels.poisson(), gl.Source.points(places, charges), with_gradient=True, tolerance=tolerance)]

    return shortest_ms(solve), error_of(places, charges, found[0].values, found[0].gradients)


def by_peer(places: Any, charges: Any, precision: float) -> tuple[float, float]:
    values, gradients = np.zeros(len(charges)), np.zeros(places.shape)
    arguments = np.array(precision), np.array(len(charges)), places, charges, values, gradients, np.array(0)
    solve = ctypes.CDLL(os.environ["FMM3D_LIBRARY"]).lfmm3d_s_c_g_
    start = time.perf_counter()
    solve(*(ctypes.c_void_p(it.ctypes.data) for it in arguments))
    return 1e3 * (time.perf_counter() - start), error_of(places, charges, values, gradients)


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"
    rows: list[Row] = []
    for count in (1000, 200_000, 2_000_000):
        timing = by_greenleaf(*charges_in("cube", count), 1e-7)
        rows.append([str(count), *timing, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6])
    print(table("Charges in a cube at 1e-7, with gradients, on one thread", "Charges|ms|Error|Peak, MB", rows))
    places, charges = charges_in("cube", 2_000_000)
    source = gl.Source.points(places, charges)
    ratio = work_over_span(lambda: gl.apply_at(gl.kernels.poisson(), source, places, with_gradient=True, tolerance=1e-7))
    print(f"The work over span of two million is {ratio:.0f}.\n")

    rows = []
    for shape in ("cube", "Plummer"):
        cloud = charges_in(shape, 200_000)
        for tolerance, precision in PEER_PRECISION.items():
            ours = by_greenleaf(*cloud, tolerance)
            theirs = by_peer(*cloud, precision) if "FMM3D_LIBRARY" in os.environ else None
            rows.append([f"{shape}, {tolerance:.0e}", *ours, *((*theirs, theirs[0] / ours[0]) if theirs else [None] * 3)])
    print(table("200,000 charges, with gradients, on one thread", "Cloud|ms|Error|FMM3D, ms|Its error|Ratio", rows))

    space = gl.Space([-5] * 3, [5] * 3)
    force = [gl.Source.gaussians([[0.3, 0, 0], [-1, 0.5, 1]], 8, charge=it) for it in np.array([[1, -2], [0.5, 1], [-1, 0.7]])]
    flow, potential = gl.Operator(space, gl.kernels.stokes(1)), gl.Operator(space, gl.kernels.poisson())
    rows = [["stokes", shortest_ms(lambda: flow(force))], ["poisson, on one component", shortest_ms(lambda: potential(force[0]))]]
    print(table("Two Gaussian forces at 1e-6, on one thread", "Kernel|ms", rows))


if __name__ == "__main__":
    with gl.execution(max_threads=1):
        main()
