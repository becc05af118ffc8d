"""Times the calls that users make most, through Python and on one thread, and prints their milliseconds as JSON.

It uses the package that is on the path, so it can time an earlier one too.

usage: features.py [PATTERN]
"""

import json
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

import greenleaf as gl

Work = Callable[[], object]
RANDOM = np.random.default_rng(7)
WATER = Path(__file__).parents[1] / "docs" / "examples" / "water.molden"


def shortest_ms(work: Work, budget: float = 0.5) -> float:
    times: list[float] = []
    first = time.perf_counter()
    while not times or time.perf_counter() - first < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1e3 * min(times)


def work_over_span(work: Work) -> float:
    """All time outside tasks counts as serial. A first run warms the caches and the allocator."""
    work()
    trace = gl.Trace()
    with gl.execution(max_threads=1, trace=trace):
        seconds = shortest_ms(work, 0) / 1e3
    return float(seconds / (trace.span + seconds - trace.work))


def values() -> Iterator[tuple[str, Work]]:
    space = gl.Space([-8] * 3, [8] * 3)
    potential = gl.Operator(space, gl.kernels.coulomb())(gl.Source.gaussians(RANDOM.uniform(-3, 3, (6, 3)), 20, charge=1))
    points = RANDOM.uniform(-8, 8, (10**6, 3))
    x = np.linspace(-8, 8, 100)
    grid = np.meshgrid(x, x, x, indexing="ij")
    yield "values at 100 scattered points", lambda: potential(points[:100])
    yield "values at a million scattered points", lambda: potential(points)
    if hasattr(potential, "values_and_gradients"):
        yield "the same with gradients", lambda: potential.values_and_gradients(points)
    yield "values on a 100^3 grid of coordinates", lambda: potential(*grid)


def small() -> Iterator[tuple[str, Work]]:
    line = gl.Operator(gl.Space(-5, 5), gl.kernels.helmholtz(1))
    yield "a 1D solve from a formula", lambda: line("exp(-4*x^2)")
    plan = gl.GridPlan(gl.Space([0, 0], [1, 1], boundary="periodic"), (32, 32), gl.kernels.poisson())
    density = np.exp(np.add.outer(*[np.sin(np.arange(32) * np.pi / 16)] * 2))
    yield "a periodic plan on 32^2 points", lambda: plan(density)


def local_terms() -> Iterator[tuple[str, Work]]:
    for count in (20, 200):
        side = 4 * count ** (1 / 3)
        space = gl.Space([-side] * 3, [side] * 3, tolerance=1e-4)
        places = RANDOM.uniform(3 - side, side - 3, (count, 3))
        texts = ["exp(-6*((x-({}))^2+(y-({}))^2+(z-({}))^2))".format(*at) for at in places]
        terms = reduce(lambda total, term: total + term, map(gl.Source, texts))

        def project(source: Any, space: gl.Space = space) -> Work:
            return lambda: gl.project(space, source)

        yield f"{count} Gaussians", project(gl.Source.gaussians(places, 6, amplitude=1))
        yield f"{count} Gaussians in a formula", project("+".join(texts))
        yield f"a sum of {count} sources", project(terms)


def sets() -> Iterator[tuple[str, Work]]:
    space = gl.Space([-16] * 3, [16] * 3, tolerance=1e-4)
    functions = [gl.project(space, gl.Source.gaussians(at, 2, charge=1)) for at in RANDOM.uniform(-12, 12, (100, 3))]
    between = gl.project(space, "cos(x/3) + y*z/100")
    yield "inner_products of 100 local functions", lambda: gl.inner_products(functions, functions)
    yield "the same with between", lambda: gl.inner_products(functions, functions, between=between)
    yield "their kinetic_matrix", lambda: gl.kinetic_matrix(functions)


def solvation() -> Iterator[tuple[str, Work]]:
    source = {"file": str(WATER), "with_nuclei": True}
    job = {"operator": {"kind": "dielectric", "permittivity": {"cavity": {}}}, "source": source, "tolerance": 1e-3}
    yield "water's solvation energy at 1e-3", lambda: gl.run(job)


def main(pattern: str) -> None:
    warnings.simplefilter("ignore", gl.AccuracyWarning)
    groups = [group for group in (values, small, local_terms, sets, solvation) if re.search(pattern, group.__name__)]
    with gl.execution(max_threads=1):
        print(json.dumps({name: shortest_ms(work) for group in groups for name, work in group()}, indent=0))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "")
