"""Cells that are not rectangular, against Fourier and Ewald sums and rectangular supercells."""

import itertools
import math
import pickle

import numpy as np
import pytest

import greenleaf as gl
from greenleaf import kernels

TRICLINIC = np.array([[-2.1, 7.3, 0], [6, 0, 0.4], [1.7, -2.2, 9]])  # left-handed
OBLIQUE = np.array([[2.9, 0.8], [6.5, 4.4]])  # turned, and not reduced
HEXAGONAL = np.array([[4, 0, 0], [-2, 2 * 3**0.5, 0], [0, 0, 12]])
erfc = np.vectorize(math.erfc)


def scattered(cell, count=400, seed=1, images=0):
    """Points that fill the cell evenly, or as many of its images."""
    return np.random.default_rng(seed).uniform(-images, 1 + images, (count, len(cell))) @ cell


def lattice_within(cell, radius):
    most = np.ceil(radius * np.linalg.norm(np.linalg.inv(cell), axis=0)).astype(int)
    points = np.array(list(itertools.product(*(range(-n, n + 1) for n in most)))) @ cell
    return points[np.linalg.norm(points, axis=1) <= radius]


def gaussians(charges):
    places, exponents, sizes = zip(*charges)
    return gl.Source.gaussians(places, exponents, charge=sizes)


def fourier(cell, charges, symbol, points, axis=None):
    """The operator with this function of the squared wavenumber, or its derivative, on wide Gaussians."""
    waves = lattice_within(2 * np.pi * np.linalg.inv(cell).T, (4 * 36 * max(a for _, a, _ in charges)) ** 0.5)
    square = np.sum(waves**2, axis=1)
    with np.errstate(divide="ignore"):
        factors = np.nan_to_num(symbol(square), posinf=0) * (1 if axis is None else 1j * waves[:, axis])
    spectrum = sum(q * np.exp(-square / (4 * a) - 1j * waves @ at) for at, a, q in charges)
    return (np.exp(1j * points @ waves.T) @ (factors * spectrum)).real / abs(np.linalg.det(cell))


def ewald(cell, charges, points):
    """Poisson's operator on Gaussians of any width."""
    volume = abs(np.linalg.det(cell))
    wide = min(12 / volume ** (2 / 3), *(a for _, a, _ in charges))
    total = fourier(cell, [(at, wide, q) for at, _, q in charges], lambda k2: 1 / k2, points)
    for at, a, q in charges:
        offsets = points - at
        offsets -= np.round(offsets @ np.linalg.inv(cell)) @ cell
        images = lattice_within(cell, 5.5 / wide**0.5 + np.linalg.norm(offsets, axis=1).max())
        r = np.linalg.norm(offsets[:, None] - images, axis=2)
        near = r < 5.5 / wide**0.5
        terms = np.zeros_like(r)
        terms[near] = (erfc(wide**0.5 * r[near]) - erfc(a**0.5 * r[near])) / (4 * np.pi * r[near])
        total += q * (terms.sum(axis=1) - (1 / wide - 1 / a) / (4 * volume))
    return total


def relative(found, exact, order=2):
    return np.linalg.norm(np.ravel(found - exact), order) / np.linalg.norm(np.ravel(exact), order)


def random_cell(rng, dimension):
    """Of any shape, turn and hand, by vectors that are not the shortest."""
    shape = np.tril(rng.uniform(-2, 2, (dimension, dimension)), -1) + np.diag(rng.uniform(2, 6, dimension))
    mixing = np.eye(dimension) + np.triu(rng.integers(-1, 2, (dimension, dimension)), 1)
    return rng.permutation(mixing) @ shape @ np.linalg.qr(rng.normal(size=(dimension, dimension)))[0]


@pytest.mark.parametrize("seed", range(10))
def test_gaussians_in_a_random_cell_meet_the_tolerance_and_the_estimate(seed):
    rng = np.random.default_rng(seed)
    cell, norm, tolerance = random_cell(rng, 3), ("l2", "max")[seed % 2], 10 ** -rng.uniform(3, 6)
    charges = [(rng.uniform(-9, 9, 3), 10 ** rng.uniform(0, 2.5), rng.normal()) for _ in range(2)]
    space = gl.Space(cell=cell, origin=rng.normal(size=3), tolerance=tolerance, norm=norm)
    result = gl.Operator(space, kernels.poisson())(gaussians(charges))
    points = scattered(cell, 300, images=2)
    if norm == "max":
        points = np.vstack([points, *(at + rng.normal(size=(20, 3)) / a**0.5 for at, a, _ in charges)])
    error = relative(result(points), ewald(cell, charges, points), 2 if norm == "l2" else np.inf)
    assert error <= result.error_estimate <= tolerance


KERNELS = [
    (kernels.poisson(), lambda k2: 1 / k2),
    (kernels.coulomb(), lambda k2: 2 * np.pi / k2**0.5),
    (kernels.helmholtz(0.01), lambda k2: 1 / (k2 + 1e-4)),
    (kernels.helmholtz(40), lambda k2: 1 / (k2 + 1600)),
    (kernels.fractional(0.2), lambda k2: k2**-0.2),
    (kernels.fractional(2.5, 1), lambda k2: (k2 + 1) ** -2.5),
    (kernels.fractional_laplacian(0.6), lambda k2: k2**0.6),
    (kernels.power(1.5), lambda k2: 2**0.5 * np.pi * math.gamma(0.25) / math.gamma(0.75) * k2**-0.25),
    (kernels.heat(0), lambda k2: 1 + 0 * k2),
    (kernels.heat(0.5), lambda k2: np.exp(-k2 / 2)),
    (kernels.gaussians([1, -30], [0.5, 200]), lambda k2: np.pi * (2 * np.exp(-k2 / 2) - 0.15 * np.exp(-k2 / 800))),
    (kernels.radial("exp(-3*r)"), lambda k2: 6 * np.pi / (9 + k2) ** 1.5),
]


@pytest.mark.parametrize(("kernel", "symbol"), KERNELS)
@pytest.mark.parametrize(("norm", "tolerance"), [("l2", 1e-8), ("max", 1e-5)])
def test_every_radial_kernel_has_its_symbol(kernel, symbol, norm, tolerance):
    charges = [(np.array([0.1, 0.2]), 40, 1), (np.array([-3, 7.7]), 3, -0.4)]
    result = gl.Operator(gl.Space(cell=OBLIQUE, tolerance=tolerance, norm=norm), kernel)(gaussians(charges))
    points = scattered(OBLIQUE, 1500, images=1)
    error = relative(result(points), fourier(OBLIQUE, charges, symbol, points), 2 if norm == "l2" else np.inf)
    assert error <= result.error_estimate <= tolerance


@pytest.mark.parametrize("cell", [OBLIQUE, TRICLINIC, np.array([[0, -3.0], [4, 0]])])
def test_gradients_and_derivatives_are_cartesian(cell):
    charges, points = [(cell[0] / 3, 1, 1)], scattered(cell, 200)
    poisson = gl.Operator(gl.Space(cell=cell, tolerance=1e-5), kernels.poisson())
    exact = np.array([fourier(cell, charges, lambda k2: 1 / k2, points, axis) for axis in range(len(cell))])
    slopes = poisson.gradient(gaussians(charges))
    assert relative(np.array([slope(points) for slope in slopes]), exact) <= 1e-5
    assert relative(np.array([slope(points) for slope in gl.gradient(poisson(gaussians(charges)))]), exact) <= 1e-3


def test_a_plane_wave_is_the_same_as_a_formula_a_callable_and_an_array():
    wave = 2 * np.pi * np.linalg.inv(TRICLINIC) @ [1, -1, 1]
    space, points = gl.Space(cell=TRICLINIC, origin=[1, 2, 3], tolerance=1e-5), scattered(TRICLINIC, images=3)
    grid = space.origin + np.stack(np.meshgrid(*(np.arange(n) / n for n in (20, 22, 24)), indexing="ij"), -1) @ TRICLINIC
    for source in [
        "7 + cos({}*x + {}*y + {}*z)".format(*wave),
        lambda x, y, z: 7 + np.cos(wave[0] * x + wave[1] * y + wave[2] * z),
        gl.Source.samples(7 + np.cos(grid @ wave)),
    ]:
        assert relative(gl.Operator(space, kernels.poisson())(source)(points), np.cos(points @ wave) / (wave @ wave)) <= 1e-5
    solution = gl.GridPlan(space, grid.shape[:3], kernels.poisson())(np.cos(grid @ wave))
    assert relative(solution.potential, np.cos(grid @ wave) / (wave @ wave)) <= 1e-5


@pytest.mark.parametrize("fractions", [(0.93, 0.9), (0.04, 0.5), (0.5, 0.02)])
def test_a_formula_or_a_callable_gives_the_source_in_the_cell_as_drawn(fractions):
    a, b = np.array(fractions) @ OBLIQUE
    space = gl.Space(cell=OBLIQUE, tolerance=1e-7)

    def inside_only(x, y):
        assert np.all(np.abs(np.stack([x, y], -1) @ np.linalg.inv(OBLIQUE) - 0.5) <= 0.5 + 1e-12)
        return np.exp(-1e5 * ((x - a) ** 2 + (y - b) ** 2))

    for source in [f"exp(-1e5*((x - {a})^2 + (y - {b})^2))", gl.Source(inside_only, features=[[a, b]])]:
        peak = gl.project(space, source)
        assert gl.integral(peak) == pytest.approx(np.pi / 1e5, rel=1e-6)
        assert peak([a, b] + 3 * OBLIQUE[0] - OBLIQUE[1]) == pytest.approx(1, rel=1e-5)


def test_a_peak_on_a_corner_is_cut_as_the_cell_cuts_it():
    angle = np.arccos(OBLIQUE[0] @ OBLIQUE[1] / np.prod(np.linalg.norm(OBLIQUE, axis=1)))
    peak = gl.project(gl.Space(cell=OBLIQUE, tolerance=0.02), "exp(-1e6*r^2)")
    assert gl.integral(peak) == pytest.approx(angle / 2e6, rel=0.02)


@pytest.mark.parametrize("exponent", [0.004, 0.05, 0.3])
def test_a_gaussian_that_is_wider_than_the_cell_is_wrapped(exponent):
    cell, charges = np.array([[1, 0], [0.3, 14]]), [(np.array([0.2, 1]), exponent, 1)]
    found = gl.project(gl.Space(cell=cell, tolerance=1e-9), gaussians(charges))(scattered(cell))
    assert relative(found, fourier(cell, charges, np.ones_like, scattered(cell))) <= 1e-9


def test_rock_salt_s_primitive_cell_gives_madelung_s_constant():
    space = gl.Space(cell=[[0, 1, 1], [1, 0, 1], [1, 1, 0]], tolerance=1e-8, norm="max")
    potential = gl.Operator(space, kernels.coulomb())(gaussians([([0, 0, 0], 30, 1), ([1, 0, 0], 30, -1)]))
    assert 2 * (30 / np.pi) ** 0.5 - potential([0, 0, 0]) == pytest.approx(1.747564594633, abs=1e-7)


@pytest.mark.parametrize("kernel", [kernels.poisson(), kernels.helmholtz(0.2)])
def test_a_tilted_hexagonal_slab_is_its_rectangular_supercell(kernel):
    turn = np.linalg.qr(np.random.default_rng(2).normal(size=(3, 3)))[0]
    charges = [(np.array([0.1, 3.4, 5]), 4, 1), (np.array([2, 1, 6.5]), 20, -0.6)]
    box = gl.Space([0, 0, 0], [4, 4 * 3**0.5, 12], boundary=["periodic", "periodic", "free"], tolerance=1e-7)
    doubled = gaussians(charges + [(at + HEXAGONAL[1], a, q) for at, a, q in charges])
    slab = gl.Space(cell=HEXAGONAL[[0, 2, 1]] @ turn, boundary=["periodic", "free", "periodic"], tolerance=1e-5)
    source, points = gaussians([(at @ turn, a, q) for at, a, q in charges]), scattered(np.diag(box.upper))
    exact, found = gl.Operator(box, kernel)(doubled), gl.Operator(slab, kernel)(source)
    assert relative(found(points @ turn), exact(points)) <= 1e-5
    slopes = np.transpose([slope(points @ turn) for slope in gl.Operator(slab, kernel).gradient(source)])
    assert relative(slopes @ turn.T, np.transpose([slope(points) for slope in gl.gradient(exact)])) <= 2e-5
    with pytest.raises(gl.InputError, match="outside the domain, which runs from 0 to 12 along"):
        found(np.array([0, 0, 12.01]) @ turn)


@pytest.mark.parametrize("ends", ["dirichlet", "neumann", ("dirichlet", "free"), ("free", "neumann"), ("dirichlet", "neumann")])
def test_a_hexagonal_slab_between_walls_is_its_rectangular_supercell(ends):
    cell = HEXAGONAL * [1, 1, 0.4]
    charges = [(np.array([0.1, 3.4, 1.8]), 6, 1), (np.array([2, 1, 2.9]), 6, -0.6)]
    box = gl.Space([0, 0, 0], [4, 4 * 3**0.5, 4.8], boundary=["periodic", "periodic", ends], tolerance=1e-5)
    exact = gl.Operator(box, kernels.poisson())(gaussians(charges + [(at + cell[1], a, q) for at, a, q in charges]))
    slab = gl.Space(cell=cell, boundary=["periodic", "periodic", ends], tolerance=1e-4)
    found, points = gl.Operator(slab, kernels.poisson())(gaussians(charges)), scattered(np.diag(box.upper))
    assert relative(found(points), exact(points)) <= found.error_estimate <= 1e-4


def test_the_walls_of_a_cell_are_named_by_its_vectors():
    space = gl.Space(cell=[[3, 4], [-8, 6]], boundary=["dirichlet", "periodic"], tolerance=1e-7)
    along, across = "(-0.8*x + 0.6*y)", "(0.6*x + 0.8*y)"
    exact = f"2*{across} + cos(pi*{along}/5) * sinh(pi*{across}/5)"
    found = gl.Operator(space, kernels.poisson())("0", wall_values={"x_upper": exact})
    assert gl.measure_error(found, exact).l2 <= 1e-7


def test_a_very_long_cell_has_its_waves():
    cell = np.array([[1, 0], [0.3, 2000]])
    wave = 2 * np.pi * np.linalg.inv(cell) @ [0, 3]
    found = gl.Operator(gl.Space(cell=cell, tolerance=1e-5), kernels.poisson())(f"cos({wave[1]}*y)")
    assert relative(found(scattered(cell)), np.cos(scattered(cell) @ wave) / (wave @ wave)) <= 1e-5


def test_a_dipole_layer_s_plane_average_steps_by_its_moment(tmp_path):
    charges = [{"at": [0, 1, 5], "exponent": 4, "charge": 1}, {"at": [2, 1, 6.5], "exponent": 9, "charge": -1}]
    domain = {"cell": HEXAGONAL, "boundary": ["periodic", "periodic", "free"]}
    outputs = [{"file": "curve.csv", "average": "z", "points": 25}, {"file": "curve.svg", "average": "z"}]
    gl.run({"domain": domain, "operator": {"kind": "coulomb"}, "source": {"gaussians": charges}, "outputs": outputs})
    curve = np.genfromtxt("curve.csv", delimiter=",", names=True)

    def sheet(z, a):
        return -2 * np.pi / (8 * 3**0.5) * (z * (1 - erfc(a**0.5 * z)) + np.exp(-a * z * z) / (np.pi * a) ** 0.5)

    assert np.array_equal(curve["height"], np.linspace(0, 12, 25))
    assert relative(curve["value"], sheet(curve["height"] - 5, 4) - sheet(curve["height"] - 6.5, 9)) <= 1e-6
    assert "height" in (tmp_path / "curve.svg").read_text()


@pytest.mark.parametrize(
    ("cell", "axis"), [(TRICLINIC, 2), (HEXAGONAL * [1, 1, -0.1], 2), (np.diag([3.0, -9, 4]), 1), (np.array([[2, 1.0], [0, -5]]), 1)]
)
def test_a_plane_average_keeps_the_waves_across_the_planes(cell, axis):
    waves, dimension = 2 * np.pi * np.linalg.inv(cell).T, len(cell)
    space = gl.Space(cell=cell, origin=np.ones(dimension), tolerance=1e-7)
    average = gl.plane_average(gl.project(space, lambda *x: sum(np.sin(1 + np.stack(x, -1) @ k) for k in waves)), axis)
    heights = np.linspace(average.space.lower[0], average.space.upper[0], 50)
    assert np.abs(average(heights) - np.sin(1 + np.linalg.norm(waves[axis]) * heights)).max() <= 1e-6


def test_calculus_a_low_order_and_any_number_of_threads_work_in_a_cell():
    charges = [(np.zeros(2), 9, 1)]
    space = gl.Space(cell=OBLIQUE, tolerance=1e-6, order=5)
    poisson, density = gl.Operator(space, kernels.poisson()), gl.project(space, gaussians(charges))
    potential, points = poisson(density), scattered(OBLIQUE)
    assert relative(potential(points), fourier(OBLIQUE, charges, lambda k2: 1 / k2, points)) <= 1e-6
    assert np.array_equal(poisson(density, max_threads=1)(points), potential(points))
    energy = fourier(OBLIQUE, [(np.zeros(2), 4.5, 1)], lambda k2: 1 / k2, np.zeros((1, 2)))[0]
    assert gl.dot(density, potential) == pytest.approx(energy, rel=1e-6)
    assert gl.integral(density * potential) == pytest.approx(energy, rel=1e-5)


def test_a_constant_has_no_potential():
    space = gl.Space(cell=TRICLINIC, tolerance=1e-5)
    assert gl.norm(gl.Operator(space, kernels.poisson())("3", absolute_tolerance=1e-9)) <= 1e-9
    assert gl.norm(gl.Operator(space, kernels.poisson())("0")) == 0
    with pytest.warns(gl.AccuracyWarning, match="cancels to zero"):
        assert gl.norm(gl.Operator(space, kernels.poisson())("3")) <= 1e-11
    assert gl.Operator(space, kernels.helmholtz(2))("3")([9, 9, 9]) == pytest.approx(0.75, rel=1e-12)


def test_a_cell_survives_a_file_and_a_pickle():
    space = gl.Space(cell=HEXAGONAL[::-1], origin=[1, 2, 3], boundary=["free", "periodic", "periodic"], tolerance=1e-3)
    function, points = gl.project(space, gaussians([([0, 0, 8], 2, 1)])), space.origin + scattered(HEXAGONAL)
    gl.save(function, "cell.glf")
    for copy in [gl.load("cell.glf"), pickle.loads(pickle.dumps(function))]:
        assert copy.space == space == eval(repr(space), {"Space": gl.Space})
        assert np.array_equal(copy(points), function(points))


def test_what_a_cell_cannot_do_is_refused():
    space = gl.Space(cell=OBLIQUE, tolerance=1e-3)
    one = gl.project(space, "1")
    same_brick = gl.project(gl.Space([0, 0], [2, 3], boundary="periodic"), "1")
    for words, call in [
        ("no volume", lambda: gl.Space(cell=[[1, 0, 0], [0, 1, 0], [1, 1, 0]])),
        ("2 or 3 lattice vectors", lambda: gl.Space(cell=[1, 2, 3])),
        ('either "cell" or', lambda: gl.Space([0, 0], [1, 1], cell=OBLIQUE)),
        ("normal to the others", lambda: gl.Space(cell=TRICLINIC, boundary=["periodic", "periodic", "free"])),
        ("differ in their cell", lambda: same_brick + gl.project(gl.Space(cell=[[2, 0], [1, 3]]), "1")),
        ("no average across", lambda: gl.plane_average(gl.project(gl.Space(cell=TRICLINIC), "1"), 0)),
        ("no average across", lambda: gl.plane_average(gl.project(gl.Space(cell=[[1, 5], [0, 10]]), "1"), 0)),
        ("outside the domain", lambda: one([1e30, 0])),
    ]:
        with pytest.raises(gl.InputError, match=words):
            call()
    with pytest.raises(gl.ToleranceError, match="too rough"):
        gl.Operator(space, kernels.fractional_laplacian(0.7))("x")


@pytest.mark.parametrize("domain", [{"lower": [0, 0], "upper": [3, 4], "boundary": "periodic"}, {"cell": [[3, 0], [1.3, 4]]}])
def test_the_rounding_of_a_close_dipole_s_charge_is_not_magnified_in_silence(domain):
    def potential(distance):
        dipole = gl.Source.gaussians([[1.1, 1.7], [1.1 + distance, 1.7]], 6, charge=[1, -1])
        return gl.Operator(gl.Space(**domain, tolerance=1e-8), gl.kernels.helmholtz(0.01))(dipole)

    wide = potential(0.1)
    assert abs(gl.integral(wide)) / 12**0.5 <= 1e-8 * gl.norm(wide)
    with pytest.raises(gl.ToleranceError, match="rounding"):
        potential(1e-5)
