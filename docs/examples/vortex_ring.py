"""The velocity of a smoke ring; docs/flows.md explains it."""

import numpy as np

import greenleaf as gl

space = gl.Space([-2] * 3, [2] * 3, tolerance=1e-4)
ring = {"s": "sqrt(x^2 + y^2)", "core": "exp(-((s - 1)^2 + z^2) / 0.15^2) / (pi * 0.15^2)"}
vorticity = [gl.Source.formula(text, ring) for text in ("-core * y / s", "core * x / s", "0")]
u, v, w = gl.Operator(space, gl.kernels.biot_savart())(vorticity)

# On the axis, each thin loop of the core adds the velocity that is known for a loop.
s, z = np.meshgrid(np.linspace(0.2, 1.8, 161), np.linspace(-0.8, 0.8, 161))
loops = np.exp(-((s - 1) ** 2 + z**2) / 0.15**2) / (np.pi * 0.15**2) * 0.01**2
assert abs(w(0, 0, 0.5) - np.sum(loops * s**2 / (2 * (s**2 + (z - 0.5) ** 2) ** 1.5))) < 1e-4
