"""The code of docs/python.md. The source is a unit Gaussian charge, whose potential is erf(r)/r."""

import math
import pickle

import numpy as np

import greenleaf as gl

space = gl.Space(lower=[-8] * 3, upper=[8] * 3, tolerance=1e-5, norm="max")
coulomb = gl.Operator(space, gl.kernels.coulomb())
potential = coulomb(lambda x, y, z: np.exp(-(x**2 + y**2 + z**2)) / np.pi**1.5)

z = np.linspace(1, 5, 9)
values = potential(0, 0, z)  # coordinates, which broadcast
same = potential(np.column_stack([0 * z, 0 * z, z]))  # or an array whose last axis holds a point
print(values, "±", potential.error_at(0, 0, z))

assert np.array_equal(values, same)
assert np.allclose(values, [math.erf(r) / r for r in z], rtol=0, atol=1e-5)

density = gl.project(space, "exp(-r^2) / pi^1.5")
exchange = -0.75 * (3 / np.pi) ** (1 / 3) * gl.integral(gl.map(density, lambda value: np.abs(value) ** (4 / 3)))
field = [-slope for slope in coulomb.gradient(density)]

assert abs(exchange / (-0.75 * (3 / np.pi) ** (1 / 3) * 0.75**1.5 / np.pi**0.5) - 1) < 1e-3
assert abs(field[2](0, 0, 5) - 1 / 25) < 1e-4

ax = potential.plot(slice={"z": 0}, leaves=True)
ax.figure.savefig("potential.png")

plan = gl.GridPlan(space, shape=(48, 48, 48))
x = np.linspace(-8, 8, 48)
on_grid, energy, _ = plan(density(*np.meshgrid(x, x, x, indexing="ij")))

assert abs(energy - 1 / np.sqrt(2 * np.pi)) < 1e-4

report = gl.run({
    "domain": {"lower": [0], "upper": [1], "boundary": "dirichlet"},
    "operator": {"kind": "poisson"},
    "source": {"formula": "2"},
    "probes": [[0.5]],
})

assert abs(report["probes"][0] - 0.25) < 1e-6

with gl.execution(max_threads=1, progress=True):
    square = potential * potential

assert pickle.loads(pickle.dumps(square))(1, 2, 3) == square(1, 2, 3)
