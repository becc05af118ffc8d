"""Complex functions, a radiating source, scattering and bands; docs/waves.md explains it."""

import numpy as np

import greenleaf as gl

line = gl.Space([-10], [10], tolerance=1e-8)
psi = gl.project(line, "exp(-x^2 + 3*i*x)")
momentum = gl.dot(psi, -1j * gl.derivative(psi)) / gl.norm(psi) ** 2
density = gl.squared_modulus(psi)
assert abs(momentum - 3) < 1e-6 and abs(density(0) - 1) < 1e-6

room = gl.Space([-6] * 3, [6] * 3, tolerance=1e-5, norm="max")
sound = gl.Operator(room, gl.kernels.wave(3))(gl.Source.gaussians([0, 0, 0], exponent=5, charge=1))
assert abs(sound(5, 0, 0) - np.exp(15j - 9 / 20) / (20 * np.pi)) < 1e-5 * abs(sound(0, 0, 0))

plane = gl.Space([-4, -4], [4, 4], tolerance=1e-5)
lens = gl.scatter(plane, 3, "exp(-2*r^2)", incident=[1, 0], far_field=[[1, 0], [-1, 0]])
print(lens.cross_section, abs(lens.far_field), lens.result(2, 0))
assert abs(lens.far_field[0]) > abs(lens.far_field[1])

bands = []
for k in np.linspace(0, 0.5, 6):
    crystal = gl.Space([0], [2 * np.pi], boundary="periodic", bloch=[k])
    bands.append([state.energy for state in gl.bloch_states(crystal, "0.02*cos(x)", n_states=2)])

# A weak potential opens a gap of its own amplitude at the edge of the zone.
assert abs(bands[-1][1] - bands[-1][0] - 0.02) < 1e-4
