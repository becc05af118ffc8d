import gzip
import itertools
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import greenleaf as gl

UNLIKE = list(itertools.permutations(["free", "dirichlet", "neumann"], 2))


def check(result, exact):
    error = getattr(gl.measure_error(result, exact), result.space.norm)
    assert error <= 1.25 * result.error_estimate + 1e-13 and result.error_estimate <= result.space.tolerance


def blurred(x, ends, side, centre, exponent):
    """A Gaussian and all its images, found by reflecting them one by one."""
    images = [(centre, 1)]
    for first in (0, 1):
        place, sign = centre, 1
        for n in range(first, first + 60):
            if ends[n % 2] == "free":
                break
            wall = side * ((n + 1) if first == 0 else n) * (-1 if first == 0 else 1) + (side if first == 0 else 0)
            place, sign = 2 * wall - place, sign * (-1 if ends[n % 2] == "dirichlet" else 1)
            images.append((place, sign))
    return sum(sign * np.exp(-exponent * (x - place) ** 2) for place, sign in images)


@pytest.mark.parametrize("time", [1e-3, 0.3])
@pytest.mark.parametrize(("across", "along"), list(zip(UNLIKE, UNLIKE[2:] + UNLIKE[:2])))
def test_heat_spreads_between_unlike_walls_as_its_images_do(across, along, time):
    space = gl.Space([0, 0], [3, 0.7], boundary=[across, along], tolerance=1e-8, norm="max")
    result = gl.Operator(space, gl.kernels.heat(time))(gl.Source.gaussians([0.4, 0.3], 400, amplitude=1))
    exponent = 400 / (1 + 1600 * time)
    check(result, lambda x, y: exponent / 400 * blurred(x, across, 3, 0.4, exponent) * blurred(y, along, 0.7, 0.3, exponent))


@pytest.mark.parametrize("ends", [("dirichlet", "neumann"), ("neumann", "dirichlet")])
@pytest.mark.parametrize(("kernel", "power"), [(gl.kernels.poisson(), -1), (gl.kernels.fractional(0.3), -0.3), (gl.kernels.fractional_laplacian(0.4), 0.4)])
def test_a_quarter_wave_is_an_eigenfunction_between_unlike_walls(ends, kernel, power):
    space = gl.Space([0, 0], [1, 5], boundary=[ends, "neumann"], tolerance=1e-6)
    wave = f"{'sin' if ends[0] == 'dirichlet' else 'cos'}(1.5*pi*x) * cos(pi*y/5)"
    check(gl.Operator(space, kernel)(wave), f"{(np.pi**2 * (1.5**2 + 0.04)) ** power} * {wave}")


def test_a_grounded_plane_gives_an_image_charge_and_its_field():
    space = gl.Space([-5, -5, 0], [5, 5, 6], boundary=["free", "free", ("dirichlet", "free")], tolerance=1e-6, norm="max")
    coulomb, charge = gl.Operator(space, gl.kernels.coulomb()), gl.Source.gaussians([0, 0, 2], 9, charge=1)
    assert coulomb(charge)(0, 0, 5) == pytest.approx(1 / 3 - 1 / 7, abs=4e-6)
    assert coulomb.gradient(charge)[2](0, 0, 0) == pytest.approx(0.5, abs=1e-5)


def test_states_are_found_between_unlike_walls():
    space = gl.Space(0, 1, boundary=[("neumann", "dirichlet")], tolerance=1e-7)
    assert [it.energy for it in gl.bound_states(space, "0", n_states=2)] == pytest.approx([np.pi**2 / 8, 9 * np.pi**2 / 8], rel=1e-7)


def test_unlike_walls_are_saved_in_version_2_and_like_ones_in_version_1():
    for boundary, version in [(("neumann", "free"), 2), ("neumann", 1)]:
        function = gl.project(gl.Space([0, 0], [1, 2], boundary=["periodic", boundary]), "y^2")
        gl.save(function, "f.glf")
        assert Path("f.glf").read_bytes()[8] == version
        for copy in (gl.load("f.glf"), pickle.loads(pickle.dumps(function))):
            assert copy.space.boundary == ("periodic", boundary) and copy(0.5, 1.5) == function(0.5, 1.5)


@pytest.mark.parametrize("norm", ["l2", "max"])
@pytest.mark.parametrize("walls", list(itertools.product(["dirichlet", "neumann"], repeat=4)))
def test_values_and_slopes_on_any_walls_give_the_function_that_has_them(walls, norm):
    exact, slopes = "exp(0.6*x + 0.8*y) + x*y", ["0.6*exp(0.6*x + 0.8*y) + y", "0.8*exp(0.6*x + 0.8*y) + x"]
    values = {
        name: exact if wall == "dirichlet" else f"{'-+'[n % 2]}({slopes[n // 2]})"
        for n, (name, wall) in enumerate(zip(["x_lower", "x_upper", "y_lower", "y_upper"], walls))
    }
    space = gl.Space([-1, 0.5], [1, 1.5], boundary=[walls[:2], walls[2:]], tolerance=1e-7, norm=norm)
    check(gl.Operator(space, 2 * gl.kernels.helmholtz(1))("x*y/2", wall_values=values), exact)


def test_a_voltage_may_face_open_space_and_be_a_callable_or_a_narrow_formula():
    space = gl.Space([0, 0], [1, 2], boundary=["periodic", ("free", "dirichlet")], tolerance=1e-7)
    poisson = gl.Operator(space, gl.kernels.poisson())
    check(poisson(wall_values={"y_upper": lambda x, y: 3 + np.cos(2 * np.pi * x)}), "3 + cos(2*pi*x)*exp(2*pi*(y - 2))")
    assert poisson(wall_values={"y_upper": "exp(-1e7*(x - 0.31)^2)"}, tolerance=1e-4)(0.5, 0) == pytest.approx(math.sqrt(np.pi / 1e7), rel=1e-3)


def test_slopes_must_balance_the_charge_and_walls_must_take_their_values():
    job = {"domain": {"lower": [0], "upper": [2], "boundary": "neumann"}, "operator": {"kind": "poisson"}, "probes": [[0], [2]]}
    report = gl.run(job | {"source": {"formula": "1"}, "wall_values": {"x_upper": -2}})
    assert report["probes"] == pytest.approx([2 / 3, -4 / 3], abs=1e-5)
    for change, words in [
        ({"wall_values": {"x_upper": -2.001}, "source": {"formula": "1"}}, "balance"),
        ({"wall_values": {"y_upper": 1}}, "no such wall"),
        ({"wall_values": {"x_upper": 1}, "operator": {"kind": "heat", "time": 1}}, "only poisson"),
        ({"wall_values": {"x_upper": 1}, "domain": {"lower": [0], "upper": [2]}}, "this wall is free"),
        ({"wall_values": {}, "domain": {"lower": [0], "upper": [1], "boundary": [["periodic", "free"]]}}, "both ends"),
    ]:
        with pytest.raises(gl.InputError, match=words):
            gl.run(job | change)


def test_files_are_read_through_gzip():
    np.save("a.npy", np.linspace(0, 1, 300_000))
    whole = Path("a.npy").read_bytes()
    packed = gzip.compress(whole[:99], 1) + gzip.compress(whole[99:], 1)
    Path("a.npy.gz").write_bytes(packed)
    assert gl.project(gl.Space(0, 1), Path("a.npy.gz"))(0.3) == pytest.approx(0.3)
    for faulty, words in [(packed[:-20], "cut short"), (packed[:-6] + b"\xff" * 6, "damaged")]:
        Path("a.npy.gz").write_bytes(faulty)
        with pytest.raises(gl.InputError, match=words):
            gl.Source.file("a.npy.gz")


@pytest.mark.parametrize("kernel", [gl.kernels.helmholtz(1e5), gl.kernels.heat(1e-10)])
def test_a_layer_that_no_memory_could_hold_is_refused_before_it_fills_any(kernel):
    space = gl.Space([0] * 3, [1] * 3, boundary="dirichlet", tolerance=1e-4, max_memory_gb=0.3)
    with pytest.raises(gl.ToleranceError, match=r"a thin layer would take over"):
        gl.Operator(space, kernel)("1 + x*y")


def test_a_layer_that_fits_is_resolved():
    space = gl.Space([0] * 3, [1] * 3, boundary=["dirichlet", "neumann", "neumann"], tolerance=1e-3, max_memory_gb=0.3)
    check(gl.Operator(space, gl.kernels.helmholtz(200))("40000"), "1 - exp(-200*x) - exp(200*(x - 1))")


@pytest.mark.parametrize(("length", "charge"), [(1e-10, 1.6e-19), (1e-10, 1e40), (1e12, 1e-20)])
def test_single_precision_in_the_sweeps_suits_any_units(length, charge):
    space = gl.Space([0] * 3, [length] * 3, tolerance=1e-4)
    centre, exponent = np.array([0.4, 0.55, 0.52]) * length, 3000 / length**2
    result = gl.Operator(space, gl.kernels.coulomb())(gl.Source.gaussians(centre, exponent, charge=charge))
    distance = "sqrt((x - {})^2 + (y - {})^2 + (z - {})^2)".format(*centre)
    check(result, f"{charge} * erf({exponent**0.5} * {distance}) / {distance}")


def test_values_and_slopes_may_face_each_other_along_all_three_axes():
    rates = {"x": 1.333, "y": 1.4755, "z": -0.68}
    exact = "exp(1.333*x + 1.4755*y - 0.68*z)"
    values = {f"{axis}_lower": exact for axis in rates} | {f"{axis}_upper": f"{rate}*{exact}" for axis, rate in rates.items()}
    space = gl.Space([-0.43, -0.778, -0.644], [0.85, 1.119, 1.218], boundary=[["dirichlet", "neumann"]] * 3, tolerance=1e-3)
    source = f"{-sum(rate**2 for rate in rates.values())}*{exact}"
    check(gl.Operator(space, gl.kernels.poisson())(source, wall_values=values), exact)
