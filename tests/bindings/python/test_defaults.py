"""What a job gives with no norm, and what its gradients promise. Every answer is a closed form."""

import math

import numpy as np
import pytest

import greenleaf as gl

erf = np.vectorize(math.erf)


def box(dimension, half, **more):
    return {"lower": [-half] * dimension, "upper": [half] * dimension} | more


def assert_close(report, key, exact, allowed):
    errors = np.abs(np.array(report[key]) - exact)
    assert np.all(errors <= allowed)
    assert np.all(errors <= np.array(report[key.rstrip("s") + "_errors"]) + 1e-13 * np.abs(exact).max())


def test_with_no_norm_a_peak_in_a_large_box_is_right_at_its_top_and_on_average():
    job = {"domain": box(3, 500), "tolerance": 1e-3, "operator": {"kind": "coulomb"}, "exact": {"formula": "erf(r)/r"}}
    job |= {"source": {"gaussians": [{"at": [0, 0, 0], "exponent": 1, "charge": 1}]}, "probes": [[0, 0, 0], [0, 0.5, 0], [100, 0, 0]]}
    report = gl.run(job | {"outputs": [{"file": "u.npy", "lower": [1e-3] * 3, "upper": [2] * 3, "points": 9}]})
    peak = 2 / math.sqrt(math.pi)
    assert_close(report, "probes", [peak, math.erf(0.5) / 0.5, 0.01], 1e-3 * peak)
    r = np.linalg.norm(np.meshgrid(*[np.linspace(1e-3, 2, 9)] * 3), axis=0)
    assert np.abs(np.load("u.npy") - erf(r) / r).max() <= 1e-3 * peak
    assert report["error"]["l2"] <= 1e-3 and report["error"]["max"] <= report["error_estimate"] <= 1e-3
    assert report["inner_product"] == pytest.approx(math.sqrt(2 / math.pi), rel=1e-3)
    assert abs(gl.run(job | {"norm": "l2"})["probes"][0] - peak) > 1e-3 * peak


def test_with_no_norm_a_jump_is_written_with_a_warning_and_a_narrow_peak_beside_it_is_right():
    job = {"task": "project", "domain": box(2, 2), "tolerance": 2e-2, "source": {"formula": "(r<1?1:0) + exp(-1e7*((x-1.5)^2+(y-1.25)^2))"}}
    with pytest.warns(gl.AccuracyWarning, match="jumps"):
        gl.run(job | {"outputs": [{"file": "f.npy", "points": 65}]})
    x, y = np.meshgrid(*[np.linspace(-2, 2, 65)] * 2, indexing="ij")
    exact = (np.hypot(x, y) < 1) + np.exp(-1e7 * ((x - 1.5) ** 2 + (y - 1.25) ** 2))
    assert np.abs(np.load("f.npy") - exact)[np.abs(np.hypot(x, y) - 1) > 0.01].max() <= 2e-2


def test_with_no_norm_an_unbounded_result_is_right_away_from_its_poles():
    x = np.array([0.69, 0.2, 1.5, -0.7001])
    report = gl.run({"domain": box(1, 2), "tolerance": 1e-5, "operator": {"kind": "hilbert"}, "source": {"formula": "abs(x)<0.7?1:0"}, "probes": x[:, None].tolist()})
    exact = np.log(np.abs((x + 0.7) / (x - 0.7))) / np.pi
    assert_close(report, "probes", exact, 1e-5 * np.abs(exact).max())


def test_with_no_norm_the_fractional_laplacian_of_a_kink_is_right_away_from_it():
    x = np.array([0.3, 0.9, 1.5])
    job = {"domain": box(1, 2.1), "tolerance": 1e-3, "operator": {"kind": "fractional_laplacian", "alpha": 0.5}}
    report = gl.run(job | {"source": {"formula": "max(0, 1 - abs(x))"}, "probes": x[:, None].tolist()})
    assert_close(report, "probes", np.log(np.abs(1 - x**2) / x**2) / np.pi, 1e-3)


def test_a_probe_on_a_pole_is_warned_of_and_spoils_no_other():
    job = {"task": "project", "domain": box(3, 2), "tolerance": 1e-3, "source": {"formula": "1/r"}, "probes": [[0.25, 0, 0], [1, 1, 1], [0, 0, 0]]}
    with pytest.warns(gl.AccuracyWarning, match=r"unbounded at the probe \(0, 0, 0\)"):
        assert gl.run(job)["probes"][:2] == pytest.approx([4, 3**-0.5], abs=4e-3)


def test_with_no_norm_a_bound_state_is_right_at_its_cusp():
    job = {"task": "bound_states", "domain": box(3, 24), "tolerance": 1e-3, "potential": {"nuclei": [{"charge": 1, "at": [0, 0, 0]}]}}
    values = np.ravel(gl.run(job | {"probes": [[0, 0, 0], [0, 0.1, 0], [0, 0, 1]]})["probes"])
    assert values * math.sqrt(math.pi) == pytest.approx(np.exp([0, -0.1, -1]), abs=1e-3)


@pytest.mark.parametrize("norm", [{}, {"norm": "max"}])
def test_the_weak_field_along_a_long_bunch_meets_the_tolerance_of_its_own_size(norm):
    length = 40
    probes = np.array([[0, 0, 0.7 * length], [1, 0, 0.8 * length], [0, 1.1, -0.3 * length]])
    job = {"domain": {"lower": [-6, -6, -6 * length], "upper": [6, 6, 6 * length]}, "tolerance": 1e-3, "operator": {"kind": "coulomb"}}
    report = gl.run(job | norm | {"source": {"formula": f"exp(-x^2-y^2-(z/{length})^2)"}, "probes": probes.tolist(), "gradient": True})
    t = np.exp(np.arange(-30, 50, 0.05))[:, None, None]
    squares = np.array([1, 1, length**2]) + t
    weights = np.pi * length * 0.05 * t[:, 0] * np.exp(-(probes**2 / squares).sum(2)) / np.sqrt(squares.prod(2))
    exact = (weights[:, :, None] * -2 * probes / squares).sum(0)
    assert_close(report, "probe_gradients", exact, 1e-3 * np.abs(exact).max(0))


@pytest.mark.parametrize("domain", [{"lower": [0, 0], "upper": [1, 1], "boundary": "periodic"}, {"cell": [[1, 1], [0, 1]]}])
def test_each_component_of_a_programs_gradient_has_its_own_estimate(domain):
    space = gl.Space(**domain, tolerance=1e-3)
    along_x, along_y = gl.Operator(space, gl.kernels.poisson()).gradient("cos(6*pi*x) + 0.03*cos(20*pi*y)")
    x, y = np.random.default_rng(1).uniform(0, 1, (2, 4000))
    for found, exact in ((along_x, -np.sin(6 * np.pi * x) / (6 * np.pi)), (along_y, -0.03 * np.sin(20 * np.pi * y) / (20 * np.pi))):
        assert np.linalg.norm(found(x, y) - exact) / np.linalg.norm(exact) <= 1.25 * found.error_estimate <= 1.25e-3


@pytest.mark.parametrize("offset, tolerance", [(0, 1e-3), (1e4, 1e-6)])
def test_the_gradient_between_walls_with_values_meets_the_tolerance(offset, tolerance):
    probes = np.array([[0, 0.5], [0.5, 0.5], [0.9, 1.9], [0.3, 2]])
    walls = {axis + end: {"formula": f"{offset} + exp(x)*sin(y + 0.3)"} for axis in "xy" for end in ("_lower", "_upper")}
    job = {"domain": {"lower": [0, 0], "upper": [1, 2], "boundary": "dirichlet"}, "tolerance": tolerance, "operator": {"kind": "poisson"}}
    report = gl.run(job | {"wall_values": walls, "probes": probes.tolist(), "gradient": True})
    x, y = probes.T
    exact = np.exp(x)[:, None] * np.array([np.sin(y + 0.3), np.cos(y + 0.3)]).T
    assert_close(report, "probe_gradients", exact, tolerance * np.abs(exact).max(0))


@pytest.mark.parametrize("norm", [{}, {"norm": "l2"}])
def test_the_field_between_unlike_voltages_is_right_away_from_where_they_meet(norm):
    job = {"domain": {"lower": [0, 0], "upper": [1, 1], "boundary": "dirichlet"}, "tolerance": 1e-4, "operator": {"kind": "poisson"}}
    report = gl.run(job | norm | {"wall_values": {"y_lower": 1}, "probes": [[0.3, 0.2]], "gradient": True})
    k = np.pi * np.arange(1, 120, 2)
    exact = [[np.sum(4 * np.cos(0.3 * k) * np.sinh(0.8 * k) / np.sinh(k)), np.sum(-4 * np.sin(0.3 * k) * np.cosh(0.8 * k) / np.sinh(k))]]
    assert_close(report, "probe_gradients", np.array(exact), 2e-4)


def test_the_field_of_a_uniform_disc_is_right_on_either_side_of_its_rim():
    radii = np.array([0.2, 0.99, 1.01, 1.5])
    directions = np.array([np.cos(7 * radii), np.sin(7 * radii)]).T
    job = {"domain": box(2, 2), "tolerance": 1e-4, "operator": {"kind": "poisson"}, "source": {"formula": "r<1?1:0"}}
    report = gl.run(job | {"probes": (radii[:, None] * directions).tolist(), "gradient": True})
    assert_close(report, "probe_gradients", -0.5 * np.minimum(radii, 1 / radii)[:, None] * directions, 0.5e-4)


def test_the_bounded_force_of_a_density_with_a_pole_is_given_under_max():
    r = math.sqrt(0.14)
    exact = -4 * math.pi * (1 - (1 + r) * math.exp(-r)) / r**3 * np.array([0.1, 0.2, 0.3])
    job = {"domain": box(3, 16), "tolerance": 1e-2, "norm": "max", "operator": {"kind": "coulomb"}, "source": {"formula": "exp(-r)/r"}}
    assert_close(gl.run(job | {"probes": [[0.1, 0.2, 0.3]], "gradient": True}), "probe_gradients", exact[None], 2e-2 * math.pi)
    coulomb = gl.Operator(gl.Space(**job["domain"], tolerance=1e-2, norm="max"), gl.kernels.coulomb())
    with pytest.warns(gl.AccuracyWarning, match="gradient jumps"):
        assert [component(0.1, 0.2, 0.3) for component in coulomb.gradient("exp(-r)/r")] == pytest.approx(exact, abs=2e-2 * math.pi)


@pytest.mark.parametrize("offset, ripple, tolerance", [(1e5, 0, 1e-6), (0, 1, 1e-2), (0, 0.1, 1e-3)])
def test_a_plans_energy_meets_the_tolerance(offset, ripple, tolerance):
    x = np.arange(4096) / 4096
    plan = gl.GridPlan(gl.Space([0], [1], boundary="periodic", tolerance=tolerance), x.shape, gl.kernels.poisson())
    energy = plan(offset + 1e-2 * np.cos(2 * np.pi * x) + 20 * ripple * np.cos(2 * np.pi * 500 * x)).energy
    assert energy == pytest.approx((1e-4 + (20 * ripple / 500) ** 2) / (16 * np.pi**2), rel=tolerance, abs=0)


def test_the_field_in_a_spherical_cavity_is_that_of_gauss_law():
    probes = np.array([[0.3, 0.4, 0], [1.2, -1.1, 0.9], [0, 3, 1]])
    job = {"domain": box(3, 6), "tolerance": 1e-2, "source": {"gaussians": [{"at": [0, 0, 0], "exponent": 2, "charge": 1}]}}
    job["operator"] = {"kind": "dielectric", "permittivity": {"formula": "10^((1 + erf((r - 2)/0.5))/2)"}}
    report = gl.run(job | {"probes": probes.tolist(), "gradient": True})
    r = np.linalg.norm(probes, axis=1)
    enclosed = erf(math.sqrt(2) * r) - math.sqrt(8 / math.pi) * r * np.exp(-2 * r**2)
    exact = -(enclosed / (4 * np.pi * 10 ** ((1 + erf((r - 2) / 0.5)) / 2) * r**3))[:, None] * probes
    assert_close(report, "probe_gradients", exact, 1e-2 * np.abs(exact).max())


@pytest.mark.filterwarnings("ignore:the gradient's weak")
def test_the_components_that_vanish_beside_a_charged_slab_do_not_fill_the_memory():
    job = {"domain": box(3, 1, boundary=["periodic", "periodic", "free"]), "tolerance": 1e-2, "operator": {"kind": "poisson"}}
    report = gl.run(job | {"source": {"formula": "abs(z)<0.3?1:0"}, "probes": [[0, 0, 0.2]], "gradient": True})
    assert_close(report, "probe_gradients", np.array([[0, 0, -0.2]]), 3e-3)
