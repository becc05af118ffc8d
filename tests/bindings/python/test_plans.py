"""A plan's two transforms against the tree, which applies the same operator to the same spline in another way."""

import math
import warnings

import numpy as np
import pytest

import greenleaf as gl
from greenleaf import kernels

KERNELS = [
    kernels.poisson(),
    kernels.helmholtz(2.5),
    kernels.fractional(0.3, 0.5),
    kernels.heat(0.002),
    kernels.helmholtz(1) - kernels.helmholtz(3),
]


def points_of(vectors, shape, walls):
    fractions = [np.arange(n) / (n if wall == "periodic" else n - 1) for n, wall in zip(shape, walls)]
    return np.stack(np.meshgrid(*fractions, indexing="ij"), axis=-1) @ vectors


def solved(space, density, kernel):
    """The plan's solution, its warnings, and whether it made a tree."""
    stages = gl.Trace()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solution = gl.GridPlan(space, density.shape, kernel)(density, trace=stages)
    return solution, [str(it.message) for it in caught], '"finish"' in stages.json()


def compare(space, points, density, kernel):
    solution, said, made_a_tree = solved(space, density, kernel)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        source = gl.Source.samples(density)
        gl.Operator(space, kernel)(source)
        said_by_tree = [str(it.message) for it in caught]
        tight = space.tolerance / 30
        tree = gl.Operator(space, kernel)(source, tolerance=tight)
        energy = gl.dot(gl.project(space, source, tolerance=tight), tree) / 2
    exact = tree(points)
    assert np.abs(solution.potential - exact).max() <= space.tolerance * np.abs(exact).max()
    return solution, energy, said, said_by_tree, made_a_tree


@pytest.mark.parametrize("seed", range(30))
def test_noise_away_from_the_walls_has_the_tree_s_potential_and_energy(seed):
    random = np.random.default_rng(seed)
    dimension = [1, 2, 2][seed % 3]
    walls = list(random.choice(["periodic", "periodic", "free", "dirichlet", "neumann"], dimension))
    shape = [int(random.integers(1, 24) if wall == "periodic" and dimension > 1 else random.integers(80, 100)) for wall in walls]
    sides = random.uniform(1, 3, dimension)
    density = random.normal(size=shape)
    for axis, wall in enumerate(walls):
        if wall != "periodic":
            np.moveaxis(density, axis, 0)[np.abs(np.arange(shape[axis]) - shape[axis] // 2) > 3] = 0
    density += 0 if "periodic" not in walls or len(set(walls)) > 1 else 0.5
    space = gl.Space([0] * dimension, sides, boundary=walls, tolerance=1e-5, norm="max")
    kernel = KERNELS[seed % len(KERNELS)]
    solution, energy, said, said_by_tree, made_a_tree = compare(space, points_of(np.diag(sides), shape, walls), density, kernel)
    assert solution.energy == pytest.approx(energy, rel=1e-5) and not made_a_tree
    assert len(said) == sum("too coarse" in text for text in said_by_tree)


@pytest.mark.parametrize("kernel", KERNELS[:2])
@pytest.mark.parametrize(
    "cell, shape", [([[3, 0.2], [1.9, 2]], (14, 9)), ([[0, 2, 2], [2, 0, 2], [2.2, 2, 0]], (5, 6, 4)), ([[0, 2], [-3, 0]], (7, 8))]
)
def test_noise_in_a_cell_has_the_tree_s_potential(cell, shape, kernel):
    density = np.random.default_rng(1).normal(size=shape) + 1
    space = gl.Space(cell=cell, tolerance=1e-3 if len(shape) == 3 else 1e-5)
    points = points_of(np.array(cell), shape, ["periodic"] * 3)
    solution, energy, said, said_by_tree, made_a_tree = compare(space, points, density, kernel)
    assert solution.energy == pytest.approx(energy, rel=space.tolerance) and len(said) == len(said_by_tree) and not made_a_tree


@pytest.mark.parametrize("wall", ["free", "dirichlet", "neumann"])
@pytest.mark.parametrize("distance", [0, 1, 3, 12, 22, 27, 32, 40])
def test_a_sample_near_a_wall_is_left_to_the_tree_where_the_spline_s_end_matters(wall, distance):
    density = np.zeros(120)
    density[distance] = 1
    space = gl.Space(0, 2, boundary=wall, tolerance=1e-6, norm="max")
    *_, made_a_tree = compare(space, np.linspace(0, 2, 120), density, kernels.helmholtz(20))
    assert made_a_tree == (distance < 30) or distance in (22, 27, 32)


def test_a_gaussian_in_free_space_has_its_closed_form_on_the_grid_and_as_a_function():
    x = np.linspace(-7, 7, 90)
    r = np.sqrt((x[:, None, None] - 0.31) ** 2 + x[:, None] ** 2 + x**2)
    density = np.exp(-(r**2)) / np.pi**1.5
    solution, said, made_a_tree = solved(gl.Space([-7] * 3, [7] * 3), density, kernels.coulomb())
    density[:] = 0  # The function is computed later, from a copy.
    exact = np.vectorize(math.erf)(r) / r
    assert np.abs(solution.potential - exact).max() <= 1e-6 and (said, made_a_tree) == ([], False)
    assert solution.energy == pytest.approx((2 * np.pi) ** -0.5, rel=1e-6)
    assert solution.result(0.31, 0, 0) == pytest.approx(2 / np.pi**0.5, rel=1e-4) and solution.result.error_estimate <= 1e-6


def test_the_bits_do_not_depend_on_the_threads_and_a_bad_sample_is_named():
    density = np.random.default_rng(2).normal(size=(30, 27, 32))
    plan = gl.GridPlan(gl.Space([0] * 3, [1] * 3, boundary="periodic", tolerance=0.1), density.shape)
    with pytest.warns(gl.AccuracyWarning, match="too coarse"):
        one, many = plan(density, max_threads=1), plan(density)
    assert np.array_equal(one.potential, many.potential) and one.energy == many.energy
    density[3, 4, 5] = np.nan
    with pytest.raises(gl.InputError, match=r"index \[3, 4, 5\]"):
        plan(density)
