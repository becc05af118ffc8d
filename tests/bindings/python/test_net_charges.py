"""Wavefunction files that miscount their charge, or leave it open. The potentials are known in closed form."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from wavefunctions import ATOMS, Basis

import greenleaf as gl

POINTS = np.array([[0.7, 1.1, 2.6], [-1.9, 0.3, -0.8], [29, 1, 2], [15, 0, 3]])
CORE = {3: 2, 8: 16}  # the exponent of a Gaussian like the element's 1s orbital
erf = np.vectorize(math.erf)


class Chain:
    """Atoms 30 bohr apart, each a label, the number beside it, and the exponents of its s and p shells.

    The functions are the orbitals, but for a second s function, which is made orthogonal to the first.
    """

    def __init__(self, *atoms):
        self.atoms = atoms
        self.functions = [(n, a, kind) for n, (_, _, s, p) in enumerate(atoms) for a, kind in [*((a, "s") for a in s), *((a, "p") for a in p for _ in "xyz")]]
        overlap = np.eye(len(self.functions))
        for i, (n, a, kind) in enumerate(self.functions):
            for j, (m, b, other) in enumerate(self.functions):
                if n == m and kind == other == "s":
                    overlap[i, j] = (2 * math.sqrt(a * b) / (a + b)) ** 1.5
        self.orbitals = np.linalg.inv(np.linalg.cholesky(overlap))

    def molden(self, alpha, beta=(), energies=None, more="", digits=12):
        lines = ["[Molden Format]", more, "[Atoms] AU", *(f"{label} {n + 1} {z} {30 * n} 0 0" for n, (label, z, _, _) in enumerate(self.atoms)), "[GTO]"]
        for n, (_, _, s, p) in enumerate(self.atoms):
            lines += [f"{n + 1} 0", *(f"{kind} 1 1.00\n{a:.{digits}f} 1" for kind, own in (("s", s), ("p", p)) for a in own), ""]
        lines.append("[MO]")
        for spin, occupations in (("Alpha", alpha), ("Beta", beta)):
            for n, occupation in enumerate(occupations):
                energy = (energies[n] if energies else n / 100 - 1) + (spin == "Beta") / 1000
                lines += [f"Ene= {energy}", f"Spin= {spin}", f"Occup= {occupation}", *(f"{i + 1} {c:.{digits}f}" for i, c in enumerate(self.orbitals[n]))]
        Path("in.molden").write_text("\n".join(lines) + "\n")
        return "in.molden"

    def potential(self, occupations, charges):
        """For p shells whose three orbitals are equally occupied."""
        own = self.orbitals[: len(occupations)]
        matrix = own.T * occupations @ own
        radii = np.linalg.norm(POINTS[:, None] - [[30 * n, 0, 0] for n in range(len(charges))], axis=-1)
        total = (np.array(charges) / radii).sum(axis=1)
        for (i, j), weight in np.ndenumerate(matrix):
            (n, a, kind), (_, b, _) = self.functions[i], self.functions[j]
            r, root = radii[:, n], math.sqrt(a + b)
            spread = 2 / 3 * root / math.sqrt(math.pi) * np.exp(-((root * r) ** 2)) * (kind == "p")
            total -= weight * (2 * math.sqrt(a * b) / (a + b)) ** 1.5 * (erf(root * r) / r - spread)
        return total


def check(file, exact, **options):
    assert np.abs(gl.esp(gl.Molecule.read(file, **options), POINTS, absolute_tolerance=1e-4).values - exact).max() <= 1e-4


def refused(file, words, **options):
    with pytest.raises(gl.InputError, match=words):
        gl.Molecule.read(file, **options)


HYDROGEN = ("H", 1, [0.4], [])
VALENCE_OXYGEN = ("O", 8, [0.5], [0.6])
OXYGEN = ("O", 8, [CORE[8], 0.5], [0.6])


@pytest.mark.parametrize(
    ("heavy", "charge"), [(VALENCE_OXYGEN, 6), (("Cl", 17, [0.4], [0.3]), 7), (("I", 53, [0.3], [0.2]), 7), (("Ag", 47, [0.9], [0.8]), None)]
)
def test_a_valence_basis_gives_its_atoms_their_valence_charges(heavy, charge):
    chain = Chain(heavy, HYDROGEN)
    file = chain.molden([2, 2, 2, 2, 0])
    if charge is None:
        refused(file, r"core of atom 1 \(Ag\).*nuclear_charges")
        check(file, chain.potential([2] * 4, [7, 1]), nuclear_charges={"Ag": 7})
        return
    check(file, chain.potential([2] * 4, [charge, 1]))
    assert f"{heavy[0]} {charge}" in repr(gl.Molecule.read(file))
    refused(file, "contradicts the stated 1", charge=1)


def test_a_basis_that_could_hold_the_missing_core_leaves_the_charge_to_the_user():
    chain = Chain(("O", 8, [0.5, CORE[8]], []), HYDROGEN)
    file = chain.molden([2])
    refused(file, "core of atom 1")
    assert gl.Molecule.read(file, charge=5).atoms[0].charge == 6
    assert gl.Molecule.read(file, charge=7).atoms[0].charge == 8
    assert [it.charge for it in gl.Molecule.read(file, nuclear_charges=[2, 0]).atoms] == [2, 0]
    refused(file, "one for each of the 2", nuclear_charges=[2])
    refused(file, "from 0 to 8", nuclear_charges={"O": 9})
    refused(file, "no element", nuclear_charges={"Q": 1})


def test_occupations_of_one_are_doubled_only_where_that_is_clear():
    chain = Chain(OXYGEN, HYDROGEN, HYDROGEN)
    check(chain.molden([1] * 5 + [0, 0]), chain.potential([2] * 5, [8, 1, 1]))
    check(chain.molden([2] * 5, [2] * 5), chain.potential([2] * 5, [8, 1, 1]))
    helium = Chain(("He", 2, [0.7], []))
    refused(helium.molden([1]), 'closed shell.*"charge"')
    check("in.molden", helium.potential([2], [2]), charge=0)
    check("in.molden", helium.potential([1], [2]), charge=1)
    assert gl.Molecule.read(Chain(HYDROGEN).molden([1])).n_electrons == 1


def test_a_file_that_is_cut_between_orbitals_is_refused_and_an_ion_is_not():
    chain = Chain(OXYGEN, HYDROGEN, HYDROGEN)
    for alpha, beta, energies in [([2] * 4, [], None), ([1] * 5 + [0, 0], [1] * 4, None), ([2] * 4 + [0], [], [-20, -1, -0.7, -0.5, 0.2])]:
        refused(chain.molden(alpha, beta, energies), 'cut short.*"charge"')
    refused(chain.molden([2] * 4 + [1.7]), "not whole")
    assert gl.Molecule.read(chain.molden([2] * 4), charge=2).n_electrons == 8
    assert gl.run({"task": "project", "source": {"file": "in.molden", "orbital": 2}, "tolerance": 1e-3})["result"]["norm"] == pytest.approx(1, abs=1e-3)
    ion = Chain(("Mg", 12, [37, 1.5], [2]))
    check(ion.molden([2] * 5), ion.potential([2] * 5, [12]))
    lithium = Chain(("Li", 3, [CORE[3], 0.05], []))
    check(lithium.molden([2]), lithium.potential([2], [3]))
    refused(lithium.molden([2], energies=[0.05]), "cut short")


@pytest.mark.parametrize("label", ["bq-H", "H-ghost", "Gh(H)", "GHOST_H", "X-H", "@H", "H:", "H-Bq", "Bq"])
def test_a_ghost_has_no_charge_however_it_is_spelt(label):
    file = Chain(("He", 2, [0.7], []), (label, 1, [0.4], [])).molden([2, 0])
    assert [(it.number, it.charge) for it in gl.Molecule.read(file).atoms] == [(2, 2), (1, 0)]


def test_a_ghost_that_is_not_marked_is_asked_about():
    refused(Chain(("He", 2, [0.7], []), HYDROGEN).molden([2, 0]), "Atom 2 .* ghost")


@pytest.mark.parametrize(
    ("atom", "number"),
    [(("OG1", *OXYGEN[1:]), 8), (("OS", *OXYGEN[1:]), 8), (("HO", *OXYGEN[1:]), 8), (("OS", 8, [0.9, 0.1], [0.6]), 76), (("Xe", 8, [0.9, 0.1], [0.6]), 54)],
)
def test_a_label_names_the_element_only_beside_its_valence_charge(atom, number):
    found = gl.Molecule.read(Chain(atom, ("HO", *HYDROGEN[1:]), ("HG1", *HYDROGEN[1:])).molden([2] * 5)).atoms
    assert [(it.number, it.charge) for it in found] == [(number, 8), (1, 1), (1, 1)]


def test_few_digits_are_read_and_their_cost_is_in_the_estimate():
    chain = Chain(("O", 8, [15.87654, 0.51249], [0.16349]), HYDROGEN, HYDROGEN)
    molecule = pickle.loads(pickle.dumps(gl.Molecule.read(chain.molden([2] * 5, digits=3))))
    with pytest.warns(gl.AccuracyWarning, match="few digits"):
        found = gl.esp(molecule, POINTS)
    assert 1e-5 < np.abs(found.values - chain.potential([2] * 5, [8, 1, 1])).max() <= found.error_estimate < 0.05


def test_dropped_h_functions_are_named():
    own = Basis(range(1, 3), True)
    text = own.molden([2, 2, 0, 0])
    Path("in.molden").write_text(text + (text[text.index("Ene=") :]) * 4)
    refused("in.molden", "h functions")
    own.orbitals = own.orbitals * (1 - 3e-5)
    Path("in.molden").write_text(own.molden([2, 2, 0, 0]))
    with pytest.warns(gl.AccuracyWarning, match="h functions"):
        gl.esp("in.molden", POINTS[0], absolute_tolerance=1e-3)


def test_a_molecule_wraps_with_its_cavity_and_a_cell_in_its_file_is_its_domain():
    file = Chain(("He", 2, [0.7], [])).molden([2], more="[Cell] AU\n7 0 0\n0 8 0\n0 0 9")
    points = np.array([[0.3, 0.2, 0.1], [6.5, 7.6, 8.9], [0.5, 7.5, 0.2]])
    radii = np.linalg.norm(points - np.round(points / [7, 8, 9]) * [7, 8, 9], axis=1)
    job = {"task": "project", "source": {"file": file}, "norm": "max", "tolerance": 1e-4, "probes": points}
    assert gl.run(job)["probes"] == pytest.approx(2 * (1.4 / np.pi) ** 1.5 * np.exp(-1.4 * radii**2), abs=1e-4)
    molecule = gl.Molecule.read(file)
    space = gl.Space(**molecule.density().domain, tolerance=1e-3)
    assert gl.integral(gl.project(space, molecule.charge())) == pytest.approx(0, abs=1e-3)
    assert gl.project(space, molecule.cavity(1, 0))(points) == pytest.approx([0, 0, 0], abs=2e-3)
    esp = {"task": "esp", "source": {"file": file}, "probes": [[0, 0, 1]]}
    with pytest.raises(gl.InputError, match="periodic"):
        gl.run(esp)
    assert gl.run(esp | {"domain": {"boundary": "free"}})["probes"] == pytest.approx([2 * math.erfc(math.sqrt(1.4))], abs=1e-5)


def test_a_screening_s_cavity_is_empty_inside_and_has_no_default_outside():
    file = Chain(("He", 2, [0.7], [])).molden([2])

    def energy(cavity):
        operator = {"kind": "dielectric", "permittivity": 1, "screening": {"cavity": cavity}}
        return gl.run({"source": {"file": file}, "operator": operator, "tolerance": 1e-2})["inner_product"]

    assert energy({"outside": 0.2}) == energy({"outside": 0.2, "inside": 0})
    with pytest.raises(gl.InputError, match='no default for "outside"'):
        energy({})


OWN = Basis([1, 2], True)
NEAR = ATOMS[0].at + np.random.default_rng(2).normal(size=(40, 3))
MP2, CC, SPIN = np.array([[1.9, 1.8, 0.2, 0.1], [1.95, 1.7, 0.36, -0.01], [0.1, 0.5, -0.6, 0]])


def check_density(text, occupations, spin="total", **options):
    Path("in.fchk").write_text(text)
    molecule = gl.Molecule.read("in.fchk", **options)
    source = pickle.loads(pickle.dumps(molecule)).density(spin)
    function = gl.project(gl.Space(**source.domain, tolerance=1e-4, norm="max"), source)
    assert np.abs(function(NEAR) - OWN.values(NEAR) ** 2 @ occupations).max() <= 1e-4 * gl.norm(function, "max")
    return repr(molecule)


def test_an_fchk_file_gives_its_most_correlated_density_or_the_one_asked_for():
    matrices = {"Total SCF Density": [2, 2, 0, 0], "Total CC Density": CC, "Spin CC Density": SPIN, "Total MP2 Density": MP2}
    text = OWN.fchk(2, 2, "RCCSD", {label: OWN.packed_density(it) for label, it in matrices.items()})
    assert "the CC density" in check_density(text, CC)
    check_density(text, SPIN, "difference")
    assert "the MP2 density" in check_density(text, MP2, density="MP2")
    check_density(text, [2, 2, 0, 0], density="scf")
    refused("in.fchk", 'no "ci"; give "scf" or "mp2" or "cc"', density="ci")
    refused("in.fchk", "contradicts", charge=1)


def test_an_fchk_file_s_natural_orbitals_are_not_filled_and_its_rohf_density_is_not_trusted():
    check_density(OWN.fchk(2, 2, "CASSCF", {"Total SCF Density": OWN.packed_density(MP2)}), MP2)
    check_density(OWN.fchk(2, 2, "RHF", {"Alpha Orbital Energies": list(MP2)}), MP2)
    for method, wrong in [("ROHF", [2, 2, 0, 0]), ("R", [2, 2, 2, 0])]:
        check_density(OWN.fchk(3, 1, method, {"Total SCF Density": OWN.packed_density(wrong)}), [2, 1, 1, 0])
    Path("in.fchk").write_text(OWN.fchk(2, 2, "CASSCF"))
    refused("in.fchk", "natural")
    Path("in.fchk").write_text(OWN.fchk(2, 2, "RMP2", {"Total MP2 Density": OWN.packed_density(MP2 - [2, 2, 0, 0])}))
    refused("in.fchk", 'another "density"')


def test_the_last_step_of_an_optimisation_stands():
    first = OWN.fchk(2, 2, "R", {"Current cartesian coordinates": [0.0] * 5 + [2.0], "Total MP2 Density": OWN.packed_density(MP2)})
    check_density(first + OWN.fchk(2, 2, "R").split("\n", 2)[2], [2, 2, 0, 0])


@pytest.mark.parametrize(
    ("comment", "rows", "options"),
    [
        ("", "O 0 0 1 -0.8\nH 0.5 0 2 0.4", {}),
        ("", "O 8.0 0 0 1\nH 1.0 0.5 0 2", {}),
        ("", "1 O 0 0 1\n2 H 0.5 0 2", {}),
        ('Lattice="9 0 0 0 9 0 0 0 9" Properties=id:I:1:species:S:1:forces:R:3:pos:R:3 pbc="F F F"', "7 O 9 9 9 0 0 1\n8 H 9 9 9 0.5 0 2", {}),
        ("Properties=pos:R:3:Z:I:1", "0 0 1 8\n0.5 0 2 1", {}),
        ("", "O 0 0 0.1\nH 0.05 0 0.2", {"units": "nm"}),
    ],
)
def test_each_layout_of_an_xyz_file_gives_the_same_atoms(comment, rows, options):
    Path("in.xyz").write_text(f"2\n{comment} charge=-1\n{rows}\n")
    molecule = gl.Molecule.read("in.xyz", **options)
    assert [it.number for it in molecule.atoms] == [8, 1] and molecule.n_electrons == 10
    assert np.array([it.at for it in molecule.atoms]) * 0.529177210903 == pytest.approx(np.array([[0, 0, 1], [0.5, 0, 2]]))


@pytest.mark.parametrize(
    ("comment", "row", "words"),
    [("", "O 3 0.0 0.0 1.0", "Properties="), ("in Bohr", "O 0 0 1", '"units"'), ("R = 1 bohr", "O 0 0 1", '"units"'), ('Lattice="9 0 0 0 9 0 0 0 9"', "O 0 0 1", "periodic")],
)
def test_an_xyz_file_that_can_be_read_in_two_ways_is_refused(comment, row, words):
    Path("in.xyz").write_text(f"1\n{comment}\n{row}\n")
    refused("in.xyz", words)


def test_a_program_s_cavity_is_empty_inside_as_a_screening():
    helium = gl.Molecule.read(Chain(("He", 2, [0.7], [])).molden([2]))
    space = gl.Space(**helium.density().domain, tolerance=1e-2)
    first, second = (gl.solve_dielectric(space, helium.density(), permittivity=1, screening=it)[0] for it in (helium.cavity(0.2), helium.cavity(0.2, 0)))
    assert first(0, 0, 0) == second(0, 0, 0)
