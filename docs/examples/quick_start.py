"""The Coulomb energy of hydrogen's electron density, which is 5/16 hartree."""

import numpy as np

import greenleaf as gl

space = gl.Space(lower=[-12] * 3, upper=[12] * 3, tolerance=1e-6)
density = lambda x, y, z: np.exp(-2 * np.sqrt(x**2 + y**2 + z**2)) / np.pi
coulomb = gl.Operator(space, gl.kernels.coulomb())
potential = coulomb(density)
energy = 0.5 * gl.dot(gl.project(space, density), potential)  # 5/16

print(potential, energy)
assert abs(energy - 5 / 16) < 1e-6
