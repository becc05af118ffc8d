"""NumPy, ASE and VTK read what Greenleaf writes, and Greenleaf reads what the first two write.

usage: interop.py PROGRAM
"""

import base64
import itertools
import json
import math
import os
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from pathlib import Path
from typing import Any, Iterator, Sequence
from unittest import mock
from xml.etree import ElementTree

import numpy as np
from ase import Atoms
from ase.io.cube import read_cube, write_cube
from ase.units import Bohr
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkPNGReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

Values = NDArray[np.float64]

PROGRAM = str(Path(sys.argv.pop(1)).resolve())
LOWER, UPPER = [-1.0, 0.0, 0.5], [1.0, 1.5, 1.5]
TOLERANCE = 1e-8

# No swap or reflection of the axes leaves it unchanged. Its height is under 4.
FORMULAS = ["exp(0.7*x)", "exp(0.7*x) * sin(1.3*y + 0.4)", "exp(0.7*x) * sin(1.3*y + 0.4) + x*z^2/2"]
HEIGHT = 4


def exact(x: Any, y: Any = None, z: Any = 0) -> Values:
    return np.asarray(np.exp(0.7 * x) * (1 if y is None else np.sin(1.3 * y + 0.4)) + x * z**2 / 2)


def on_grid(counts: Sequence[int]) -> Values:
    return exact(*np.meshgrid(*(np.linspace(*axis) for axis in zip(LOWER, UPPER, counts)), indexing="ij"))


def domain(dimension: int) -> dict[str, list[float]]:
    return {"lower": LOWER[:dimension], "upper": UPPER[:dimension]}


def probes(dimension: int) -> Values:
    return np.asarray(np.random.default_rng(1).uniform(LOWER, UPPER, (20, 3))[:, :dimension])


def glf_values(data: bytes, points: Values) -> Values:
    """A saved scalar function at `points`, by docs/file-formats.md alone."""
    position = 0

    def take(layout: str) -> tuple[Any, ...]:
        nonlocal position
        position += struct.calcsize("<" + layout)
        return struct.unpack_from("<" + layout, data, position - struct.calcsize("<" + layout))

    assert take("8sIQ") == (b"\x89GLF\r\n\x1a\n", 1, len(data))
    dimension, order, *_ = take("4B2d")
    lower, upper, _, delays = (np.array(column) for column in zip(*(take("2d2B") for _ in range(dimension))))
    assert take("2B") == (1, 0)
    shells = sorted((round(math.hypot(*mode)), mode) for mode in itertools.product(range(order), repeat=dimension))
    modes = np.array([mode for degree, mode in shells if degree < order])

    def leaves(corner: Values, sides: Values, level: int) -> Iterator[tuple[Values, Values, Values]]:
        if take("B") == (0,):
            yield corner, sides, np.array(take(f"{len(modes)}d"))
            return
        halved = delays <= level
        for child in range(2**dimension):
            bits = child >> np.arange(dimension) & 1
            if np.all(bits <= halved):
                yield from leaves(corner + bits * sides / 2, sides / (1 + halved), level + 1)

    legendre_table: Any = np.polynomial.legendre.legvander
    values = np.full(len(points), np.nan)
    for corner, sides, coefficients in leaves(lower, upper - lower, 0):
        for i in np.flatnonzero(np.all((points >= corner) & (points < corner + sides), axis=1)):
            table = legendre_table(2 * (points[i] - corner) / sides - 1, order - 1)
            products = np.prod(np.sqrt(2 * modes + 1) * table[np.arange(dimension), modes], axis=1)
            values[i] = coefficients @ products * np.sqrt(np.prod((upper - lower) / sides))
    assert take("I") == (zlib.crc32(data[:-4]),) and position == len(data)
    return values


class Interoperability(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def project(self, **keys: Any) -> Any:
        job = self.folder / "job.json"
        job.write_text(json.dumps({"task": "project", "tolerance": TOLERANCE, "norm": "max", **keys}))
        done = subprocess.run([PROGRAM, "run", str(job), "--json"], capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def write(self, dimension: int, name: str, **keys: Any) -> Path:
        self.project(domain=domain(dimension), source={"formula": FORMULAS[dimension - 1]},
                     probes=probes(dimension).tolist(), outputs=[{"file": name, **keys}])
        return self.folder / name

    def assert_close(self, found: Any, expected: Any, tolerance: float = TOLERANCE) -> None:
        self.assertEqual(np.shape(found), np.shape(expected))
        self.assertLessEqual(float(np.max(np.abs(np.subtract(found, expected)))), tolerance * HEIGHT)

    def read_image(self, reader: Any, file: Path) -> Any:
        reader.SetFileName(str(file))
        reader.Update()
        return reader.GetOutput()

    def test_numpy_reads_arrays(self) -> None:
        for counts in ([5], [5, 6], [5, 6, 7]):
            self.assert_close(np.load(self.write(len(counts), "a.npy", points=counts)), on_grid(counts))

    def test_numpy_reads_tables(self) -> None:
        for file, n_rows in ((self.write(3, "a.csv"), 20), (self.write(3, "b.csv", points=[3, 4, 5]), 60)):
            table: Any = np.genfromtxt(file, delimiter=",", names=True, ndmin=1)
            self.assertEqual(len(table), n_rows)
            self.assert_close(table["value"], exact(table["x"], table["y"], table["z"]))

    def test_numpy_reads_a_saved_function_by_the_manual(self) -> None:
        for dimension in (1, 2, 3):
            report = self.project(domain=domain(dimension), source={"formula": FORMULAS[dimension - 1]}, order=4,
                                  tolerance=1e-5, outputs=[{"file": "a.glf"}])
            self.assertGreater(report["result"]["depth"], 1)
            points = probes(dimension)
            self.assert_close(glf_values((self.folder / "a.glf").read_bytes(), points), exact(*points.T), 1e-5)

    def test_ase_reads_cubes(self) -> None:
        with self.write(3, "a.cube", points=[5, 6, 7], digits=12).open() as file:
            cube = read_cube(file)
        self.assert_close(cube["data"], on_grid([5, 6, 7]))
        self.assert_close(cube["origin"] / Bohr, LOWER)
        self.assert_close(cube["atoms"].cell[:] / Bohr, np.diag([5 * 2 / 4, 6 * 1.5 / 5, 7 * 1 / 6]))

    def test_vtk_reads_images(self) -> None:
        for counts in ([5], [5, 6], [31, 32, 33]):
            image = self.read_image(vtkXMLImageDataReader(), self.write(len(counts), "a.vti", points=counts))
            points = np.array([image.GetPoint(i) for i in range(image.GetNumberOfPoints())])
            self.assertEqual(len(points), math.prod(counts))
            self.assert_close(points[-1, :len(counts)], UPPER[:len(counts)])
            self.assert_close(vtk_to_numpy(image.GetPointData().GetScalars()), exact(*points.T[:len(counts)]))

    def test_vector_fields_keep_their_components_apart(self) -> None:
        self.project(domain=domain(3), source=[{"formula": text} for text in ("y", "2*z", "3*x")],
                     outputs=[{"file": name, "points": [3, 4, 5]} for name in ("a.vti", "a.npy")])
        image = self.read_image(vtkXMLImageDataReader(), self.folder / "a.vti")
        expected = np.array([image.GetPoint(i) for i in range(60)])[:, [1, 2, 0]] * [1, 2, 3]
        self.assert_close(vtk_to_numpy(image.GetPointData().GetVectors()), expected)
        self.assert_close(np.load(self.folder / "a.npy").transpose(2, 1, 0, 3).reshape(60, 3), expected)

    def test_pictures_are_read_by_other_programs(self) -> None:
        image = self.read_image(vtkPNGReader(), self.write(2, "a.png", points=[64, 40]))
        pixels = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(-1, image.GetDimensions()[0], 3)
        is_black = pixels.max(axis=2) == 0
        bottom, left = int(np.argmax(is_black.sum(axis=1) > 640)), int(np.argmax(is_black.sum(axis=0) > 400))
        lightness = pixels[bottom + 5:bottom + 400:10, left + 5:left + 640:10, 1].T
        self.assertGreater(np.corrcoef(lightness.ravel(), on_grid([64, 40]).ravel())[0, 1], 0.95)

        title = "<b>\u03c1 & \"it's\"</b> ]]> \uffff"
        drawing = ElementTree.parse(self.write(3, "a.svg", title=title, slice={"y": 1}, points=20))
        texts = {element.text for element in drawing.findall(".//{*}text")}
        self.assertLessEqual({title.replace("\uffff", "\ufffd"), "x", "z", "y = 1", "value"}, texts)
        link = drawing.findall(".//{*}image")[0].attrib["{http://www.w3.org/1999/xlink}href"]
        (self.folder / "b.png").write_bytes(base64.b64decode(link.split(",")[1], validate=True))
        self.assertEqual(self.read_image(vtkPNGReader(), self.folder / "b.png").GetDimensions(), (20, 20, 1))

    def test_a_machine_without_fonts_still_gets_its_labels(self) -> None:
        (self.folder / "fonts.conf").write_text(f"<fontconfig><cachedir>{self.folder}</cachedir></fontconfig>")
        with mock.patch.dict(os.environ, FONTCONFIG_FILE=str(self.folder / "fonts.conf")):
            image = self.read_image(vtkPNGReader(), self.write(1, "a.png", title="A title"))
        rows = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(image.GetDimensions()[1], -1)
        self.assertGreater(int(np.sum(rows[-40:] < 160)), 100)

    def test_greenleaf_reads_numpys_arrays(self) -> None:
        cases = [([40], "<f8", 1, 1), ([40, 30], ">f8", 1, 2), ([40, 30, 20], "<f8", 1, 3), ([40, 30, 20], ">f4", 1, 1),
                 ([40, 30], "<i4", 1e8, 1), ([40, 30], ">i8", 1e12, 1)]
        for (counts, kind, factor, version), order in itertools.product(cases, ("C", "F")):
            samples = (factor * on_grid(counts)).astype(kind)
            with (self.folder / "in.npy").open("wb") as file:
                writer: Any = np.lib.format.write_array
                writer(file, np.asfortranarray(samples) if order == "F" else samples, version=(version, 0))
            points = probes(len(counts))
            report = self.project(domain=domain(len(counts)), source={"file": "in.npy"}, probes=points.tolist(),
                                  tolerance=1e-6)
            self.assert_close(np.array(report["probes"]) / factor, exact(*points.T), 1e-6)

    def test_greenleaf_reads_numpys_tables(self) -> None:
        for delimiter, header in ((" ", ""), (",", "x,y,z"), ("\t", "Some points")):
            np.savetxt(self.folder / "in.csv", probes(3), delimiter=delimiter, header=header)
            report = self.project(domain=domain(3), source={"formula": FORMULAS[2]}, probes={"file": "in.csv"})
            self.assert_close(report["probes"], exact(*probes(3).T))

    def test_a_cube_goes_from_ase_and_back_with_its_atoms_and_grid(self) -> None:
        counts = [21, 16, 11]  # steps of 0.1
        atoms = Atoms("OH", positions=[[0.1, 0.2, 0.3], [-0.4, 0.5, 0.6]], cell=np.array(counts) * 0.1 * Bohr)
        with (self.folder / "in.cube").open("w") as file:
            write_cube(file, atoms, on_grid(counts), origin=np.array(LOWER) * Bohr)
        report = self.project(source={"file": "in.cube"}, probes=probes(3).tolist(), tolerance=1e-5,
                              outputs=[{"file": "out.cube"}])
        self.assert_close(report["probes"], exact(*probes(3).T), 1e-5)
        with (self.folder / "out.cube").open() as file:
            cube = read_cube(file)
        self.assert_close(cube["data"], on_grid(counts), 1e-5)
        self.assert_close(cube["origin"] / Bohr, LOWER)
        self.assert_close(cube["atoms"].cell[:], atoms.cell[:])
        self.assert_close(cube["atoms"].positions, atoms.positions, 1e-6)
        self.assertEqual(cube["atoms"].get_chemical_symbols(), ["O", "H"])


if __name__ == "__main__":
    unittest.main()
