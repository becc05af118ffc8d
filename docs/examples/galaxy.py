"""The accelerations of a galaxy's stars, among each other and in their halo; docs/points.md explains it."""

import numpy as np

import greenleaf as gl

random = np.random.default_rng(1)
stars = random.normal(size=(20_000, 3)) * [3, 3, 0.3]
stars[0] = 400, 0, 0  # one has escaped
halo = gl.Source.gaussians([0, 0, 0], exponent=0.01, charge=10)

galaxy = gl.Source.points(stars, 1 / len(stars)) + halo
field = gl.apply_at(-gl.kernels.coulomb(), galaxy, stars, with_gradient=True, tolerance=1e-5)
assert field.gradients is not None
accelerations = -field.gradients

# The halo pulls with the mass inside a star's radius.
for star, acceleration in zip(stars[:50], accelerations):
    r, apart = np.linalg.norm(star), star - stars
    shells = np.linspace(0, min(r, 80), 20_001)
    weights = 40 * np.pi * (0.01 / np.pi) ** 1.5 * shells**2 * np.exp(-0.01 * shells**2)
    inside = (weights.sum() - weights[-1] / 2) * shells[1]
    pull = (apart / np.maximum(np.linalg.norm(apart, axis=1), 1e-9)[:, None] ** 3).mean(axis=0)
    assert np.linalg.norm(acceleration + pull + inside * star / r**3) < 1e-5
