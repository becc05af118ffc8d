"""VASP's files, XSF and cubes with any axes. Each holds a function that is known in closed form."""

import gzip
import math
from pathlib import Path

import numpy as np
import pytest

import greenleaf as gl

ANGSTROM = 1 / 0.529177210903
CELL = np.array([[0, 2.7, 2.6], [2.8, 0, 2.7], [2.7, 2.9, 0]])  # in angstrom
SHAPE = (16, 15, 18)
POINTS = np.random.default_rng(1).uniform(-20, 20, (200, 3))


def fractions(shape=SHAPE, more=0):
    return np.stack(np.meshgrid(*(np.arange(n + more) / n for n in shape), indexing="ij"), -1)


def wave(at):
    """Of fractional coordinates, and unlike along each."""
    return 2 + np.sin(2 * np.pi * at[..., 0] + 1) + 0.5 * np.cos(2 * np.pi * (at[..., 1] - at[..., 2]) + 2)


def rows(numbers, per_line=5, form=" {:.11E}"):
    flat = np.ravel(numbers)
    return "".join("".join(map(form.format, flat[n : n + per_line])) + "\n" for n in range(0, len(flat), per_line))


def vasp(grids, scale="1.0", vectors=CELL, atoms="Si O\n1 1\nDirect\n0 0 0\n0.25 0.5 0.5\n", between="", **layout):
    blocks = ["  {}  {}  {}\n".format(*grid.shape) + rows(grid.T, **layout) for grid in grids]
    return f"a comment\n{scale}\n{rows(vectors, 3)}{atoms}\n" + between.join(blocks)


def xsf(values, spans=CELL, head="CRYSTAL"):
    grid = "{} {} {}\n0 0 0\n".format(*values.shape) + rows(spans, 3, " {:.6f}") + rows(values.T, 6)
    structure = f"# a comment\n{head}\nPRIMVEC\n{rows(CELL, 3)}PRIMCOORD\n1 1\nSi 0 0 0\n"
    return f"{structure}BEGIN_BLOCK_DATAGRID_3D\nname\nBEGIN_DATAGRID_3D_rho\n{grid}END_DATAGRID_3D\nEND_BLOCK_DATAGRID_3D\n"


def cube(values, first, steps, atoms="", labels=""):
    axes = "".join(f"{n} {rows(step, 3)}" for n, step in zip(values.shape, steps))
    return f"one\ntwo\n{len(atoms.splitlines())} {rows(first, 3)}{axes}{atoms}{labels}{rows(values, 6)}"


def read(name, text=None, domain=None, **options):
    if text is not None:
        Path(name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    source = gl.Source.file(name, **options)
    return gl.project(gl.Space(**source.domain | (domain or {}), tolerance=1e-4), source)


def check_wave(function, factor=1.0, cell=CELL):
    assert np.abs(function(POINTS) - factor * wave(POINTS @ np.linalg.inv(cell * ANGSTROM))).max() <= 1e-3 * abs(factor)


VALUES = wave(fractions())
VOLUME = abs(np.linalg.det(CELL))
CHARGES = VALUES * VOLUME * ANGSTROM**3
AUGMENTATION = "augmentation occupancies   1   3\n 0.1E+00 0.2E+00 0.3E+00\naugmentation occupancies   2   1\n 0.1E+00\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("CHGCAR", vasp([CHARGES])),
        ("si.chgcar.gz", vasp([CHARGES], "2.0  ! the scale", CELL / 2)),
        ("CHGCAR_sum.vasp", vasp([CHARGES], f"{-VOLUME}", CELL / 7)),
        ("AECCAR2", vasp([CHARGES], "1 2 4", CELL / [1, 2, 4])),
        ("CHG", vasp([CHARGES], atoms="2\nDirect\n0 0 0\n.5 .5 .5\n", per_line=10, form=" {:11.7G}")),
        ("PARCHG", vasp([CHARGES], atoms="Fe_pv/a1\n1\nSelective dynamics\nCartesian\n0 0 0 T T F\n")),
        ("CHGCAR.gz", vasp([CHARGES, -CHARGES], between=AUGMENTATION + " 0.6E+00 0.6E+00\n") + AUGMENTATION),
        ("CHGCAR", vasp([CHARGES]).replace("a comment", "").replace("\n", "\r\n")),
        ("LOCPOT", vasp([VALUES])),
        ("LOCPOT_chg+1", vasp([VALUES])),
        ("CHG", vasp([2 * CHARGES, CHARGES], vectors=2 * CELL) * 2 + vasp([CHARGES, -CHARGES])),
        ("a.xsf", xsf(wave(fractions(more=1)))),
        ("ase.xsf", xsf(VALUES, CELL * (1 + 1 / np.array(SHAPE))[:, None])),
        ("closed.cube", cube(wave(fractions(more=1) % 1), [0, 0, 0], CELL * ANGSTROM / np.array(SHAPE)[:, None], "14 4 0 0 0\n")),
        ("a.cube", cube(VALUES, [0, 0, 0], CELL * ANGSTROM / np.array(SHAPE)[:, None])),
        ("unnamed.gz", xsf(wave(fractions(more=1)))),
        ("short.xsf", xsf(VALUES, CELL * (1 - 1 / np.array(SHAPE))[:, None])),
    ],
    ids=lambda value: value[:16],
)
def test_each_spelling_gives_the_same_crystal(name, text):
    check_wave(read(name, text))


def test_a_second_grid_is_picked_by_its_number():
    check_wave(read("CHGCAR", vasp([CHARGES, -CHARGES / 4], between=AUGMENTATION), component=2), -0.25)
    spins = vasp([VALUES, 3 * VALUES], between=" 1.0 1.0\n")
    check_wave(read("LOCPOT", spins, component=1))
    check_wave(read("LOCPOT", spins, component=2), 3)
    with pytest.raises(gl.InputError, match='"component" must pick one from 1 to 2'):
        read("LOCPOT")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("density.dat", vasp([CHARGES]), "put either CHGCAR or LOCPOT in the name"),
        ("CHGCAR", vasp([CHARGES])[:-400], "needs 4320 values.*cut short"),
        ("CHGCAR", vasp([CHARGES])[:-2], "inside this grid's last value"),
        ("CHGCAR", vasp([CHARGES]).replace(rows(CHARGES.T)[:90], "", 1) + AUGMENTATION, "needs 4320 values, but 4315"),
        ("CHGCAR", vasp([CHARGES]).replace(rows(CHARGES.T)[:18], " ****", 1), "line 13: .* not a finite number"),
        ("CHGCAR", vasp([CHARGES], atoms="Si\n1\nDirect\n0 0 0\n0.5 0.5 0.5\n"), "three counts"),
        ("CHGCAR", vasp([CHARGES], "0"), "line 2: the scale"),
        ("LOCPOT", vasp([VALUES], vectors=np.ones((3, 3))), "no volume"),
        ("a.xsf", xsf(VALUES)[:-99], "cut short"),
        ("a.xsf", xsf(VALUES).replace("16 15 18", "16 15 17"), "needs 4080 values"),
        ("a.xsf", xsf(VALUES).partition("BEGIN")[0], "no DATAGRID_3D"),
    ],
    ids=lambda value: value[:16],
)
def test_a_damaged_file_is_refused_with_the_cause(name, text, words):
    with pytest.raises(gl.InputError, match=words):
        read(name, text)


def test_an_xsf_grid_that_is_no_proper_period_is_warned_of():
    with pytest.warns(gl.AccuracyWarning, match="do not repeat the first"):
        check_wave(read("a.xsf", xsf(VALUES)))
    with pytest.warns(gl.AccuracyWarning, match="does not span whole cells"):
        assert read("a.xsf", xsf(np.ones((9, 9, 9)), np.eye(3))).space.boundary == ("free",) * 3
    with pytest.raises(gl.InputError, match='whole cells; give the domain.s "boundary"'):
        gl.run({"source": {"file": "a.xsf"}, "operator": {"kind": "coulomb"}})


def test_a_crystal_fills_another_cell_of_its_lattice_and_a_supercell():
    Path("LOCPOT").write_text(vasp([VALUES]))
    for multiples in ([[1, 1, 0], [0, 1, 0], [0, -2, 1]], [[-1, 1, 1], [1, -1, 1], [1, 0, 0]]):
        check_wave(read("LOCPOT", domain={"cell": np.round(multiples @ CELL * ANGSTROM, 5), "origin": [1, 2, 3]}))


@pytest.mark.parametrize("cell", [np.diag([3.0, 4, 5]), np.array([[0, -3.0, 0], [0, 0, 4], [5, 0, 0]]), CELL])
def test_what_is_written_reads_back_and_has_the_layout_of_its_format(cell):
    function = read("in.LOCPOT", vasp([VALUES], vectors=cell))
    for name in ["LOCPOT", "out.xsf", "out.cube", "out.npy"]:
        gl.save(function, name, like=gl.Source.file("in.LOCPOT"))
        if name != "out.npy":
            check_wave(gl.project(function.space, gl.Source.file(name)), cell=cell)
    assert np.abs(np.load("out.npy") - VALUES).max() <= 1e-3
    lines = Path("LOCPOT").read_text().splitlines()
    assert np.allclose(np.loadtxt(lines[2:5]), cell) and lines[5].split() == ["Si", "O"]
    assert np.allclose(np.loadtxt(lines[8:10]), [[0, 0, 0], [0.25, 0.5, 0.5]])
    assert np.abs(np.loadtxt(lines[12:]).ravel() - VALUES.T.ravel()).max() <= 1e-3
    numbers = np.array(Path("out.xsf").read_text().split("value_1")[1].split("END")[0].split(), float)
    assert np.allclose(numbers[:15], [17, 16, 19, 0, 0, 0, *cell.ravel()])
    assert np.abs(numbers[15:] - wave(fractions(more=1)).T.ravel()).max() <= 1e-3


def test_a_cartesian_part_of_a_crystal_may_cross_its_faces():
    function = read("LOCPOT", vasp([VALUES]))
    gl.save(function, "line.csv", lower=[-9, 1, 2], upper=[30, 1, 2], points=40)
    table = np.loadtxt("line.csv", delimiter=",", skiprows=1)
    assert np.allclose(table[:, 0], np.arange(-9, 31))
    assert np.abs(table[:, 3] - wave(table[:, :3] @ np.linalg.inv(CELL * ANGSTROM))).max() <= 1e-3
    gl.save(function, "plane.svg", slice={"y": -3}, points=60)
    gl.save(function, "line.svg", lower=[-9, 1, 2], upper=[30, 1, 2])
    assert "y = -3" in Path("plane.svg").read_text() and "y = 1, z = 2" in Path("line.svg").read_text()


@pytest.mark.parametrize("axes", [[[0, 0, -1], [1, 0, 0], [0, -1, 0]], [[1, 0.2, 0], [-0.3, 1, 0], [0.2, 0.1, -1]]])
def test_a_cube_with_any_axes_gives_a_gaussian_s_potential_in_free_space(axes):
    steps, shape = 0.25 * np.array(axes), (40, 42, 44)
    first = [0.3, -0.2, 0.1] - np.array(shape) / 2 @ steps
    points = first + fractions(shape) * shape @ steps
    Path("in.cube").write_text(cube(np.exp(-np.sum(points**2, -1)) / np.pi**1.5, first, steps))
    job = {"source": {"file": "in.cube"}, "operator": {"kind": "coulomb"}, "tolerance": 1e-5, "probes": [[4, 0, 0]]}
    report = gl.run(job | {"outputs": [{"file": "out.cube"}]})
    assert report["inner_product"] == pytest.approx((2 / np.pi) ** 0.5, rel=1e-5)
    assert report["probes"][0] == pytest.approx(0.25, rel=1e-4)
    lines = Path("out.cube").read_text().splitlines()
    assert np.allclose(np.loadtxt(lines[2:6])[:, 1:], [first, *steps])
    assert float(lines[6].split()[0]) == pytest.approx(1 / np.linalg.norm(first), rel=1e-3)


@pytest.mark.parametrize("vectors", [[[3, 0, 0], [0, 4, 0], [0, 0, 9]], [[3, 0, 0], [-1.5, 2.6, 0], [0, 0, 9]]])
def test_a_crystal_s_file_can_be_cut_open_as_a_slab(vectors):
    at = fractions((12, 12, 60))
    charges = (2 + np.cos(2 * np.pi * at[..., 0])) * np.exp(-90 * (at[..., 2] - 0.5) ** 2)
    slab = read("CHGCAR", vasp([charges], vectors=np.array(vectors)), {"boundary": ["periodic", "periodic", "free"]})
    assert gl.integral(slab) == pytest.approx(charges.mean(), rel=1e-4)


def test_one_high_sample_of_a_skewed_grid_is_not_missed():
    values = np.ones((200, 190))
    values[77, 131] += 200 * 190
    with pytest.warns(gl.AccuracyWarning, match="too coarse"):
        found = gl.project(gl.Space(cell=[[2, 0], [0.7, 3]], tolerance=1e-4), gl.Source.samples(values))
    assert gl.integral(found) == pytest.approx(12, rel=1e-3)


def test_a_skewed_grid_that_is_full_to_its_faces_keeps_its_charge_and_is_warned_of():
    steps = 0.25 * np.array([[1, 0.2, 0], [-0.3, 1, 0], [0.2, 0.1, -1]])
    Path("full.cube").write_text(cube(np.ones((9, 10, 11)), [-1, -1, 1], steps))
    with pytest.warns(gl.AccuracyWarning, match="slanted faces"):
        block = gl.project(gl.Space([-4] * 3, [4] * 3, tolerance=1e-3), gl.Source.file("full.cube"))
    assert gl.integral(block) == pytest.approx(990 * abs(np.linalg.det(steps)), rel=1e-4)


def test_a_job_must_say_whether_a_cube_that_seems_periodic_repeats():
    at = fractions((16, 16, 16)) * 8
    values = sum(np.exp(-0.8 * np.sum((at - 4 - 8 * (np.array(image) - 1)) ** 2, -1) / 3) for image in np.ndindex(3, 3, 3))
    Path("in.cube").write_text(cube(values, [0, 0, 0], np.eye(3) / 2, "2 2 4 4 4\n"))
    for job in [{"operator": {"kind": "coulomb"}}, {"task": "esp"}]:
        with pytest.raises(gl.InputError, match='continue across its faces along x, y, z.*"boundary"'):
            gl.run(job | {"source": {"file": "in.cube"}})
    assert gl.Space(**gl.Source.file("in.cube").domain).boundary == ("periodic",) * 3


@pytest.mark.parametrize(("name", "side"), [("CHGCAR", [0, 3, 0]), ("CHGCAR", [-1.5, 2.6, 0]), ("in.cube", [0, 3, 0])])
def test_a_slab_across_the_face_of_its_cell_stays_whole(name, side):
    vectors, heights = np.array([[3, 0, 0], side, [0, 0, 20]]), fractions((8, 8, 100))[..., 2] * 20
    sheets = sum(q * np.exp(-((heights - z - 20 * n) ** 2)) / np.pi**0.5 for q, z in [(1, 1), (-1, -2)] for n in (0, 1))
    text = vasp([sheets * np.linalg.det(vectors)], vectors=vectors / ANGSTROM) if name == "CHGCAR" else cube(sheets, [0, 0, 0], vectors / [[8], [8], [100]])
    Path(name).write_text(text)
    slab = {"boundary": ["periodic", "periodic", "free"]}
    job = {"source": {"file": name}, "domain": slab, "operator": {"kind": "coulomb"}, "tolerance": 1e-4, "norm": "max"}
    report = gl.run(job | {"probes": [[0, 0, 7], [1, 1, 13], [0, 0, -7], [0, 0, 19.5]]})
    assert report["probes"] == pytest.approx([6 * np.pi, -6 * np.pi, -6 * np.pi, 0], abs=2e-3)
    with pytest.raises(gl.InputError, match="cut it in two.*origin"):
        read(name, domain=slab)


def cloud(exponent, step, count):
    first = np.full(3, -step * (count - 1) / 2)
    points = first + fractions((count,) * 3) * count * step
    return (exponent / np.pi) ** 1.5 * np.exp(-exponent * np.sum(points**2, -1)), first, step * np.eye(3)


def test_an_orbital_s_labels_are_known_without_a_negative_count_of_atoms():
    values, first, steps = cloud(0.5, 0.3, 41)
    assert read("in.cube", cube(values, first, steps, "2 0 0 0 0\n", "  1   7\n"))(0, 0, 0) == pytest.approx(values.max(), rel=1e-3)
    with pytest.raises(gl.InputError, match="whole density"):
        gl.esp("in.cube", [0, 0, 1])


@pytest.mark.parametrize(
    ("atom", "electrons", "options", "nucleus"),
    [
        ("10 0", 8, {}, 8),
        ("14 14", 4, {}, 4),
        ("9 9", 8, {"charge": -1}, 7),
        ("12 0", 10, {"nuclear_charges": {"Mg": 10}}, 10),
        ("9 9", 8, {}, None),
        ("12 0", 10, {}, None),
    ],
)
def test_a_valence_cube_gets_valence_charges_or_is_asked_about(atom, electrons, options, nucleus):
    values, first, steps = cloud(0.5, 0.3, 41)
    Path("in.cube").write_text(cube(electrons * values, first, steps, f"{atom} 0 0 0\n"))
    source = gl.Source.file("in.cube", **options)
    if nucleus is None:
        with pytest.raises(gl.InputError, match='valence density.*"charge".*"nuclear_charges"'):
            gl.esp(source, [0, 0, 2])
    else:
        assert gl.esp(source, [0, 0, 2], absolute_tolerance=1e-3).values == pytest.approx((nucleus - electrons * math.erf(2**0.5)) / 2, abs=1e-3)


def test_the_potential_of_a_cube_that_cuts_its_tails_is_cheap_and_has_the_cut_in_its_estimate():
    values, first, steps = cloud(0.5, 0.2, 36)
    Path("in.cube").write_text(cube(2 * values, first, steps, "2 0 0 0 0\n"))
    with pytest.warns(gl.AccuracyWarning, match="too small for the tails"):
        report = gl.run({"task": "esp", "source": {"file": "in.cube"}, "probes": [[0, 0, 2], [0, 9, 0]]})
    errors = np.abs(np.array(report["probes"]) - [math.erfc(2**0.5), 0])
    assert errors[0] <= report["error_estimate"] < 0.01 and errors[1] < 1e-4 and report["source"]["leaves"] < 2000


@pytest.mark.parametrize(
    "domain",
    [
        {"lower": [-1 / 3, -2, 1 / 7], "upper": [1 / 3, 2, 1]},
        {"lower": [-1 / 3] * 3, "upper": [1 / 3] * 3, "boundary": "periodic"},
        {"cell": [[1 / 3, 0, 0], [-1 / 7, 1 / 3, 0], [0, 0, 2 / 3]], "origin": [0.1, 0, 1 / 7], "boundary": ["periodic", "periodic", "free"]},
        {"lower": [-1e-9 / 3] * 3, "upper": [2e-9 / 3] * 3},
        {"lower": [-1e4 / 3] * 3, "upper": [2e4 / 3] * 3},
    ],
)
def test_a_cube_is_written_in_fixed_columns_on_the_grid_that_they_hold(domain):
    size = domain.get("upper", [1])[-1]
    job = {"task": "project", "domain": domain, "source": {"formula": f"z/{size} - 0.3"}, "tolerance": 1e-9}
    assert '"digits": 11' in gl.run(job | {"outputs": [{"file": "out.cube", "points": 8}]})["notes"][0]
    lines = Path("out.cube").read_text().splitlines()
    assert [len(line) for line in lines[2:8]] == [41] * 4 + [78, 26]
    first, *steps = (np.array([float(line[n : n + 12]) for n in (5, 17, 29)]) for line in lines[2:6])
    values = np.array([float(line[n : n + 13]) for line in lines[6:] for n in range(0, len(line), 13)])
    exact = (first + fractions((8, 8, 8)) * 8 @ np.array(steps))[..., 2].ravel() / size - 0.3
    assert np.all(np.abs(values - exact) <= 5e-6 * np.abs(exact) + 1e-9)


def test_a_locpot_of_the_electrostatic_potential_is_an_electron_s_energy_in_ev():
    ion = gl.Molecule([("He", (0, 0, 0))], [gl.Shell(0, 0, [2], [1])], orbitals=[[1]], occupations=[1])
    gl.save_esp(ion, "LOCPOT", points=4)
    lines = Path("LOCPOT").read_text().splitlines()
    distance = np.linalg.norm(np.loadtxt(lines[8:9]) @ np.loadtxt(lines[2:5])) * ANGSTROM
    assert float(lines[11].split()[0]) == pytest.approx(-27.211386 / distance, abs=1e-3)


@pytest.mark.parametrize("task", ["apply", "project"])
@pytest.mark.parametrize("key", ["permittivity", "screening"])
def test_no_output_replaces_a_file_that_the_job_names(task, key):
    np.save("medium.npy", np.ones(9))
    operator = {"kind": "dielectric", "permittivity": 1, key: {"file": "medium.npy"}}
    job = {"task": task, "domain": {"lower": [0], "upper": [1], "boundary": "dirichlet"}, "operator": operator, "source": {"formula": "1"}}
    with pytest.raises(gl.InputError, match="would overwrite the input"):
        gl.run(job | {"outputs": [{"file": "./medium.npy"}]})


def test_a_grid_is_too_coarse_only_for_a_result_that_misses_its_tolerance():
    values, first, steps = cloud(1, 0.4, 25)
    Path("in.cube").write_text(cube(values, first, steps))
    job = {"source": {"file": "in.cube"}, "operator": {"kind": "coulomb"}, "tolerance": 2e-5, "probes": [[0.2, 0, 0]]}
    report = gl.run(job)
    assert report["warnings"] == [] and report["probes"][0] == pytest.approx(math.erf(0.2) / 0.2, abs=2e-5)
    with pytest.warns(gl.AccuracyWarning, match="too coarse"):
        gl.run(job | {"operator": {"kind": "helmholtz", "mu": 100}})
