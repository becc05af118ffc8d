"""Complex functions, waves, scattering, Bloch's phases and the propagator, against closed forms and FFTs."""

import pickle

import numpy as np
import pytest
from numpy import pi
from pytest import approx

import greenleaf as gl
from greenleaf import kernels

X = np.linspace(-5, 5, 41)


def packet(x, time=0, a=1, k=3):
    """exp(-a x^2 + i k x) after `time`."""
    spread = 1 + 2j * a * time
    return np.exp((-a * x**2 + 1j * k * x - 0.5j * k * k * time) / spread) / np.sqrt(spread)


@pytest.fixture
def space():
    return gl.Space([-12], [12], tolerance=1e-8, norm="max")


def test_every_form_of_a_complex_source_gives_the_same_function(space, tmp_path):
    samples = packet(np.linspace(-12, 12, 1500))
    np.save(tmp_path / "packet.npy", samples)
    parts = gl.Source("exp(-x^2)*cos(3*x)") + 1j * gl.Source("exp(-x^2)*sin(3*x)")
    for source in (packet, "exp(-x^2 + 3*i*x)", samples, tmp_path / "packet.npy", parts, gl.project(space, packet)):
        assert gl.project(space, source)(X) == approx(packet(X), abs=1e-8)
    assert gl.project(space, lambda x: complex(x, 1))(2) == approx(2 + 1j)


def test_arithmetic_and_maps_agree_with_numpy(space):
    f, g, values = gl.project(space, packet), gl.project(space, "cos(x)"), packet(X)
    pairs = [
        ((2 - 1j) * f + g - 1j, (2 - 1j) * values + np.cos(X) - 1j),
        (f * f, values**2),
        (g * f, np.cos(X) * values),
        (1j * g, 1j * np.cos(X)),
        (f / (f + 2), values / (values + 2)),
        (np.exp(f), np.exp(values)),
        (gl.map(g, lambda value: np.exp(1j * value)), np.exp(1j * np.cos(X))),
        (gl.conj(f), values.conj()),
        (f.imag, values.imag),
        (gl.squared_modulus(f), np.abs(values) ** 2),
    ]
    for found, wanted in pairs:
        assert found(X) == approx(wanted, abs=1e-7)
    assert gl.derivative(f)(X) == approx((3j - 2 * X) * values, abs=1e-5)
    assert gl.integral(f) == approx(np.sqrt(pi) * np.exp(-9 / 4), abs=1e-7)
    assert gl.dot(f, 1j * f) == approx(1j * np.sqrt(pi / 2)) and gl.norm(f) ** 2 == approx(np.sqrt(pi / 2))
    assert gl.dot(packet, 1j * f) == approx(1j * np.sqrt(pi / 2))


def test_sets_conjugate_their_left_side(space):
    functions = [gl.project(space, lambda x, k=k: packet(x - k, k=k)) for k in (0, 1, 2)]
    x = np.linspace(-12, 12, 2401)
    values = np.array([packet(x - k, k=k) for k in (0, 1, 2)])
    assert gl.inner_products(functions) == approx(values.conj() @ values.T / 100, abs=1e-7)
    assert gl.inner_products(functions, between="i*x") == approx(values.conj() @ (1j * x * values).T / 100, abs=1e-6)
    assert gl.kinetic_matrix(functions)[2, 2] == approx(2.5 * np.sqrt(pi / 2), abs=1e-5)
    assert gl.inner_products(gl.orthonormalize(functions)) == approx(np.eye(3), abs=1e-6)
    assert gl.combine(functions, [[1j], [2], [0]])[0](x) == approx(1j * values[0] + 2 * values[1], abs=1e-7)


def test_files_and_pickles_hold_complex_values(space, tmp_path):
    f = gl.project(space, packet)
    gl.save(f, tmp_path / "f.glf")
    assert np.array_equal(gl.load(tmp_path / "f.glf")(X), f(X))
    again = pickle.loads(pickle.dumps(f))
    assert np.array_equal(again(X), f(X)) and again.error_estimate == f.error_estimate
    for part, wanted in ((None, packet(X)), ("modulus", np.abs(packet(X))), ("imaginary", packet(X).imag)):
        gl.save(f, tmp_path / "f.npy", points=41, lower=[-5], upper=[5], part=part)
        assert np.load(tmp_path / "f.npy") == approx(wanted, abs=1e-8)
    with pytest.raises(gl.InputError, match="complex"):
        gl.leaves(f)


@pytest.mark.parametrize("k", [2, 17, 3 + 0.5j])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_outgoing_kernel_inverts_its_equation(dimension, k):
    space = gl.Space([-3] * dimension, [3] * dimension, tolerance=1e-6, norm="max")
    source = gl.Source(f"({8 * dimension} - 64*r^2) * exp(-4*r^2)") - k * k * gl.Source("exp(-4*r^2)")
    operator = gl.Operator(space, kernels.wave(k))
    points = np.random.default_rng(1).uniform(-1.5, 1.5, (200, dimension))
    exact = np.exp(-4 * (points**2).sum(axis=1))
    assert operator(source)(points) == approx(exact, abs=1e-6)
    if dimension < 3:
        assert operator.gradient(source)[0](points) == approx(-8 * points[:, 0] * exact, abs=2e-6)


def test_a_gaussian_radiates_outwards_with_the_amplitude_of_its_transform():
    space = gl.Space([-6] * 3, [6] * 3, tolerance=1e-6, norm="max")
    wave = gl.Operator(space, kernels.wave(3))(gl.Source.gaussians([0, 0, 0], 5, charge=1))
    r = np.linspace(3, 6, 20)
    assert wave(0.6 * r, 0, 0.8 * r) == approx(np.exp(3j * r - 9 / 20) / (4 * pi * r), abs=1e-6 * abs(wave(0, 0, 0)))


def test_a_wave_between_walls_is_its_mode_over_the_detuning_and_a_resonance_is_refused():
    space = gl.Space([0, 0], [pi, pi], boundary=["dirichlet", "neumann"], tolerance=1e-7, norm="max")
    wave = gl.Operator(space, kernels.wave(3.3))("sin(2*x)*cos(3*y)")
    assert wave(1, 2) == approx(np.sin(2) * np.cos(6) / (13 - 3.3**2), abs=1e-7)
    with pytest.raises(gl.InputError, match="resonan"):
        gl.Operator(space, kernels.wave(np.sqrt(13)))


def test_too_many_wavelengths_are_refused_with_the_number_that_fit():
    with pytest.raises(gl.ToleranceError, match=r"\d+ wavelengths fit"):
        gl.Operator(gl.Space([0] * 3, [1] * 3, max_memory_gb=1), kernels.wave(2000))("exp(-100*r^2)")


@pytest.mark.parametrize("domain", [{"lower": [0, 0], "upper": [2, 3], "boundary": "periodic"}, {"cell": [[2, 0.3], [0.9, 2.5]]}])
@pytest.mark.parametrize(
    "kernel, symbol",
    [
        (kernels.poisson(), lambda square: 1 / square),
        (kernels.helmholtz(2), lambda square: 1 / (square + 4)),
        (kernels.wave(3), lambda square: 1 / (square - 9)),
        (kernels.schrodinger(0.3), lambda square: np.exp(-0.15j * square)),
    ],
)
def test_blochs_phases_agree_with_a_sum_of_plane_waves(domain, kernel, symbol):
    bloch, at = np.array([0.7, -0.4]), np.array([0.2, 0.5])
    space = gl.Space(**domain, bloch=bloch, tolerance=1e-6, norm="max")
    cell = np.array(domain.get("cell", [[2, 0], [0, 3]]))
    waves = bloch + 2 * pi * (np.indices((41, 41)).reshape(2, -1).T - 20) @ np.linalg.inv(cell).T
    squares = (waves**2).sum(axis=1)
    points = np.random.default_rng(2).uniform(*((-4, 4) if "cell" in domain else (0, 2)), (100, 2))
    exact = np.exp(1j * (points - at) @ waves.T) @ (symbol(squares) * np.exp(-squares / 24)) / abs(np.linalg.det(cell))
    found = gl.Operator(space, kernel)(gl.Source.gaussians(at, 6, charge=1))
    assert found(points) == approx(exact, abs=1.5e-6 * np.abs(exact).max())


@pytest.mark.parametrize("depth", [0.02, 0.8, 10])
@pytest.mark.parametrize("k", [0, 0.3, 0.5])
def test_bands_agree_with_a_matrix_of_plane_waves(k, depth):
    space = gl.Space([0], [2 * pi], boundary="periodic", bloch=[k], tolerance=1e-7)
    matrix = np.diag((np.arange(-15, 16) + k) ** 2 / 2) + depth / 2 * (np.eye(31, k=1) + np.eye(31, k=-1))
    states = gl.bloch_states(space, f"{depth}*cos(x)", n_states=3)
    assert [it.energy for it in states] == approx(np.linalg.eigvalsh(matrix)[:3], rel=1e-7, abs=1e-7)
    assert states[0].function(2 * pi) == approx(np.exp(2j * pi * k) * states[0].function(0), abs=1e-6)
    assert gl.integral(gl.squared_modulus(states[1].function)) == approx(1, abs=1e-6)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_bands_in_a_skewed_cell_agree_with_a_matrix_of_plane_waves(tolerance):
    cell, bloch = np.array([[3, 0], [1.2, 2.6]]), np.array([0.4, 0.3])
    first, second = dual = 2 * pi * np.linalg.inv(cell).T
    numbers = np.indices((13, 13)).reshape(2, -1).T - 6
    matrix = np.diag(((bloch + numbers @ dual) ** 2).sum(axis=1) / 2) + (np.abs(numbers[:, None] - numbers).sum(axis=2) == 1)

    def potential(x, y):
        return 2 * np.cos(first[0] * x + first[1] * y) + 2 * np.cos(second[0] * x + second[1] * y)

    states = gl.bloch_states(gl.Space(cell=cell, bloch=bloch, tolerance=tolerance), potential, n_states=3)
    assert [it.energy for it in states] == approx(np.linalg.eigvalsh(matrix)[:3], rel=tolerance)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize("time", [0.01, 1.2, -5])
def test_a_packet_spreads_as_its_closed_form_does(time, tolerance):
    space = gl.Space([-12], [12], tolerance=tolerance)
    moved = gl.Operator(space, kernels.schrodinger(time))(packet)
    x = np.linspace(-12, 12, 3000)
    error = np.linalg.norm(moved(x) - packet(x, time)) / np.linalg.norm(packet(x, time))
    assert error <= 2 * moved.error_estimate and error <= tolerance


def test_the_propagator_refuses_a_jump():
    with pytest.raises(gl.ToleranceError, match="rough"):
        gl.Operator(gl.Space([-4], [4]), kernels.schrodinger(1))(lambda x: 1.0 * (np.abs(x - 0.1) < 1))


def test_a_limit_on_the_depth_holds_and_counts_its_cost(space):
    x = np.linspace(-1, 1, 500)
    for exact in (lambda x: np.exp(-40 * x**2), lambda x: packet(x, a=40)):
        capped = gl.limit_depth(gl.project(space, exact), 4)
        assert capped.depth == 4 and 1e-6 < np.abs(capped(x) - exact(x)).max() <= 2 * capped.error_estimate


def test_a_reflectionless_well_only_turns_the_phase():
    space = gl.Space([-15], [15], tolerance=1e-7)
    found = gl.scatter(space, 2, "0.5/cosh(x)^2", incident=[1], far_field=[[1], [-1]])
    assert found.result(X) == approx(np.exp(2j * X) * (2j - np.tanh(X)) / (2j + 1), abs=1e-6)
    assert abs(found.far_field[1]) <= found.far_field_error + 1e-9 < 1e-5


def test_a_lossless_scatterer_takes_out_what_it_sends_around():
    space = gl.Space([-4, -4], [4, 4], tolerance=1e-6)
    angles = np.linspace(0, 2 * pi, 48, endpoint=False)
    found = gl.scatter(space, 3, "exp(-2*r^2)", incident=[1, 0], far_field=np.column_stack([np.cos(angles), np.sin(angles)]))
    assert found.cross_section == approx(2 * pi * np.mean(np.abs(found.far_field) ** 2), rel=1e-5)
    with pytest.raises(gl.ToleranceError, match="radians"):
        gl.scatter(space, 30, "50*exp(-r^2)", incident=[1, 0])


def test_complex_values_on_walls_give_the_complex_harmonic_function():
    domain = {"lower": [0, 0], "upper": [1, 1], "boundary": "dirichlet"}
    walls = dict.fromkeys(["x_lower", "x_upper", "y_lower", "y_upper"], "exp(x + i*y)")
    found = gl.Operator(gl.Space(**domain, norm="max"), kernels.poisson())(wall_values=walls)
    assert abs(found(0.3, 0.6) - np.exp(0.3 + 0.6j)) <= found.error_at(0.3, 0.6) <= 3e-6
    assert found.values_and_gradients(0.3, 0.6)[1] == approx(np.exp(0.3 + 0.6j) * np.array([1, 1j]), abs=1e-4)
    job = {"domain": domain, "operator": {"kind": "poisson"}, "wall_values": {key: {"formula": it} for key, it in walls.items()}}
    report = gl.run(job | {"probes": [[0.3, 0.6]], "gradient": True})
    assert complex(*report["probes"][0].values()) == approx(np.exp(0.3 + 0.6j), abs=3e-6)
    assert complex(*report["probe_gradients"][0][1].values()) == approx(1j * np.exp(0.3 + 0.6j), abs=3e-6)


def test_a_dielectric_takes_a_complex_source():
    domain = {"lower": [0], "upper": [2 * pi], "boundary": "periodic"}
    source = "(2 + cos(x) + i*sin(x)) * exp(i*x)"  # for the permittivity 2 + cos(x) and the result exp(ix)
    found = gl.solve_dielectric(gl.Space(**domain, norm="max"), source, permittivity="2 + cos(x)", with_gradient=True)
    assert found.result(X % 6) == approx(np.exp(1j * (X % 6)), abs=1.5e-6)
    assert found.gradient[0](X % 6) == approx(1j * np.exp(1j * (X % 6)), abs=1.5e-6)
    job = {"domain": domain, "operator": {"kind": "dielectric", "permittivity": {"formula": "2 + cos(x)"}}, "source": {"formula": source}}
    assert complex(*gl.run(job | {"probes": [[1]]})["probes"][0].values()) == approx(np.exp(1j), abs=1.5e-6)
    with pytest.raises(gl.InputError, match="real source"):
        gl.solve_dielectric(gl.Space(**domain), source, permittivity=2, screening=1, ions="boltzmann")


def test_points_and_plans_take_complex_charges():
    found = gl.apply_at(kernels.coulomb(), gl.Source.points([[0, 0, 0], [0, 3, 4]], [1j, 2 - 1j]), with_gradient=True)
    assert found.values == approx([0.4 - 0.2j, 0.2j]) and found.gradients[1] == approx(np.array([0, -3j, -4j]) / 125)
    assert gl.apply_at(kernels.coulomb(), 2j * gl.Source.points([[0, 0, 0]]), [[0, 0, 4]]).values == approx([0.5j])
    wave = np.exp(2j * pi * np.arange(64) / 64)
    solution = gl.GridPlan(gl.Space([0], [2 * pi], boundary="periodic"), [64], kernels.poisson())(wave)
    assert solution.potential == approx(wave, abs=1e-6) and solution.energy == approx(pi) and solution.result(1) == approx(np.exp(1j))


def test_sets_and_vector_fields_take_complex_functions():
    ring = gl.Space([0], [2 * pi], boundary="periodic", tolerance=1e-8)
    wave = gl.project(ring, "exp(2*i*x)")
    screened = gl.apply_each([gl.Operator(ring, kernels.helmholtz(mu)) for mu in (1, 2)], [wave, wave])
    assert [it(1) for it in screened] == approx([np.exp(2j) / 5, np.exp(2j) / 8])
    assert gl.divergence([wave])(1) == approx(2j * np.exp(2j), abs=1e-5)
    accelerator, state = gl.Accelerator(), [0 * wave]
    for _ in range(4):  # without mixing, this iteration diverges
        state = accelerator.next(state, [2j * state[0] + wave])
    assert state[0](1) == approx(np.exp(2j) / (1 - 2j), abs=1e-5)
    plane = gl.project(gl.Space([0, 0], [1, 1]), "x*exp(i*y)")
    assert gl.plane_average(plane)(0.7) == approx(np.exp(0.7j) / 2)
    assert plane.plot().images[-1].get_array().max() == approx(1)


@pytest.mark.parametrize("domain", [{"lower": [0, 0], "upper": [2 * pi, 5], "boundary": "periodic"}, {"cell": [[2 * pi, 0], [0, 5]]}, {"cell": [[2 * pi, 0], [2 * pi, 5]]}])
def test_the_fractional_laplacian_takes_blochs_phases(domain):
    crystal = gl.Space(**domain, bloch=[0.3, 0.2], norm="max", tolerance=1e-5)
    found = gl.Operator(crystal, kernels.fractional_laplacian(0.4))("exp(i*(1.3*x + 0.2*y))")
    assert found(X % 6, 1) == approx((1.3**2 + 0.2**2) ** 0.4 * np.exp(1j * (1.3 * (X % 6) + 0.2)), abs=2e-5)


def test_the_fractional_laplacian_holds_both_parts_to_their_joint_size():
    ring = gl.Operator(gl.Space([0], [2 * pi], boundary="periodic", norm="max"), kernels.fractional_laplacian(0.5))
    assert ring("cos(3*x) + 1e-9*i*sin(x)")(X % 6) == approx(3 * np.cos(3 * (X % 6)), abs=3e-6)
    assert ring("i*cos(3*x)")(X % 6) == approx(3j * np.cos(3 * (X % 6)), abs=3e-6)
