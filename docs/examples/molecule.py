"""Water's electrostatic potential, its highest orbital and the energy of its density."""

import math
from pathlib import Path

import greenleaf as gl

file = Path(__file__).with_name("water.molden")

water = gl.Molecule.read(file)
potential = gl.esp(water, [[0, 0, 3], [0, 3, -2]]).values
gl.save_esp(water, "esp.png", slice={"x": 0}, absolute_tolerance=1e-3)

space = gl.Space(**water.density().domain, tolerance=1e-5)
homo = gl.project(space, water.orbital("homo"))
hartree = gl.Operator(space, gl.kernels.coulomb()).solve(water.density())

print(water, potential, gl.norm(homo), 0.5 * gl.dot(hartree.source, hartree.result), sep="\n")

exact = -0.11020554  # at the first point
nuclei = sum(atom.charge / math.dist(atom.at, (0, 0, 3)) for atom in water.atoms)
assert abs(potential[0] - exact) < 1e-5 and abs(nuclei - hartree.result(0, 0, 3) - exact) < 1e-3
assert abs(gl.norm(homo) - 1) < 1e-5
