import math

import numpy as np
import pytest

import greenleaf as gl

STEP = "(1 + erf((r - 3)/0.6))/2"


def manufactured(dimension, outside, salt, boltzmann):
    """The source and the coefficients of an off-centre Gaussian across the cavity's wall."""
    define = {"s": "r^2 - 3*x + 2.25", "u": "3*exp(-0.5*s)", "eps": f"1 + {outside - 1}*{STEP}", "kappa": f"{salt}*{STEP}"}
    slope = f"{outside - 1}*exp(-((r - 3)/0.6)^2)/(0.6*sqrt(pi))"
    source = f"(eps*({dimension} - s) + {slope}*(r^2 - 1.5*x)/max(r, 1e-9))*u + kappa*{'sinh(u)' if boltzmann else 'u'}"
    return [gl.Source.formula(text, define) for text in (source, "eps", "kappa", "u")]


@pytest.mark.parametrize("tolerance", [1e-3, 1e-7])
@pytest.mark.parametrize("norm", ["l2", "max"])
@pytest.mark.parametrize(
    ("dimension", "boundary", "outside", "salt", "ions"),
    [
        (1, "dirichlet", 80, 0, "linear"),
        (1, "free", 0.1, 1, "boltzmann"),
        (2, "free", 80, 2, "linear"),
        (2, "neumann", 80, 2, "boltzmann"),
        (2, ["periodic", ("dirichlet", "free")], 5, 0, "linear"),
    ],
)
def test_a_made_up_solution_is_found_within_its_estimate(dimension, boundary, outside, salt, ions, norm, tolerance):
    space = gl.Space([-11] * dimension, [10] * dimension, boundary=boundary, tolerance=tolerance, norm=norm)
    source, permittivity, screening, exact = manufactured(dimension, outside, salt, ions == "boltzmann")
    result = gl.solve_dielectric(space, source, permittivity=permittivity, screening=screening, ions=ions).result
    assert getattr(gl.measure_error(result, exact), norm) <= 1.25 * result.error_estimate <= 1.25 * tolerance


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-5])
@pytest.mark.parametrize("height", [50, -0.95])
def test_a_layer_whose_error_hides_behind_a_small_residual_still_meets_the_tolerance(height, tolerance):
    define = {"layer": f"{height}*exp(-((r - 4)/0.3)^2)", "u": "exp(-(x - 3)^2)"}
    source = "((1 + layer)*(2 - 4*(x - 3)^2) - 4*layer*(r - 4)/0.09*(x - 3)*x/max(r, 1e-9) + 2)*u"
    source, permittivity, exact = (gl.Source.formula(text, define) for text in (source, "1 + layer", "u"))
    space = gl.Space(-11, 10, boundary="periodic", tolerance=tolerance)
    result = gl.solve_dielectric(space, source, permittivity=permittivity, screening=2).result
    assert gl.measure_error(result, exact).l2 <= 1.25 * result.error_estimate <= 1.25 * tolerance


def test_a_periodic_box_without_ions_removes_the_means():
    space = gl.Space(0, 2 * np.pi, boundary="periodic", tolerance=1e-8)
    solution = gl.solve_dielectric(space, "7 + 2*sin(x) + sin(2*x)", permittivity="2 + cos(x)")
    assert solution.mean_removed and gl.measure_error(solution.result, "sin(x)").l2 <= 1e-8


def test_an_ion_in_a_sphere_has_the_reaction_energy_of_gauss_s_law():
    r = np.linspace(1, 7, 6001)
    reaction = 1 / (1 + 79 * (1 + np.vectorize(math.erf)((r - 3) / 0.6)) / 2) - 1
    exact = (np.sum((reaction / r**2)[1:] + (reaction / r**2)[:-1]) * 5e-4 + reaction[-1] / 7) / 2
    report = gl.run({
        "domain": {"lower": [-8] * 3, "upper": [8] * 3},
        "tolerance": 1e-3,
        "operator": {"kind": "dielectric", "permittivity": {"formula": f"1 + 79*{STEP}"}, "scale": 4 * np.pi},
        "source": {"gaussians": [{"at": [0, 0, 0], "exponent": 9, "charge": 1}]},
    })
    assert report["reaction_energy"] == pytest.approx(exact, rel=1e-3) and report["applications"] <= 25


def test_an_absolute_tolerance_ends_the_iteration_sooner():
    job = {
        "domain": {"lower": [0], "upper": [1], "boundary": "dirichlet"},
        "tolerance": 1e-11,
        "operator": {"kind": "dielectric", "permittivity": {"formula": "exp(3*x)"}},
        "source": {"formula": "exp(3*x) * (pi^2*sin(pi*x) - 3*pi*cos(pi*x))"},
        "probes": [[0.5]],
    }
    close, loose = gl.run(job), gl.run(job | {"absolute_tolerance": 1e-5})
    assert close["probes"][0] == pytest.approx(1, abs=1e-9) and loose["probes"][0] == pytest.approx(1, abs=5e-5)
    assert loose["iterations"] < close["iterations"]


def test_a_molecule_gives_its_cavity_and_its_whole_charge():
    helium = gl.Molecule([("He", (0, 0, 1))], [gl.Shell(0, 0, [1], [1])], orbitals=[[1]], occupations=[1])
    space = gl.Space([-7] * 3, [8] * 3, tolerance=1e-4, norm="max")
    cavity = gl.project(space, helium.cavity(40, 2, width=1))
    assert cavity(0, 0, [1, 1 + 1.2 * 1.4 / 0.529177, 8]) == pytest.approx([2, math.sqrt(80), 40], abs=0.01)
    assert gl.Operator(space, gl.kernels.coulomb())(helium.charge())(0, 0, 6) == pytest.approx(0.2, abs=2e-3)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"permittivity": "1 - 2*exp(-(x - 1)^2)"}, gl.InputError, r"at \((0\.9|1).*positive"),
        ({"permittivity": "x < 0 ? (x < -4 ? 1 : 2) : 1"}, gl.InputError, "a step or a kink near"),
        ({"permittivity": "1 + max(0, 4 - abs(x))"}, gl.InputError, "a step or a kink near"),
        ({"permittivity": "9 + x"}, gl.InputError, "free wall"),
        ({"permittivity": 1, "screening": "-exp(-x^2)"}, gl.InputError, "must not be negative"),
        ({"permittivity": 1, "screening": 1, "ions": "boltzmann", "scale": 1e9}, gl.ToleranceError, r"near \(.*weaken the source"),
    ],
)
def test_a_medium_that_has_no_solution_is_refused_with_the_place(options, error, words):
    with pytest.raises(error, match=words):
        gl.solve_dielectric(gl.Space(-8, 8), "exp(-x^2)", **options)
