"""A layer of dipoles on a hexagonal lattice. Across it the potential steps by 4 pi times the moment per area."""

import numpy as np

import greenleaf as gl

cell = [[4.65, 0, 0], [-2.325, 4.027, 0], [0, 0, 30]]
space = gl.Space(cell=cell, boundary=["periodic", "periodic", "free"])
layer = gl.Source.gaussians([[0, 0, 14], [0, 2.685, 15]], 4, charge=[-0.1, 0.1])
potential = gl.Operator(space, gl.kernels.coulomb())(layer)
curve = gl.plane_average(potential)
step = curve(30) - curve(0)

print(f"The step is {step:.6f} hartree")
assert abs(step / (4 * np.pi * 0.1 / (4.65 * 4.027)) - 1) < 1e-5

boxes = gl.leaves(potential)
centres = (boxes.lower + boxes.upper) / 2 @ space.frame

# The leaves fill one cell's volume, and far above the layer the potential is flat.
assert np.isclose(np.prod(boxes.upper - boxes.lower, axis=1).sum(), abs(np.linalg.det(cell)))
far_above = centres[centres[:, 2] > 25]
assert len(far_above) > 0 and np.allclose(potential(far_above), curve(30), rtol=1e-3)
