"""Self-consistent states, and what chemists derive from their potentials."""

import math
import pathlib

import numpy as np
import pytest

import greenleaf as gl

EXAMPLES = pathlib.Path(__file__).parents[3] / "docs" / "examples"
WATER = {"file": EXAMPLES / "water.molden"}


def hydrogen(length):
    return gl.Molecule([("H", (0, 0, 0)), ("H", (0, 0.6 * length, 0.8 * length))])


# LDA's are those of NIST's Standard Reference Database 141, and Hartree-Fock's the known numerical limits.
@pytest.mark.parametrize(
    ("element", "method", "energy"), [("He", "lda", -2.834836), ("Li", "lda", -7.343957), ("Li", "hf", -7.432751), ("Be", "hf", -14.573023)]
)
def test_atoms_reach_their_limits(element, method, energy):
    state = gl.scf(gl.Molecule([(element, (0.1, 0, 0.3))]), method, absolute_tolerance=1e-4)
    assert abs(state.energy - energy) <= state.error_estimate + 1e-6
    assert state.error_estimate <= 1e-4
    assert abs(gl.integral(state.spin_density) - (state.multiplicity - 1)) < 1e-3


@pytest.mark.parametrize("method", ["hf", "pbe0"])
def test_a_force_is_the_slope_of_the_energy_and_a_saved_run_serves_a_nearby_geometry(method):
    middle = gl.scf(hydrogen(1.7), method, forces=True, save="h2.glf", absolute_tolerance=1e-6)
    shorter, longer = (gl.scf(hydrogen(it), method, start="h2.glf", absolute_tolerance=1e-6) for it in (1.68, 1.72))
    slope = (longer.energy - shorter.energy) / 0.04
    assert np.abs(middle.forces - slope * np.array([[0, 0.6, 0.8], [0, -0.6, -0.8]])).max() < 1e-4
    assert gl.scf(hydrogen(1.7), method, start="h2.glf", absolute_tolerance=1e-6).n_iterations < middle.n_iterations


def test_the_errors_of_many_pairs_of_orbitals_stay_within_the_estimate():
    crystal = gl.Molecule([("He", 3.2 * at) for at in np.indices((3, 3, 3)).reshape(3, -1).T])
    state = gl.scf(crystal, "hf", absolute_tolerance=1e-2)
    assert abs(state.energy + 76.8164) <= state.error_estimate <= 1e-2  # the limit, from a run at 3e-5


def test_an_ion_in_a_solvent_gains_borns_energy():
    ion, options = gl.Molecule([("Li", (0, 0, 0))]), {"charge": 1, "absolute_tolerance": 1e-3}
    state = gl.scf(ion, "hf", solvent={"permittivity": 20, "radii": {"Li": 2.0}, "radius_factor": 1}, **options)
    r = np.linspace(0.01, 40, 40000)
    inverse = 20.0 ** -((1 + np.vectorize(math.erf)((r - 2 / 0.529177210903) / 0.5)) / 2)
    born = (np.sum((inverse - 1) / r**2) * (r[1] - r[0]) - 0.95 / 40) / 2
    assert abs(state.reaction_energy - born) < 1e-3
    assert abs(state.energy - born + 7.236415) < 1e-3


@pytest.mark.parametrize(
    ("atoms", "options", "words"),
    [
        ([("He", (0, 0, 0))], {"multiplicity": 2}, "multiplicity"),
        ([("He", (0, 0, 0))], {"charge": 2}, "charge"),
        ([("He", (0, 0, 0))], {"method": "mgga_x_scan"}, "method"),
        ([("He", (0, 0, 0))], {"absolute_tolerance": 1e-12}, "absolute_tolerance"),
        ([("H", (0, 0, 0)), ("H", (0, 0, 0.01))], {}, "atoms 1 and 2"),
        ([("Rb", (0, 0, 0))], {}, "H to Kr"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(atoms, options, words):
    with pytest.raises(gl.InputError, match=words):
        gl.scf(gl.Molecule(atoms), **options)


def test_a_run_that_is_cut_short_says_what_to_try():
    with pytest.raises(gl.ToleranceError, match="max_steps"):
        gl.scf(hydrogen(1.4), max_steps=1)


def test_the_surface_of_a_hydrogen_atom_is_a_sphere_with_the_known_potential(tmp_path):
    (tmp_path / "h.xyz").write_text("1\n\nH 0 0 0\n")
    outputs = [{"file": "orbital.npy", "orbital": "homo", "points": 9}, {"file": "v.svg", "function": "potential"}]
    job = {"task": "scf", "molecule": {"file": "h.xyz"}, "method": "hf", "surface": {"density": 0.002, "file": "h.vtp"}, "outputs": outputs}
    surface, r = gl.run(job)["surface"], -math.log(0.002 * math.pi) / 2
    assert [surface["area"], surface["volume"]] == pytest.approx([4 * math.pi * r**2, 4 * math.pi * r**3 / 3], rel=3e-3)
    assert [surface["minimum"], surface["maximum"]] == pytest.approx([(1 + 1 / r) * math.exp(-2 * r)] * 2, abs=2e-4)
    assert np.abs(np.load("orbital.npy")).max() == pytest.approx(1 / math.sqrt(math.pi), rel=0.02)

    vtk = pytest.importorskip("vtk")
    reader = vtk.vtkXMLPolyDataReader()
    reader.SetFileName("h.vtp")
    reader.Update()
    assert reader.GetOutput().GetPointData().GetScalars().GetRange() == pytest.approx([surface["minimum"]] * 2, abs=4e-4)


def test_fitted_charges_are_the_least_squares_solution_with_their_total_fixed():
    directions = np.random.default_rng(5).normal(size=(60, 3))
    probes = 5 * directions / np.linalg.norm(directions, axis=1)[:, None]
    job = {"task": "esp", "source": WATER, "probes": probes}
    report = gl.run(job | {"charges": {"points": "probes"}})
    inverse = 1 / np.linalg.norm(probes[:, None] - [it.at for it in gl.Molecule.read(WATER["file"]).atoms], axis=2)
    hydrogens = np.linalg.lstsq(inverse[:, 1:] - inverse[:, :1], report["probes"], rcond=None)[0]
    assert report["charges"] == pytest.approx([-hydrogens.sum(), *hydrogens], abs=1e-8)

    for points in ("merz_kollman", "chelpg"):
        free, held = (gl.run(job | {"charges": {"points": points, "equal": [[2, 3]], **it}})["charges"] for it in ({}, {"restraint": "resp"}))
        assert free[1] == pytest.approx(free[2], abs=1e-12) and abs(sum(held)) < 1e-12
        assert free[0] < held[0] < 0.9 * free[0] and abs(free[0] / report["charges"][0] - 1) < 0.1


def test_an_environment_adds_the_potential_of_its_charges():
    probes, around = np.array([[0, 0, 4], [3, 1, 0]]), gl.Source.points([[0, 0, 9]], -2)
    added = gl.esp(WATER["file"], probes, environment=around).values - gl.esp(WATER["file"], probes).values
    assert added == pytest.approx(-2 / np.linalg.norm(probes - [0, 0, 9], axis=1), abs=1e-13)


def test_the_task_solvation_agrees_with_ffts_and_salt_screens_further():
    # tests/job/solvation_reference.py gives this energy, from FFTs on a uniform grid.
    job = {"task": "solvation", "source": WATER, "solvent": "water"}
    pure = gl.run(job)["reaction_energy"]
    assert pure == pytest.approx(-0.013762994, rel=1e-3)
    # Salt cannot screen more than a conductor, for which the factor 1 - 1 / 78.4 of an ion becomes 1.
    assert pure * (1 + 1 / 77.4) < gl.run(job | {"solvent": {"name": "water", "salt": 2}})["reaction_energy"] < pure


def test_the_new_calls_for_sets_agree_with_closed_forms(plane):
    f = gl.project(plane, "1 + exp(-r^2)")
    for change in (lambda t: (np.log(t), t**3), lambda t: (math.log(t), t**3)):
        logarithm, cube = gl.map(f, change, 2)
        assert gl.measure_error(logarithm, "log(1 + exp(-r^2))").l2 < 1e-4
    assert gl.norm(cube / f - f * f) < 1e-5 * gl.norm(f)
    assert gl.norm(gl.from_leaves(f, 3 * gl.leaves(f).values) - 3 * f) < 1e-12
    assert gl.integral("exp(-r^2) / r", plane) == pytest.approx(math.pi**1.5, rel=1e-6)
    assert gl.dot("exp(-r^2)", f) == pytest.approx(1.5 * math.pi, rel=1e-5)
