"""A wave packet swings in a harmonic well for 1,000 steps; docs/time-loops.md explains it."""

import numpy as np

import greenleaf as gl

space = gl.Space([-12], [12], tolerance=1e-7)
step = 0.01
drift = gl.Operator(space, gl.kernels.schrodinger(step))
half_kick = gl.Source(f"exp(-i * {step / 2} * x^2/2)")

psi = gl.project(space, "exp(-(x-3)^2/2)")
states = [psi]
for _ in range(1000):
    psi = gl.project(space, half_kick * drift(half_kick * psi))
    states.append(psi)

# Each step takes exp(a x^2 + b x + c) to another such Gaussian, so the errors of the steps can be told exactly.
a, b, c = -0.5 + 0j, 3 + 0j, -4.5 + 0j
x = np.linspace(-12, 12, 1000)
for number, state in enumerate(states):
    exact = np.exp(a * x**2 + b * x + c)
    assert np.linalg.norm(state(x) - exact) <= (number + 1) * space.tolerance * np.linalg.norm(exact)
    assert state.n_leaves <= 100
    a -= 0.25j * step
    spread = 1 - 2j * a * step
    a, b, c = a / spread - 0.25j * step, b / spread, c + 0.5j * step * b**2 / spread - np.log(spread) / 2
