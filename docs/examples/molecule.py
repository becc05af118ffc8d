"""Water's electrostatic potential, its highest orbital and the energy of its density."""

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
