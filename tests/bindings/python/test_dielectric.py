import math
from pathlib import Path

import numpy as np
import pytest
from layered_media import DEGREE, NODES, SLOPES, WEIGHTS, LayeredMedium, solve_condensed, values_of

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


@pytest.mark.parametrize(("dimension", "seed"), [(1, seed) for seed in [*range(15, 30), 2153, 2293]] + [(2, 7), (2, 11)])
def test_a_random_layered_medium_meets_the_tolerance_in_energy_potential_and_gradient(dimension, seed):
    errors, estimates = LayeredMedium(dimension, seed).errors(with_gradient=True).T
    assert np.all(errors <= estimates) and np.all(estimates <= 1)
    assert estimates[1] <= 10 * max(errors[1], 0.01)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
def test_a_gap_in_strong_screening_that_the_source_hardly_reaches_is_within_the_estimate(tolerance):
    medium = LayeredMedium(1, 0)
    gap = "(erf((x-0.45)/0.01)-erf((x-0.6)/0.01))/2"
    vars(medium).update(walls=("neumann",) * 2, norm="max", tolerance=tolerance, width=0.01, edges=np.array([0.45, 0.6]))
    vars(medium).update(permittivity=f"1+11*{gap}", screening=f"1e4*(1-{gap})", profile="exp(-3000*(x-0.7)^2)")
    errors, estimates = medium.errors().T
    assert np.all(errors <= estimates) and np.all(estimates <= 1)


@pytest.mark.parametrize("weakness", [3e-3, 0])
def test_a_weak_component_of_the_gradient_meets_its_own_tolerance(weakness):
    define = {"u": f"sin(x)*(1 + {weakness}*cos(y))"}
    source = f"(2 + cos(x))*(u + {weakness}*sin(x)*cos(y)) + sin(x)*cos(x)*(1 + {weakness}*cos(y))"
    space = gl.Space([0, 0], [np.pi, np.pi], boundary=["dirichlet", "neumann"], tolerance=1e-4, norm="max")
    weak = gl.solve_dielectric(space, gl.Source.formula(source, define), permittivity="2 + cos(x)", with_gradient=True).gradient[1]
    x, y = np.random.default_rng(1).uniform(0, np.pi, (2, 50))
    estimates = np.array([weak.error_at(point) for point in zip(x, y)])
    assert np.all(abs(weak(x, y) + weakness * np.sin(x) * np.sin(y)) <= estimates) and np.all(estimates <= 1.01e-4 * max(weakness, 1e-3))


@pytest.mark.parametrize("source", [0, 6])
def test_a_constant_potential_has_no_gradient(source):
    space = gl.Space([0, 0], [6, 6], boundary="neumann")
    solution = gl.solve_dielectric(space, source, permittivity=2, screening=3, with_gradient=True)
    assert solution.result(1, 2) == pytest.approx(source / 3) and gl.norm(solution.gradient, "max") <= 1e-11


def radial_solution(source, permittivity, screening, scale):
    """The potential at the centre and the reaction energy with Boltzmann's ions, by spectral elements. x is the radius."""
    ends = np.concatenate([np.arange(0, 10, 0.125), np.arange(10, 61, 2)])
    halves = np.diff(ends)[:, None] / 2
    r = ends[:-1, None] + halves * (1 + NODES)
    weights, slopes = halves * WEIGHTS * r**2, SLOPES / halves[:, :, None]
    index = DEGREE * np.arange(len(r))[:, None] + np.arange(DEGREE + 1)
    load, salt = (np.bincount(index.ravel(), (weights * values_of(it, r)).ravel()) for it in (source, screening))

    def solved(epsilon, salt):
        stiffness = np.einsum("eqi,eq,eqj->eij", slopes, weights * epsilon, slopes)
        outside = np.eye(1, load.size, load.size - 1)[0] * epsilon[-1, -1] * ends[-1]
        u = np.zeros(load.size)
        for reach in range(40):
            own = np.clip(u, -reach, reach)
            u = solve_condensed(stiffness, outside + salt * np.cosh(own), index, scale * load + salt * (own * np.cosh(own) - np.sinh(own)))
        return u

    u = solved(values_of(permittivity, r), salt)
    return u[0], 2 * np.pi * load @ (u - solved(1 + 0 * r, 0 * salt))


def test_an_atom_s_ion_in_salt_water_is_screened_by_boltzmann_s_ions():
    lithium = gl.Molecule([("Li", (0, 0, 0))], [gl.Shell(0, 0, [1], [1])], orbitals=[[1]], occupations=[2])
    water, salt = "78.4^((1+erf((x-3.5)/0.7))/2)", "0.36*(1+erf((x-6.5)/0.6))/2"
    charge = f"3*{(30 / np.pi) ** 1.5}*exp(-30*x^2) - 2*{(2 / np.pi) ** 1.5}*exp(-2*x^2)"
    centre, energy = radial_solution(charge, water, salt, 13309)
    space = gl.Space([-40] * 3, [40] * 3, tolerance=1e-2, norm="max")
    water, salt = water.replace("x", "r"), salt.replace("x", "r")
    solution = gl.solve_dielectric(space, lithium.charge(), permittivity=water, screening=salt, ions="boltzmann", scale=13309)
    assert centre > 1e4 and abs(solution.result(0, 0, 0) - centre) <= solution.result.error_at([0, 0, 0]) <= 1e-2 * centre
    assert abs(solution.reaction_energy - energy) <= solution.reaction_energy_error <= 1e-2 * abs(energy)


@pytest.mark.parametrize("as_given", ["formula", "callable", "sum"])
@pytest.mark.parametrize("height", [5, 3000])
def test_a_charged_sheet_behind_a_gap_has_gouy_and_chapman_s_potential(height, as_given):
    # Beyond |x| = 2 the potential is 4 artanh(tanh(u(2) / 4) exp(2 - |x|)), and its slope at 2 is -2 sinh(u(2) / 2).
    space = gl.Space(-32, 32, tolerance=1e-6, norm="max")
    salt = gl.Source.formula("abs(x) < 2 ? 0 : 1")
    screening = {"formula": salt, "callable": lambda x: 1.0 * (abs(x) >= 2), "sum": 2 * salt - salt}[as_given]
    sheet = f"{2 * height * math.sqrt(20 / np.pi)}*exp(-20*x^2)"
    result = gl.solve_dielectric(space, sheet, permittivity=1, screening=screening, ions="boltzmann").result
    edge, x = 2 * math.asinh(height / 2), np.array([2, 2.01, 2.5, 4, 9])
    peak = edge + height * (2 - 1 / math.sqrt(20 * np.pi))
    assert result([0, *x]) == pytest.approx([peak, *(4 * np.arctanh(math.tanh(edge / 4) * np.exp(2 - x)))], abs=1e-6 * peak)


def test_water_has_its_energy_of_solvation():
    report = gl.run(Path(__file__).parents[3] / "docs/examples/solvation.json")
    # This is the value at a tolerance of 1e-6. The test above holds an atom's to radial elements.
    assert abs(report["reaction_energy"] + 0.0137630) <= report["reaction_energy_error"] <= 1e-3 * 0.0137630


@pytest.mark.parametrize(
    ("source", "energy"),
    [("r < 1 ? 1 : 0", -4 * np.pi / 15 / 2), ("exp(-3*r)/r^2", -4 * np.pi * math.log(2) / 3 / 2)],
)
def test_a_source_with_a_jump_or_a_pole_loses_half_of_its_energy_in_a_permittivity_of_2(source, energy):
    solution = gl.solve_dielectric(gl.Space([-5] * 3, [6] * 3, tolerance=2e-2), source, permittivity=2)
    assert abs(solution.reaction_energy - energy) <= solution.reaction_energy_error <= 2e-2 * abs(energy)


def test_a_periodic_box_without_ions_removes_the_means():
    space = gl.Space(0, 2 * np.pi, boundary="periodic", tolerance=1e-8)
    solution = gl.solve_dielectric(space, "7 + 2*sin(x) + sin(2*x)", permittivity="2 + cos(x)")
    assert solution.mean_removed and gl.measure_error(solution.result, "sin(x)").l2 <= 1e-8
    assert gl.norm(gl.solve_dielectric(space, "7", permittivity="2 + cos(x)").result) == 0


def test_an_ion_in_a_sphere_has_the_reaction_energy_of_gauss_s_law():
    r = np.linspace(1e-3, 7, 7000)
    enclosed = values_of("erf(3*x)", r) - 6 * r * np.exp(-9 * r**2) / math.sqrt(np.pi)
    reaction = enclosed**2 * (1 / values_of("1 + 79*(1 + erf((x - 3)/0.6))/2", r) - 1)
    exact = (np.sum((reaction / r**2)[1:] + (reaction / r**2)[:-1]) * 5e-4 + reaction[-1] / 7) / 2
    report = gl.run({
        "domain": {"lower": [-8] * 3, "upper": [8] * 3},
        "tolerance": 1e-3,
        "operator": {"kind": "dielectric", "permittivity": {"formula": f"1 + 79*{STEP}"}, "scale": 4 * np.pi},
        "source": {"gaussians": [{"at": [0, 0, 0], "exponent": 9, "charge": 1}]},
    })
    assert abs(report["reaction_energy"] - exact) <= report["reaction_energy_error"] <= 1e-3 * abs(exact) and report["applications"] <= 25


@pytest.mark.parametrize("name", ["permittivity", "screening"])
@pytest.mark.parametrize("shape", ["r < 2 ? 1 : 80", "1 + 79*min(1, max(0, r - 2))", "abs(x) < 3 && abs(y) < 3 && abs(z) < 2 ? 1 : 80"])
def test_a_step_or_a_kink_on_a_surface_is_refused_before_it_takes_memory(shape, name):
    space = gl.Space([-6] * 3, [6] * 3, max_memory_gb=0.5)
    with pytest.raises(gl.InputError, match=name + r": it has a step or a kink near \("):
        gl.solve_dielectric(space, "exp(-9*r^2)", **{"permittivity": 1, name: shape})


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


@pytest.mark.parametrize(("factor", "radius"), [(None, 1.31 * 1.1), (1.2, 1.2 * 1.2)])
def test_a_given_factor_is_on_bondis_radius_of_hydrogen(factor, radius):
    cavity = gl.Molecule([("H", (0, 0, 0))]).cavity(4, width=1, radius_factor=factor)
    function = gl.project(gl.Space([-7] * 3, [7] * 3, tolerance=1e-4, norm="max"), cavity)
    assert function(0, 0, radius / 0.529177) == pytest.approx(2, abs=1e-3)


def test_a_molecule_gives_its_cavity_and_its_whole_charge():
    helium = gl.Molecule([("He", (0, 0, 1))], [gl.Shell(0, 0, [1], [1])], orbitals=[[1]], occupations=[1])
    space = gl.Space([-7] * 3, [8] * 3, tolerance=1e-4, norm="max")
    cavity = gl.project(space, helium.cavity(40, 2, width=1))
    assert cavity(0, 0, [1, 1 + 1.31 * 1.4 / 0.529177, 8]) == pytest.approx([2, math.sqrt(80), 40], abs=0.01)
    assert gl.Operator(space, gl.kernels.coulomb())(helium.charge())(0, 0, 6) == pytest.approx(0.2, abs=2e-3)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"permittivity": "1 - 2*exp(-(x - 1)^2)"}, gl.InputError, r"at \((0\.9|1).*positive"),
        ({"permittivity": "x < 0 ? (x < -4 ? 1 : 2) : 1"}, gl.InputError, "a step or a kink near"),
        ({"permittivity": "1 + max(0, 4 - abs(x))"}, gl.InputError, "a step or a kink near"),
        ({"permittivity": "9 + x"}, gl.InputError, "free wall"),
        ({"permittivity": "9 + x^2"}, gl.InputError, "flat at neumann and free walls"),
        ({"permittivity": "1 + exp(-3*abs(x - 0.3))"}, gl.InputError, r"a step or a kink near \(0\.(3|29)"),
        ({"permittivity": 1, "screening": "exp(-x^2)"}, gl.InputError, "without a zero"),
        ({"permittivity": "x^2"}, gl.InputError, "permittivity"),
        ({"permittivity": 1, "screening": "erfc(4*(3 - abs(x)))", "ions": "boltzmann", "scale": 300}, gl.InputError, "gather in its tail"),
        ({"permittivity": 1, "screening": "-exp(-x^2)"}, gl.InputError, "must not be negative"),
        ({"permittivity": 1, "screening": 1, "ions": "boltzmann", "scale": 1e9}, gl.ToleranceError, r"near \(.*weaken the source"),
    ],
)
def test_a_medium_that_has_no_solution_is_refused_with_the_place(options, error, words):
    with pytest.raises(error, match=words):
        gl.solve_dielectric(gl.Space(-8, 8), "exp(-x^2)", **options)
