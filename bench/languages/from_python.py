"""The whole Poisson jobs from a NumPy callable, and a million values, on one thread. Prints the figures as JSON."""

import json
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import greenleaf as gl

ANGLES = 0.1 + np.arange(6) * np.pi / 3
ATOMS = np.column_stack([0.503 + 0.08 * np.cos(ANGLES), 0.491 + 0.08 * np.sin(ANGLES), 0.507 + 0.01 * np.cos(3 * ANGLES)])
SHELLS = [(1e3, 4), (3e4, 1.8), (1e6, 0.2)]
BUMPS = [(0.5, 0.5, 0.5), (0.6, 0.6, 0.5), (0.35, 0.6, 0.5)]

# As in problems.hpp, a Gaussian is left out where its exponent is over this.
REACH = 60


def three(x: Any, y: Any, z: Any) -> Any:
    total = np.zeros_like(x)
    for a, b, c in BUMPS:
        t = 300 * ((x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2)
        if t.min() < REACH:
            total += 300 * (6 - 4 * t) * np.exp(-t)
    return total


def ring(x: Any, y: Any, z: Any) -> Any:
    total = np.zeros_like(x)
    for a, b, c in ATOMS:
        squares = (x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2
        nearest = squares.min()
        for exponent, charge in SHELLS:
            if exponent * nearest < REACH:
                total += charge * (exponent / np.pi) ** 1.5 * np.exp(-exponent * squares)
    return total


def whole_job(source: gl.Source) -> gl.Function:
    return gl.Operator(gl.Space([0] * 3, [1] * 3, tolerance=1e-6), gl.kernels.poisson())(source)


def shortest_ms(work: Callable[[], object], n_runs: int) -> float:
    times = []
    for _ in range(n_runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1e3 * min(times)


def measure(source: gl.Source, n_runs: int) -> dict[str, float]:
    return {"python_ms": shortest_ms(lambda: whole_job(source), n_runs), "python_integral": gl.integral(whole_job(source))}


if __name__ == "__main__":
    with gl.execution(max_threads=1):
        molecule = gl.Source(ring, features=list(ATOMS))
        potential, points = whole_job(molecule), np.random.default_rng(5).random((10**6, 3))
        figures = {
            "three": measure(gl.Source(three, features=list(BUMPS)), 12),
            "ring": measure(molecule, 3),
            "a million points": {"python_ms": shortest_ms(lambda: potential(points), 2)},
        }
    print(json.dumps(figures))
