"""Sources that hide a peak, that a wall cuts, that end a noisy chain of calls, or that cannot be resolved."""

import math

import numpy as np
import pytest

import greenleaf as gl

kernels = gl.kernels


def gaussian(exponent, centre):
    return lambda *x: np.exp(-exponent * sum((one - at) ** 2 for one, at in zip(x, centre)))


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(6))
def test_a_callables_narrow_peak_is_found_wherever_it_lies(dimension, seed):
    here, there = np.random.default_rng(seed).uniform(-48, 48, (2, dimension))
    narrow, wide, sign = gaussian(30 * 10 ** (3 - dimension), here), gaussian(1, there), (-1) ** seed
    found = gl.project(gl.Space([-50] * dimension, [50] * dimension, tolerance=1e-4), lambda *x: sign * narrow(*x) + wide(*x))
    assert found(*here) == pytest.approx(sign + wide(*here), abs=1e-2)


@pytest.mark.parametrize("norm", ["l2", "max"])
def test_the_tail_that_a_free_wall_cuts_off_a_result_is_in_the_next_estimate(norm):
    heat = gl.Operator(gl.Space([-6, -6], [6, 6], tolerance=1e-4, norm=norm), kernels.heat(1.5))
    once = heat("exp(-r^2)")
    with pytest.warns(gl.AccuracyWarning, match="tail outside the box"):
        twice = heat(2 * once - gl.truncate(once, 0))
    x, y = np.meshgrid(*[np.linspace(-6, 6, 101)] * 2)
    exact, order = np.exp(-(x**2 + y**2) / 13).ravel() / 13, 2 if norm == "l2" else np.inf
    error = np.linalg.norm(twice(x, y).ravel() - exact, order) / np.linalg.norm(exact, order)
    assert 1e-4 < error <= twice.error_estimate <= 10 * error


def test_a_result_that_has_died_away_loses_nothing():
    heat = gl.Operator(gl.Space([-20, -20], [20, 20], tolerance=1e-4), kernels.heat(1.5))
    twice = heat(heat("exp(-r^2)"))
    assert not twice.warnings
    assert twice.error_estimate <= 1e-4 and twice(0, 0) == pytest.approx(1 / 13, rel=1e-3)


@pytest.mark.parametrize("distance", [0, 1.5])
def test_what_a_free_wall_cuts_off_a_gaussian_is_in_the_estimate_unless_the_job_chose_the_wall(distance):
    domain = {"lower": [0, -8, -8], "upper": [16, 8, 8]}
    job = {"tolerance": 1e-4, "operator": {"kind": "coulomb"}, "probes": [[4, 0, 0]]}
    job["source"] = {"gaussians": [{"at": [distance, 0, 0], "exponent": 1, "charge": 1}]}
    with pytest.warns(gl.AccuracyWarning, match="outside the box"):
        report, chosen = gl.run(job | {"domain": domain}), gl.run(job | {"domain": domain | {"boundary": "free"}})
    lost = abs(report["probes"][0] - math.erf(4 - distance) / (4 - distance))
    assert 1e-3 < lost <= report["probe_errors"][0] and report["error_estimate"] >= math.erfc(distance) / 2
    assert chosen["error_estimate"] <= 1e-4


@pytest.mark.parametrize("domain", [{"lower": [0, 0], "upper": [8, 8], "boundary": "periodic"}, {"cell": [[8, 0], [3, 8]]}])
def test_a_source_that_jumps_across_a_periodic_face_is_warned_of(domain):
    space = gl.Space(**domain, tolerance=1e-2)
    poisson = gl.Operator(space, kernels.poisson())
    assert poisson("exp(-(x-5)^2-(y-4)^2)").error_estimate <= 1e-2
    for source in ("exp(-r^2)", gaussian(1, [0, 0]), gl.project(space, "exp(-r^2)")):
        with pytest.warns(gl.AccuracyWarning, match="periodic face"):
            assert poisson(source).error_estimate >= 0.75


def test_the_cube_root_of_a_density_stops_at_its_noise_and_says_so():
    space = gl.Space([-20] * 3, [20] * 3, max_memory_gb=0.5)
    density = gl.project(space, "exp(-2*r)/pi")
    root = gl.map(density, np.cbrt)
    error = gl.norm(root - gl.project(space, "exp(-2*r/3)/pi^(1/3)")) / gl.norm(root)
    assert error <= root.error_estimate <= 10 * error
    assert gl.dot(density, root) == pytest.approx(27 / 64 / math.pi ** (1 / 3), rel=1e-6)


def test_a_time_step_whose_terms_cancel_keeps_a_small_tree():
    space = gl.Space([0, 0], [2 * np.pi] * 2, boundary="periodic", max_memory_gb=0.2)
    project, heat = gl.Operator(space, kernels.divergence_free()), gl.Operator(space, kernels.heat(1e-4))
    u = [gl.project(space, "sin(x)*cos(y)"), gl.project(space, "-cos(x)*sin(y)")]
    for _ in range(10):
        advection = project([u[0] * along_x + u[1] * along_y for along_x, along_y in map(gl.gradient, u)])
        u = [heat(old - 1e-2 * change) for old, change in zip(u, advection)]
    assert u[0].n_leaves < 100 and advection[0].error_estimate > 0.1
    assert u[0](1, 2) == pytest.approx(math.exp(-2e-3) * math.sin(1) * math.cos(2), abs=1e-5)


def test_a_difference_that_cancels_is_not_resolved_beyond_its_terms():
    space = gl.Space([-6, -6], [6, 6], max_memory_gb=0.2)
    noise = gl.project(space, "exp(-r^2)") - gl.project(space, "exp(-r^2/2)") * gl.project(space, "exp(-r^2/2)")
    smoothed = gl.Operator(space, kernels.heat(1e-5))(noise)
    assert smoothed.n_leaves < 1000 and smoothed.error_estimate >= 1  # the exact result is zero


def test_a_source_less_itself_is_zero():
    job = {"domain": {"lower": [-10] * 3, "upper": [10] * 3}, "operator": {"kind": "coulomb"}, "max_memory_gb": 0.3, "probes": [[0, 0, 1]]}
    with pytest.warns(gl.AccuracyWarning, match="cancels to zero"):
        report = gl.run(job | {"source": {"sum": [{"formula": "exp(-2*r)"}] * 2, "factors": [1, -1]}})
    assert abs(report["probes"][0]) <= 1e-12


STEP = {"task": "project", "source": {"formula": "r<1?1:0"}}
VOLTAGES = {"operator": {"kind": "poisson"}, "wall_values": {"x_lower": 1}}


@pytest.mark.parametrize("job", [STEP, VOLTAGES])
@pytest.mark.parametrize("dimension, norm", [(2, "max"), (3, "max"), (3, "l2")])
def test_an_unresolvable_job_is_refused_for_its_jump_long_before_the_memory_limit(job, dimension, norm):
    domain = {"lower": [-2] * dimension, "upper": [2] * dimension, "boundary": "dirichlet"}
    with pytest.raises(gl.ToleranceError, match="a jump") as refusal:
        gl.run(job | {"domain": domain, "norm": norm, "max_memory_gb": 1})
    assert "max_depth" not in str(refusal.value)


def test_a_refusal_blames_the_kink_that_takes_the_memory_and_not_the_cusp_beside_it():
    space = gl.Space([-10] * 3, [10] * 3, tolerance=1e-6, norm="max", max_memory_gb=0.5)
    with pytest.raises(gl.ToleranceError) as refusal:
        gl.Operator(space, kernels.coulomb()).gradient("exp(-abs(z-0.37)/0.3 - (x^2+y^2)/4) + 3*exp(-2*sqrt(x^2+y^2+(z+3)^2))")
    assert float(str(refusal.value).split(")")[0].split(",")[-1]) == pytest.approx(0.37, abs=0.3)
