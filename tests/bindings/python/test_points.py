"""Point charges, against sums over all pairs and known lattice sums."""

import math
import pickle

import numpy as np
import pytest

import greenleaf as gl

K = gl.kernels


def pairs(at, targets):
    apart = targets[:, None] - at
    r = np.linalg.norm(apart, axis=2)
    return apart, np.where(r > 0, r, np.inf)


def relative(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-9])
@pytest.mark.parametrize("form", ["uniform", "line", "ten orders"])
def test_a_cloud_that_needs_a_tree_meets_the_tolerance(form, tolerance):
    random = np.random.default_rng(1)
    at, charges = random.uniform(-1, 1, (12000, 3)), random.uniform(-1, 1, 12000)
    at *= {"uniform": 1, "line": [1, 0, 0], "ten orders": 10 ** random.uniform(-10, 0, (12000, 1))}[form]
    found = gl.apply_at(K.coulomb(), gl.Source.points(at, charges), with_gradient=True, tolerance=tolerance)
    apart, r = pairs(at, at[:300])
    for values, exact in ((found.values, (charges / r).sum(1)), (found.gradients, -np.einsum("ij,ijk->ik", charges / r**3, apart))):
        assert np.linalg.norm(values[:300] - exact) / math.sqrt(300) <= tolerance * np.linalg.norm(values) / math.sqrt(12000)


def test_rock_salt_has_madelungs_constant_in_its_cube_and_in_its_primitive_cell():
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    cube = gl.Source.points(corners, (-1.0) ** corners.sum(1)), {"lower": [0] * 3, "upper": [2] * 3, "boundary": "periodic"}
    primitive = gl.Source.points([[0, 0, 0], [1, 0, 0]], [1, -1]), {"cell": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]}
    for source, domain in (cube, primitive):
        assert abs(gl.apply_at(K.coulomb(), source, domain=domain, tolerance=1e-8).values[0] + 1.747564594633) < 2e-8


def test_a_grounded_wall_acts_as_a_mirror_charge():
    domain = {"lower": [-2, -2, 0], "upper": [2, 2, 3], "boundary": ["free", "free", ("dirichlet", "free")]}
    probes = np.array([[0, 0, 1], [1, 0.5, 0.2], [9, 0, 7]])
    found = gl.apply_at(K.coulomb(), gl.Source.points([[0, 0, 1]]), probes, domain=domain, tolerance=1e-7)
    assert relative(found.values, (np.array([1, -1]) / pairs(np.array([[0, 0, 1], [0, 0, -1]]), probes)[1]).sum(1)) <= 1e-7
    with pytest.raises(gl.InputError, match="outside"):
        gl.apply_at(K.coulomb(), gl.Source.points([[0, 0, 1]]), [[0, 0, -1]], domain=domain)


@pytest.mark.parametrize("count", [20, 2500])
def test_point_forces_give_stokeslets_and_point_vortices_their_velocities(count):
    random = np.random.default_rng(2)
    at, forces = random.random((count, 3)), random.normal(size=(count, 3))
    found = gl.apply_at(K.stokes(2), [gl.Source.points(at, it) for it in forces.T], tolerance=1e-5)
    apart, r = pairs(at, at)
    exact = (1 / r) @ forces + np.einsum("ij,ijk->ik", np.einsum("ijk,jk->ij", apart, forces) / r**3, apart)
    assert relative(found.values, exact / (16 * math.pi)) <= 1e-5

    apart, r = pairs(at[:, :2], at[:, :2])
    exact = np.einsum("ij,ijk->ik", forces[:, 0] / r**2, apart[..., ::-1] * [-1, 1]) / (2 * math.pi)
    assert relative(gl.apply_at(K.biot_savart(), gl.Source.points(at[:, :2], forces[:, 0])).values, exact) <= 1e-6


def test_any_radial_kernel_takes_points():
    at = np.random.default_rng(3).random((2500, 2))
    r = pairs(at, at)[1]
    assert relative(gl.apply_at(K.power(1.5), gl.Source.points(at)).values, (r**-1.5).sum(1)) <= 1e-6
    assert relative(gl.apply_at(K.radial("exp(-3*r)/r"), gl.Source.points(at)).values, (np.exp(-3 * r) / r).sum(1)) <= 1e-6


def test_many_narrow_gaussians_are_summed_like_points():
    random = np.random.default_rng(4)
    at, charges, exponents = random.random((3000, 3)), random.normal(size=3000), random.uniform(2e4, 6e4, 3000)
    found = gl.apply_at(K.coulomb(), gl.Source.gaussians(at, exponents, charge=charges), at[:100], tolerance=1e-5)
    r = pairs(at, at[:100])[1]
    own = 2 * np.sqrt(exponents[:100] / math.pi) * charges[:100]
    assert relative(found.values, (charges * np.vectorize(math.erf)(np.sqrt(exponents) * r) / r).sum(1) + own) <= 1e-5


def test_points_that_coincide_are_named():
    with pytest.warns(gl.AccuracyWarning, match="points 1 and 3 coincide"):
        found = gl.apply_at(K.coulomb(), gl.Source.points([[0, 0, 0], [2, 0, 0], [0, 0, 0]]))
    assert relative(found.values, [0.5, 1, 0.5]) <= 1e-14


def test_arrays_tables_and_pqr_files_hold_the_same_points(tmp_path):
    rows = np.array([[0, 0, 0, 1], [1.25, -0.5, 2, -0.75]])
    np.save("a.npy", rows)
    (tmp_path / "a.csv").write_bytes("\ufeffx (Å);y (Å);z (Å);q\r\n0;0;0;1\r\n1,25;-0,5;2;-0,75\r\n".encode())
    (tmp_path / "a.pqr").write_text(
        "REMARK ions\nATOM 1 NA NA A 1 0.000 0.000 0.000 1.0000 1.36\nHETATM 2 CL CL 2 1.250 -0.500 2.000 -0.7500 2.27\n"
    )
    exact = rows[::-1, 3] * 0.529177210903 / np.linalg.norm(rows[1, :3])
    for source in (gl.Source.points("a.npy", units="angstrom"), gl.Source.points("a.csv"), gl.Source.points("a.pqr")):
        assert relative(gl.apply_at(K.coulomb(), pickle.loads(pickle.dumps(source))).values, exact) <= 1e-14
    (tmp_path / "cut.pqr").write_text("ATOM 1 NA NA A 1 0.000 0.000 0.000 1.0000\n")
    with pytest.raises(gl.InputError, match="line 1.*radius"):
        gl.Source.points("cut.pqr")
    (tmp_path / "pasted.pqr").write_text((tmp_path / "a.pqr").read_text().replace("ATOM ", "ATOM\u00a0"), encoding="utf-8")
    assert len(gl.Source.points("pasted.pqr").places) == 2
    (tmp_path / "grep.pqr").write_text((tmp_path / "a.pqr").read_text().replace("ATOM ", "\x1b[31mATOM\x1b[m "))
    with pytest.raises(gl.InputError, match="line 2.*colour codes"):
        gl.Source.points("grep.pqr")


@pytest.mark.parametrize("boundary", ["free", "dirichlet"])
@pytest.mark.parametrize("distance", [0.2, 0.4, 0.7])
def test_charges_many_screening_lengths_apart_meet_the_tolerance(distance, boundary):
    pair = gl.Source.points([[1, 1, 1], [1 + distance, 1, 1]])
    domain = {"lower": [0] * 3, "upper": [3] * 3, "boundary": boundary}
    found = gl.apply_at(K.helmholtz(24.5), pair, domain=domain, tolerance=1e-4)
    assert found.values == pytest.approx(np.exp(-24.5 * distance) / (4 * np.pi * distance), rel=1e-4, abs=0)
    squared = gl.apply_at(K.helmholtz(24.5) * K.helmholtz(24.5), pair, domain=domain, tolerance=1e-4)
    assert squared.values == pytest.approx(np.exp(-24.5 * distance) / (8 * np.pi * 24.5), rel=1e-4, abs=0)


@pytest.mark.parametrize("n_along", [3, 14])
def test_a_fitted_kernel_meets_the_tolerance_far_out_in_its_tail_or_says_that_it_cannot(n_along):
    lattice = np.indices((n_along,) * 3).reshape(3, -1).T
    r = pairs(lattice, lattice)[1]
    for formula, spacing, exact in (("exp(-r^2)", 4, np.exp(-16 * r**2)), ("exp(-r)/r", 15, np.exp(-15 * r) / (15 * r))):
        found = gl.apply_at(K.radial(formula), gl.Source.points(spacing * lattice), tolerance=1e-3)
        assert relative(found.values, exact.sum(1)) <= found.error_estimate <= 1e-3
    with pytest.raises(gl.ToleranceError, match="far smaller than the terms"):
        gl.apply_at(K.radial("erfc(r/3)/r"), gl.Source.points(15 * lattice), tolerance=1e-3)


def test_a_job_gives_the_values_at_its_own_points():
    job = {"operator": {"kind": "coulomb"}, "source": {"points": [[0, 0, 0, 1], [0, 3, 4, 2]]}, "probes": "points", "gradient": True}
    report = gl.run(job | {"outputs": [{"file": "out.npy"}]})
    assert relative(np.load("out.npy"), [[0.4, 0, 6 / 125, 8 / 125], [0.2, 0, -3 / 125, -4 / 125]]) <= 1e-14
    assert report["probes"] == np.load("out.npy")[:, 0].tolist()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gl.Source.points([[0, math.nan]]), "point 1"),
        (lambda: gl.Source.points([[0, 0], [1, 1]], [1, 2, 3]), "a row for each charge"),
        (lambda: gl.apply_at(K.poisson(), "exp(-r^2)", [[0, 0]]), "give the box"),
        (lambda: gl.apply_at(K.stokes(), gl.Source.points([[0, 0], [1, 1]])), "takes 2"),
        (lambda: gl.Operator(gl.Space([0, 0], [1, 1], boundary="dirichlet"), K.stokes()), "slip"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, words):
    with pytest.raises(gl.InputError, match=words):
        call()


def test_stokess_pressure_balances_a_gradient_force():
    space = gl.Space([-7, -7], [7, 7])
    force = ["-2*x*exp(-r^2) + y*exp(-r^2)", "-2*y*exp(-r^2) - x*exp(-r^2)"]
    assert gl.measure_error(gl.Operator(space, K.stokes_pressure())(force), "exp(-r^2)").l2 <= 1e-6
