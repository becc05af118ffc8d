"""Spaces, sources, functions and operators, against closed forms."""

import json
import math
import pathlib

import numpy as np
import pytest
from numpy import pi
from pytest import approx

import greenleaf as gl

X = np.linspace(0, 1, 7)


def test_a_space_tells_what_it_chose_and_its_repr_rebuilds_it():
    space = gl.Space(np.zeros(2), (1, 2), boundary=["periodic", "neumann"], tolerance=np.float32(0.25), norm="max")
    assert (space.dimension, space.upper, space.boundary, space.order) == (2, (1, 2), ("periodic", "neumann"), 6)
    assert {eval(repr(space), vars(gl))} == {space} != {gl.Space([0, 0], [1, 2])}
    with pytest.raises(AttributeError):
        space.tolerance = 1e-9


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: gl.Space([0, 0], [1]), "upper"),
        (lambda: gl.Space([0], [np.nan]), "domain.upper: found nan"),
        (lambda: gl.Space([0], [1j]), "complex"),
        (lambda: gl.Space(0, 1, boundary="periodik"), 'did you mean "periodic"'),
        (lambda: gl.Kernel({"kind": "poison"}), 'did you mean "poisson"'),
        (lambda: gl.Operator(gl.Space(0, 1), gl.kernels.heat(-1)), "time"),
        (lambda: gl.project(gl.Space(0, 1), "sin("), "formula"),
        (lambda: gl.project(gl.Space(0, 1), np.ones((4, 4))), "2D"),
        (lambda: gl.Function(gl.Space(0, 1))(2), "outside"),
        (lambda: gl.Function(gl.Space([0, 0], [1, 1]))(np.zeros((2, 3))), "last axis has length 2"),
        (lambda: gl.Function(gl.Space(0, 1)) + gl.Function(gl.Space(0, 2)), "differ"),
        (lambda: gl.Source.gaussians([[0], [1]], [1, 2, 3], charge=1), "shapes"),
        (lambda: gl.load(b"\xff.glf"), ".glf"),
        (lambda: gl.project(gl.Space(0, 1), 1, max_threads=-1), "max_threads"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_cause(make, words):
    with pytest.raises(gl.InputError, match=words) as caught:
        make()
    assert isinstance(caught.value, ValueError)


def test_arguments_of_the_wrong_type_are_named(line):
    with pytest.raises(TypeError, match="project"):
        gl.dot(np.sin, np.cos)
    with pytest.raises(TypeError, match="'threads'.*max_threads"):
        gl.project(line, 1, threads=1)
    with pytest.raises(TypeError, match="kernels.poisson"):
        gl.Operator(line, gl.kernels.poisson)


def test_what_cannot_be_met_is_a_tolerance_error():
    with pytest.raises(gl.ToleranceError, match="depth"):
        gl.project(gl.Space(0, 1, norm="max"), "x < 0.3")


def test_every_kind_of_source_gives_the_same_solution(line):
    samples = np.sin(pi * np.linspace(0, 1, 400))
    np.save("wave.npy", samples)
    wave = gl.project(line, "sin(pi*x)")
    halves = gl.Source.formula("a * sin(pi*x)", define={"a": 0.5}) * gl.Function(line, 2)
    poisson = gl.Operator(line, {"kind": "poisson", "scale": pi**2})
    sources = [lambda x: np.sin(pi * x), "sin(pi*x)", samples, pathlib.Path("wave.npy"), wave, halves]
    for result in [*map(poisson, sources), *poisson.apply_to_each(sources)]:
        assert result(X) == approx(np.sin(pi * X), abs=1e-7)
    assert poisson(2)(0.5) == approx(pi**2 / 4)
    assert gl.Space(**gl.Source(wave).domain, tolerance=1e-8) == line


def test_gaussians_broadcast(plane):
    both = gl.project(plane, gl.Source.gaussians([[0, 0], [1, 2]], [2, 30], charge=3))
    assert gl.integral(both) == approx(6)
    assert gl.project(plane, gl.Source.gaussians([1, 2], 1, amplitude=5))(1, 2) == approx(5, rel=1e-5)


def test_points_keep_their_shape_in_any_layout(plane):
    f = gl.project(plane, "x + 10*y")
    points = np.random.default_rng(1).uniform(-5, 5, (2, 40, 30)).T.astype(np.float32)
    assert f(points) == approx(points @ np.array([1.0, 10.0]), abs=1e-9)
    assert f(np.arange(3)[:, None], [1, 2]) == approx(np.array([[10, 20], [11, 21], [12, 22]]))
    assert isinstance(f([1, 1]), float) and f(np.empty((0, 2))).shape == (0,)
    assert f.error_at(points).shape == (30, 40) and gl.derivative(f, 1).error_at(0, 0) is None


def test_functions_compute_like_arrays(line):
    f = gl.project(line, "1 + x")
    for expression in (
        lambda f: 2 - f * f / 4 + np.float64(3) * f,
        lambda f: np.exp(-f) + 1 / f + 2**f + f**2 + abs(+f) ** 1.5,
        lambda f: sum([f, np.maximum(f, 1.5), np.array(2) - f]),
    ):
        assert expression(f)(X) == approx(expression(1 + X), rel=1e-6)
    assert gl.project(line, np.sin * f)(X) == approx(np.sin(X) * (1 + X), abs=1e-7)
    assert gl.linear_combination(np.array([2, -1]), (f, f))(X) == approx(1 + X)
    assert (gl.dot(f, f), gl.norm(f, "h1")) == approx((7 / 3, (7 / 3 + 1) ** 0.5))


def test_vector_fields_are_sequences():
    space = gl.Space([0, 0], [2 * pi] * 2, boundary="periodic")
    kept = gl.Operator(space, gl.kernels.divergence_free())(["sin(y) + cos(x)", 0])
    assert gl.measure_error(kept, ["sin(y)", 0]).l2 <= 1e-6
    assert gl.norm(gl.divergence(kept)) <= 1e-3 and gl.norm(kept) == approx(2**0.5 * pi)
    poisson = gl.Operator(space, gl.kernels.poisson())
    solution = poisson.solve("1 + sin(2*y)")
    assert solution.mean_removed and gl.integral(solution.source) == approx(4 * pi**2, rel=1e-4)
    for slopes in (poisson.gradient("sin(2*y)"), gl.gradient(solution.result)):
        assert [slope(1, 1) for slope in slopes] == approx([0, math.cos(2) / 2], abs=1e-4)
    gl.save(kept, "field.glf")
    assert [part(1, 2) for part in gl.load_vector_field("field.glf")] == [part(1, 2) for part in kept]


@pytest.mark.parametrize(
    "kernel, gain",
    [
        (gl.kernels.helmholtz(2), 1 / 13),
        (-2 * gl.kernels.fractional(0.5, mu=4), -2 / 5),
        (gl.kernels.fractional_laplacian(0.5), 3),
        (gl.kernels.heat(0.1), math.exp(-0.9)),
        (gl.kernels.gaussians([2], np.array([9])), 2 * pi**0.5 / 3 * math.exp(-1 / 4)),
        (gl.kernels.radial("exp(-a*r)", {"a": 4}), 8 / 25),
        (gl.kernels.radial_formula("exp(-a*r)", {"a": 4}), 8 / 25),
        (gl.Kernel.from_json('{"kind": "helmholtz", "mu": 4}'), 1 / 25),
        (gl.kernels.radial(lambda r: math.exp(-4 * r)) * 2, 16 / 25),
    ],
)
def test_kernels_multiply_a_wave_by_their_symbols(kernel, gain):
    operator = gl.Operator(gl.Space(0, 2 * pi, boundary="periodic"), kernel)
    assert operator("cos(3*x)")(0) == approx(gain, rel=1e-5)
    assert operator.inspect()["terms"]


def test_the_calls_that_are_named_as_in_cpp_give_their_closed_forms(line):
    poisson = gl.Operator(line, gl.kernels.poisson())
    assert poisson.solve_with_walls({"x_upper": 4}, gl.Source.batch(lambda rows: 6 * rows[:, 0])).result(X) == approx(5 * X - X**3, abs=1e-7)
    assert gl.Space(**line.domain, **line.accuracy) == line and gl.version() == gl.__version__
    job = {"domain": line.domain, "operator": {"kind": "poisson"}, "source": {"formula": 2}, "probes": [[0.5]]}
    assert gl.run_job(json.dumps(job))["probes"] == approx([0.25])
    helium = gl.Molecule.from_density([("He", (0, 0, 0))], [(0, 0, [0.5], [1])], [[1]], [[1]])
    assert helium.n_electrons == approx(2) and helium.description in repr(helium)
    assert gl.project(gl.Space(**helium.domain, tolerance=1e-3), helium.homo())(0, 0, 0) ** 2 == approx(pi**-1.5, rel=1e-2)
    gl.save(gl.Function(gl.Space([0, 0], [1, 1])), "scalar.glf")
    with pytest.raises(gl.InputError, match="scalar"):
        gl.load_vector_field("scalar.glf")


def test_estimates_and_coefficients_describe_the_function(plane):
    f = gl.project(plane, "exp(-9*r^2)")
    assert gl.measure_error(f, "exp(-9*r^2)").l2 <= f.error_estimate <= 1e-6 and f.error_parts["source"] > 0
    assert gl.truncate(f, 1e-2).n_leaves < f.n_leaves and f"{f.n_leaves} leaves" in repr(f)
    leaves = gl.leaves(f)
    assert leaves.depth.max() == f.depth and np.prod(leaves.upper - leaves.lower, axis=1).sum() == 144
    assert leaves.values == approx(f(leaves.nodes[:, 0, :, None], leaves.nodes[:, 1, None, :]), abs=1e-12)
    assert np.einsum("nij,ni,nj", leaves.values, *leaves.weights.swapaxes(0, 1)).sum() == approx(pi / 9)
    wavelets = gl.wavelet_coefficients(f)
    assert (wavelets.scaling**2).sum() + (wavelets.details**2).sum() == approx(pi / 18)


def test_bound_states_are_the_oscillator_s_and_hydrogen_s():
    steps = []
    states = gl.bound_states(gl.Space(-9, 9), lambda x: x**2 / 2, n_states=2, on_step=steps.append)
    assert [energy for energy, _ in states] == approx([0.5, 1.5]) and steps[0].number == 1
    assert all(abs(it.energy - exact) <= it.energy_error <= 1e-6 * exact for it, exact in zip(states, [0.5, 1.5]))
    job = {"task": "bound_states", "domain": {"lower": [-9], "upper": [9]}, "potential": {"formula": "x^2/2"}, "tolerance": 1e-4}
    report = gl.run(job | {"probes": [[0.4]]})
    assert abs(report["energies"][0] - 0.5) <= report["energy_errors"][0] <= 5e-5 and report["error_estimate"] <= 1e-4
    assert abs(report["probes"][0][0] - pi**-0.25 * np.exp(-0.08)) <= report["probe_errors"][0][0]
    space = gl.Space([-16] * 3, [16] * 3, tolerance=1e-2)
    assert gl.bound_states(space, nuclei=[(1, [0, 0, 0])])[0].energy == approx(-0.5, rel=1e-2)


def test_a_plan_takes_arrays_in_either_order():
    x, y = np.meshgrid(np.arange(20) * pi / 10, np.arange(36) * pi / 18, indexing="ij")
    plan = gl.GridPlan(gl.Space([0, 0], [2 * pi] * 2, boundary="periodic"), x.shape, gl.kernels.poisson())
    wave = np.sin(x) * np.cos(2 * y)
    solution = plan(np.asfortranarray(wave))
    assert solution.potential == approx(wave / 5, abs=1e-6) and solution.energy == approx(pi**2 / 10)
    with pytest.raises(gl.InputError, match="shape"):
        plan(wave.T)


def test_warnings_come_once_through_warnings_from_the_users_line(line):
    with pytest.warns(gl.AccuracyWarning, match="coarse") as caught:
        rough = gl.project(line, np.array([0, 0, 1, -1, 1, -1, 1, 0, 0]))
    assert [it.filename for it in caught] == [__file__]
    assert gl.Operator(line, gl.kernels.poisson())(rough * 2).warnings == rough.warnings


def test_a_job_is_a_dict_or_a_path(tmp_path):
    job = {
        "domain": {"lower": np.zeros(1), "upper": (1,), "boundary": "dirichlet"},
        "operator": {"kind": "poisson"},
        "source": {"formula": 2},
        "probes": X[:, None],
        "outputs": [{"file": pathlib.Path("u.npy"), "points": np.int64(7)}],
    }
    assert gl.run(job)["probes"] == approx(X * (1 - X), abs=1e-6)
    (tmp_path / "jobs").mkdir()
    file = tmp_path / "jobs" / "job.json"
    file.write_text(json.dumps(job, default=lambda it: it.tolist() if hasattr(it, "tolist") else str(it)))
    with pytest.raises(gl.InputError, match="potential"):
        gl.run({**job, "potential": 1})
    assert gl.run(file)["probes"] == approx(np.load("jobs/u.npy").tolist()) == gl.run(str(file))["probes"]
    with pytest.warns(gl.AccuracyWarning, match="not used"):
        gl.run({**job, "task": "project"})


def test_files_take_the_options_of_outputs():
    space = gl.Space([0, 0, 0], [1, 2, 3], tolerance=1e-3)
    f = gl.project(space, "x + y*z")
    gl.save(f, "a.cube", points=[8, 9, 10])
    cube = gl.Source.file("a.cube")
    gl.save(gl.project(gl.Space(**cube.domain), cube), "b.cube", like=cube)
    copied = pathlib.Path("b.cube").read_text().splitlines()
    assert [row.split()[0] for row in copied[3:6]] == ["8", "9", "10"]
    assert float(copied[-1].split()[-1]) == approx(7, rel=1e-4)
    gl.save(f, "c.csv", probes=[[1, 1, 1]])
    assert np.loadtxt("c.csv", delimiter=",", skiprows=1) == approx([1, 1, 1, 2])


def test_plots_show_the_function_and_its_leaves():
    from matplotlib import pyplot

    f = gl.project(gl.Space([0, 0, 0], [1, 2, 3], tolerance=1e-3), "x + y*z + exp(-900*r^2)")
    image = f.plot(pyplot.subplots()[1], slice={"y": 1}, leaves=True, points=5)
    assert image.images[0].get_array()[-1, 0] == approx(3, abs=1e-2) and image.get_ylabel() == "z"
    areas = [np.prod(np.ptp(outline, axis=0)) for outline in image.collections[0].get_segments()]
    assert sum(areas) == 3
    z, values = f.plot(pyplot.subplots()[1], slice={"x": 1, "y": 2}).lines[0].get_data()
    assert values == approx(1 + 2 * z, abs=1e-2)
    with pytest.raises(gl.InputError, match="slice"):
        f.plot(slice={"w": 1})


def test_all_that_is_public_has_a_docstring():
    public = [getattr(module, name) for module in (gl, gl.kernels) for name in module.__all__]
    members = [it for kind in public if isinstance(kind, type) for name, it in vars(kind).items() if name[0] != "_"]
    assert [it for it in public + members if not it.__doc__ and not isinstance(it, staticmethod)] == []


@pytest.mark.parametrize("domain", [{"lower": [-1], "upper": [2]}, {"lower": [-1] * 3, "upper": [1, 2, 3]}, {"cell": [[2, 1], [-0.7, 3]]}])
def test_points_in_any_order_have_the_values_and_slopes_of_a_wave(domain):
    space = gl.Space(**domain, tolerance=1e-9, norm="max")
    dimension = space.dimension
    wave = 2 * pi * np.linalg.inv(domain["cell"]) @ [1, 2] if "cell" in domain else np.array([5, -3, 2])[:dimension]
    f = gl.project(space, lambda *x: np.sin(sum(k * it for k, it in zip(wave, x))))
    points = np.random.default_rng(3).uniform(-1, 1, (70001, dimension))
    values, gradients = f.values_and_gradients(points)
    assert np.abs(values - np.sin(points @ wave)).max() <= 1e-9
    assert np.abs(gradients - np.cos(points @ wave)[:, None] * wave).max() <= 1e-6
    assert np.array_equal(values, f(points)) and f(points[77]) == values[77]

    axes = [np.linspace(-1, 1, n) for n in (23, 19, 5)[:dimension]]
    for indexing in ("ij", "xy"):
        grid = np.stack(np.meshgrid(*axes, indexing=indexing), axis=-1)
        moved = grid.copy()
        moved.reshape(-1, dimension)[-3] = 0.123
        for some in (grid, moved, grid[::-1], np.swapaxes(grid, 0, -2)):
            assert np.abs(f(some) - np.sin(some @ wave)).max() <= 1e-9
