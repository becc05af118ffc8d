"""The potential of a unit point charge in a Gaussian cloud of the opposite charge, which is erfc(2r)/r."""

import math

import greenleaf as gl

atom = gl.Source.points([[0, 0, 0]], 1) - gl.Source.gaussians([0, 0, 0], exponent=4, charge=1)
found = gl.apply_at(gl.kernels.coulomb(), atom, [[0, 0, 0.5], [0, 1, 0]], with_gradient=True)
print(found.values, found.gradients)

assert math.dist(found.values, [2 * math.erfc(1), math.erfc(2)]) < 1e-6 * 2 * math.erfc(1)
