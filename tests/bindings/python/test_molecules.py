import json
import math
import pickle
import re
import runpy
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from wavefunctions import ATOMS, Basis, odd_factorial, powers_factor

import greenleaf as gl

EXAMPLES = Path(__file__).resolve().parents[3] / "docs" / "examples"
TOLERANCE = 1e-5
RANDOM = np.random.default_rng(7)
POINTS = np.vstack([atom.at + RANDOM.normal(size=(300, 3)) * 10 ** RANDOM.uniform(-3, 0.2, (300, 1)) for atom in ATOMS])


@cache
def basis(highest, spherical):
    return Basis(range(1, highest + 1), spherical)


def check_values(source, exact):
    function = gl.project(gl.Space(**source.domain, tolerance=TOLERANCE, norm="max"), source)
    assert np.abs(function(POINTS) - exact).max() <= TOLERANCE * gl.norm(function, "max")


def read(text, name="molecule.molden"):
    Path(name).write_text(text)
    return gl.Molecule.read(name)


@pytest.mark.parametrize("spherical", [True, False])
def test_orbitals_and_densities_up_to_h_have_the_values_of_their_definitions(spherical):
    own, occupations = basis(5, spherical), np.array([2, 1.5, 0.5, 0])
    values = own.values(POINTS)
    molecule = gl.Molecule(ATOMS, own.shells, orbitals=own.orbitals, occupations=occupations)
    check_values(molecule.orbital(4), values[:, 3])
    check_values(pickle.loads(pickle.dumps(molecule.density())), values**2 @ occupations)
    from_matrix = gl.Molecule(ATOMS, own.shells, density=own.orbitals * occupations @ own.orbitals.T)
    check_values(from_matrix.density(), values**2 @ occupations)


@pytest.mark.parametrize(
    ("words", "highest", "spherical", "options"),
    [
        ("a Molden file with 2 atoms", 5, True, {"angstrom": True}),
        ("a Molden file with 2 atoms", 4, False, {}),
        ("ORCA", 5, True, {"bare": True, "factor": lambda n, m: -1 if m in (-4, -3, 3, 4) else 1}),
        ("Psi4 before 1.0", 3, True, {"bare": True}),
        ("Turbomole", 3, False, {"factor": lambda n, powers: math.sqrt(odd_factorial(n))}),
        ("CFOUR", 3, False, {"factor": lambda n, powers: powers_factor(powers)}),
        ("Psi4 up to 1.3.2", 3, False, {"factor": lambda n, powers: powers_factor(powers) / math.sqrt(odd_factorial(n))}),
    ],
)
def test_each_dialect_of_molden_is_named_and_gives_the_same_orbital(words, highest, spherical, options):
    own = basis(highest, spherical)
    molecule = read(own.molden([2, 2, 0, 0], **options))
    assert words in repr(molecule)
    check_values(molecule.orbital("homo"), own.values(POINTS)[:, 1])


@pytest.mark.parametrize("spherical", [True, False])
def test_an_fchk_file_under_any_name_gives_its_open_shell(spherical):
    own = basis(4, spherical)
    molecule = read(own.fchk(3, 1), "wavefunction.txt")
    check_values(molecule.density("difference"), own.values(POINTS) ** 2 @ [0, 1, 1, 0])
    check_values(molecule.orbital("lumo", "beta"), own.values(POINTS)[:, 1])


@pytest.mark.parametrize(("spin", "weights"), [("total", [1, 1, 1, 1]), ("beta", [0, 0, 0, 1]), ("difference", [1, 1, 1, -1])])
def test_an_unrestricted_file_gives_each_spin(spin, weights):
    own = basis(2, True)
    read(own.molden([1, 1, 1, 1], "Alpha Alpha Alpha Beta"))
    check_values(gl.Source.file("molecule.molden", spin=spin), own.values(POINTS) ** 2 @ weights)


def test_faulty_files_and_arrays_are_refused_with_the_cause():
    own = basis(2, True)
    text = own.molden([2, 2, 0, 0])
    for faulty, words in [
        (text[: text.rindex("\n5 ")], r"line \d+: .*cut short"),
        (text.replace("[GTO]", "[Other]"), r"line \d+: .*\[GTO\]"),
        (text.replace("\nd 2", "\nk 2"), r'line 14: the shell "k" is not known'),
        (own.molden([2, 2, 0, 0], factor=lambda n, label: 1 + n), r"line \d+: .*not orthonormal in any known dialect"),
        (own.fchk(2, 2)[:-200], r"line \d+: .*cut short"),
    ]:
        with pytest.raises(gl.InputError, match=words):
            read(faulty, "molecule")
    with pytest.raises(gl.InputError, match="not orthonormal"):
        gl.Molecule(ATOMS, own.shells, orbitals=own.orbitals[::-1], occupations=[2, 2, 0, 0])
    with pytest.raises(gl.InputError, match="a number from 1 to 4"):
        read(text).orbital(5)
    with pytest.raises(gl.InputError, match="no orbitals"):
        gl.Molecule([("He", (0, 0, 0))]).density()
    with pytest.warns(gl.AccuracyWarning, match="cuts off"):
        gl.project(gl.Space([-2] * 3, [2] * 3, tolerance=1e-3), read(text).density())


# A pair of electrons on each of three far atoms: a narrow core, an effective core and a ghost.
PLACES = np.array([[0, 0, 0], [14, 1, 0.5], [-2, 13, 1]])
CHARGES, EXPONENTS = np.array([4, 2, 0]), np.array([4e4, 0.9, 0.6])


def far_atoms():
    atoms = [gl.Atom(number, at, charge) for number, at, charge in zip([4, 12, 2], PLACES, CHARGES)]
    shells = [gl.Shell(n, 0, [exponent], [1]) for n, exponent in enumerate(EXPONENTS)]
    return gl.Molecule(atoms, shells, orbitals=np.eye(3), occupations=[2, 2, 2])


def exact_esp(points):
    r = np.maximum(np.linalg.norm(np.asarray(points)[..., None, :] - PLACES, axis=-1), 1e-30)
    return np.sum((np.where(r > 1e-9, CHARGES, 0) - 2 * np.vectorize(math.erf)(np.sqrt(2 * EXPONENTS) * r)) / r, axis=-1)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_the_electrostatic_potential_meets_its_absolute_tolerance_near_and_far(tolerance):
    points = np.vstack([*(at + POINTS - ATOMS[0].at for at in PLACES), [[300, -40, 7]]])
    found = gl.esp(far_atoms(), points, absolute_tolerance=tolerance)
    assert np.abs(found.values - exact_esp(points)).max() <= 1.25 * found.error_estimate <= 1.25 * tolerance


def test_a_cube_of_the_potential_has_the_atoms_the_digits_asked_for_and_no_pole():
    with pytest.warns(gl.AccuracyWarning, match="lies on a nucleus"):
        gl.save_esp(far_atoms(), "esp.cube", points=5, lower=[-0.002] * 3, upper=[0.002] * 3, digits=10)
    lines = Path("esp.cube").read_text().splitlines()
    assert [line.split()[:2] for line in lines[6:9]] == [["4", "4.000000"], ["12", "2.000000"], ["2", "0.000000"]]
    grid = np.stack(np.meshgrid(*[np.linspace(-0.002, 0.002, 5)] * 3, indexing="ij"), axis=-1)
    assert np.abs(np.array(" ".join(lines[9:]).split(), float) - exact_esp(grid).ravel()).max() <= 1e-5


def test_a_picture_of_the_potential_names_the_atoms_in_its_plane():
    gl.save_esp(far_atoms(), "esp.svg", slice={"z": 0}, points=40, absolute_tolerance=1e-2)
    assert re.findall(r">(Be|Mg|He)<", Path("esp.svg").read_text()) == ["Be", "Mg"]


def test_a_density_cube_gives_the_potential_and_is_refused_when_electrons_are_missing():
    helium = gl.Molecule([("He", (0.1, 0, 0))], [gl.Shell(0, 0, [0.4], [1])], orbitals=[[1]], occupations=[2])
    density = gl.project(gl.Space(**helium.density().domain, tolerance=1e-7), helium.density())
    gl.save(density, "whole.cube", like=helium.density(), points=61)
    assert gl.esp("whole.cube", [[0.1, 0, 1], [0.1, 9, 0]]).values == pytest.approx([2 * math.erfc(math.sqrt(0.8)), 0], abs=1e-5)
    gl.save(0.9 * density, "less.cube", like=helium.density(), points=41)
    with pytest.raises(gl.InputError, match='holds 1.8 electrons.*"charge"'):
        gl.esp("less.cube", [0, 0, 1], absolute_tolerance=1e-3)
    with pytest.raises(gl.InputError, match="would overwrite the input"):
        gl.save_esp("whole.cube", "whole.cube")


def test_jobs_choose_a_box_for_molecules_their_sums_and_their_probes():
    own = basis(2, True)
    read(own.molden([2, 2, 0, 0]))
    terms = [{"file": "molecule.molden", "orbital": "lumo"}, {"file": "molecule.molden", "orbital": 1}]
    job = {"task": "project", "norm": "max", "tolerance": 1e-6, "source": {"sum": terms, "factors": [1, -2]}}
    probes = np.vstack([POINTS[:20], [[0, 0, 70]]])
    assert gl.run({**job, "probes": probes})["probes"] == pytest.approx(own.values(probes) @ [-2, 0, 1, 0], abs=1e-4)

    job = {"task": "esp", "source": {"file": "molecule.molden"}, "absolute_tolerance": 1e-6, "gradient": True}
    report = gl.run({**job, "probes": [[2, 1, 1 + step] for step in (0, -0.01, 0.01)] + [ATOMS[1].at]})
    assert report["probe_gradients"][0][2] == pytest.approx((report["probes"][2] - report["probes"][1]) / 0.02, abs=2e-4)
    assert report["electrons"] == pytest.approx(4, abs=1e-5) and 0 < report["error_estimate"] <= 1e-6
    assert "lies on a nucleus" in json.dumps(report["notes"])
    for change, words in [
        ({"tolerance": 1e-4}, "absolute_tolerance"),
        ({"source": terms[0]}, "whole density"),
        ({"domain": {"boundary": "periodic"}}, "three free axes"),
        ({"outputs": [{"file": "esp.glf"}]}, "cannot hold the poles"),
    ]:
        with pytest.raises(gl.InputError, match=words):
            gl.run(job | change)


@pytest.mark.parametrize(
    ("atoms", "limit"),
    [([("He", (0, 0, 0))], -2.861679996), ([("Be", (0.3, 0, 0))], -14.573023168), ([(1, (0, 0, 0)), (1, (0, 0, 1.4))], -1.133629571)],
)
def test_the_hartree_fock_example_reaches_the_basis_set_limit(atoms, limit):
    energies = runpy.run_path(str(EXAMPLES / "hartree_fock.py"))["hartree_fock"](gl.Molecule(atoms), 1e-5)
    assert energies[-1] == pytest.approx(limit, rel=1e-5)


def test_the_hartree_fock_example_takes_a_functional():
    solve = runpy.run_path(str(EXAMPLES / "hartree_fock.py"))["hartree_fock"]
    assert solve(gl.Molecule([("He", (0, 0, 0))]), 1e-5, is_local=True)[-1] == pytest.approx(-2.723640, rel=1e-5)


def test_starting_orbitals_from_a_file_are_its_occupied_ones():
    own = basis(1, True)
    molecule = read(own.molden([0, 2, 0, 2]))
    orbitals = molecule.starting_orbitals(gl.Space(**molecule.domain, tolerance=1e-6))
    far = POINTS[np.linalg.norm(POINTS - ATOMS[0].at, axis=1) > 0.3]
    assert np.array([it(far) for it in orbitals]).T == pytest.approx(own.values(far)[:, [1, 3]], abs=1e-4)


TRICLINIC = np.array([[5.9, 1.3, -0.8], [2.1, 6.2, 1.1], [-1.4, 2.3, 6.6]])
TURNED = np.array([[0, 3.6, 4.8], [0, -5.6, 4.2], [6.5, 0, 0]])
SLAB = np.array([[0, 0, 16], [5.9, 1.3, 0], [2.1, 6.2, 0]])


def translations(vectors, reach=2):
    return np.array(list(product(range(-reach, reach + 1), repeat=len(vectors)))) @ vectors


@pytest.mark.parametrize(
    ("domain", "periods"),
    [
        ({"cell": TRICLINIC}, TRICLINIC),
        ({"cell": TURNED, "origin": [40, -3, 7]}, TURNED),
        ({"cell": SLAB, "origin": [0, 0, -8], "boundary": ["free", "periodic", "periodic"]}, SLAB[1:]),
    ],
)
def test_orbitals_and_densities_in_a_cell_are_sums_over_their_images(domain, periods):
    own, occupations, points = basis(3, True), np.array([2, 1.5, 0.5, 0]), POINTS[::6]
    molecule = gl.Molecule(ATOMS, own.shells, orbitals=own.orbitals, occupations=occupations)
    images = np.array([own.values(points + shift) for shift in translations(periods)])
    space = gl.Space(**domain, tolerance=1e-4, norm="max")
    for source, exact in [(molecule.orbital(4), images[..., 3]), (molecule.density(), images**2 @ occupations)]:
        function = gl.project(space, source)
        assert np.abs(function(points) - exact.sum(axis=0)).max() <= 1e-4 * gl.norm(function, "max")


def test_a_molecule_has_the_same_potential_in_a_skewed_cell_as_in_the_rectangular_cell_of_its_lattice():
    shells, hexagonal = [gl.Shell(0, 1, [0.7], [1])], np.array([[6, 0, 0], [3, 5, 0], [0, 0, 7]])

    def density(at):
        return gl.Molecule([("He", at)], shells, orbitals=[[0.6], [0], [0.8]], occupations=[2]).density()

    def potential(source, **domain):
        return gl.Operator(gl.Space(**domain, tolerance=1e-5, norm="max"), gl.kernels.coulomb())(source)

    skewed = potential(density((0.5, 0.2, 0)), cell=hexagonal[[1, 0, 2]])
    doubled = potential(density((0.5, 0.2, 0)) + density((3.5, 5.2, 0)), lower=[0, 0, 0], upper=[6, 10, 7], boundary="periodic")
    assert np.abs(skewed(POINTS) - doubled(POINTS % [6, 10, 7])).max() <= 2e-5 * gl.norm(doubled, "max")


def test_the_walls_of_a_slab_that_cut_a_molecule_are_warned_of():
    space = gl.Space(cell=SLAB, origin=[0, 0, -1], boundary=["free", "periodic", "periodic"], tolerance=1e-2)
    with pytest.warns(gl.AccuracyWarning, match="cuts off"):
        gl.project(space, read(basis(1, True).molden([2, 2, 0, 0])).density())


def test_a_cavity_in_a_skewed_cell_is_the_product_over_its_images():
    at, points = np.array([0.3, 9, -0.4]), RANDOM.uniform(-5, 5, (200, 3))
    function = gl.project(gl.Space(cell=TRICLINIC, tolerance=1e-4, norm="max"), gl.Molecule([("H", at)]).cavity(10, width=0.8))
    distances = np.linalg.norm(points[:, None] + translations(TRICLINIC, 4) - at, axis=-1)
    steps = (1 + np.vectorize(math.erf)((distances - 1.31 * 1.1 / 0.529177210903) / 0.8)) / 2
    assert np.abs(function(points) - 10 ** steps.prod(axis=1)).max() <= 1e-3


def test_starting_orbitals_in_a_turned_cell_are_those_of_the_same_atom_in_a_box():
    turned = gl.Space(cell=2 * TURNED, origin=-TURNED.sum(axis=0), tolerance=1e-3)
    helium, points = gl.Molecule([("He", (0.1, 0.2, 0))]), POINTS[np.linalg.norm(POINTS, axis=1) > 0.5]
    exact = math.sqrt(1.7**3 / math.pi) * np.exp(-1.7 * np.linalg.norm(points - [0.1, 0.2, 0], axis=1))
    assert np.abs(helium.starting_orbitals(turned)[0](points)) == pytest.approx(exact, abs=5e-3)


def test_a_potential_far_above_that_of_any_real_atom_still_meets_the_absolute_tolerance():
    tight = gl.Molecule([("He", (0, 0, 0))], [gl.Shell(0, 0, [1e6], [1])], orbitals=[[1]], occupations=[2])
    r = np.geomspace(1e-5, 3, 50)
    found = gl.esp(tight, np.outer(r, [0.6, 0, 0.8]), absolute_tolerance=1e-3)
    exact = 2 * np.vectorize(math.erfc)(math.sqrt(2e6) * r) / r
    assert np.abs(found.values - exact).max() <= found.error_estimate <= 1e-3


def test_the_error_of_a_coarse_cube_has_a_part_of_its_own_in_the_estimate_of_the_potential():
    helium = gl.Molecule([("He", (0.1, 0, 0))], [gl.Shell(0, 0, [1.5], [1])], orbitals=[[1]], occupations=[2])
    density = gl.project(gl.Space(**helium.density().domain), helium.density())
    gl.save(density, "coarse.cube", like=helium.density(), points=21)
    with pytest.warns(gl.AccuracyWarning, match="too coarse for the cores"):
        report = gl.run({"task": "esp", "source": {"file": "coarse.cube"}, "probes": [[0.1, 0, 0.4]]})
    error = abs(report["probes"][0] - 2 * math.erfc(math.sqrt(3) * 0.4) / 0.4)
    assert report["error_parts"]["source"] < error <= report["error_parts"]["grid"] <= report["error_estimate"]
