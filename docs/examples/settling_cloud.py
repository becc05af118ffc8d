"""A cloud of fine particles that settles in a viscous fluid; docs/flows.md explains it."""

import numpy as np

import greenleaf as gl

space = gl.Space([-8] * 3, [8] * 3, tolerance=1e-5)
weight = gl.Source.gaussians([0, 0, 0], exponent=1, charge=-1)
u, v, w = gl.Operator(space, gl.kernels.stokes(viscosity=2))([0, 0, weight])
speed = gl.dot(weight, w)  # the mean over the cloud, downwards

# Averaged over directions, Stokes's kernel is 1/(6πηr), and the mean of 1/r over two such clouds is √(2/π).
assert abs(speed * 12 * np.pi / np.sqrt(2 / np.pi) - 1) < 1e-4
