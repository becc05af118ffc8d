"""Spreads many sources over MPI's ranks, and gets the same bits as one process.

    mpirun -n 4 python3 many_ranks.py
"""

from mpi4py import MPI

import greenleaf as gl

world = MPI.COMM_WORLD
coulomb = densities = None
if world.rank == 0:
    space = gl.Space(lower=[-10] * 3, upper=[10] * 3, tolerance=1e-4)
    coulomb = gl.Operator(space, gl.kernels.coulomb())
    densities = [gl.project(space, gl.Source.gaussians([0.3 * n, 0, 0], 1 + n, charge=1)) for n in range(6)]

coulomb = world.bcast(coulomb)
mine = world.scatter(densities and [densities[rank :: world.size] for rank in range(world.size)])
potentials = world.gather(coulomb.apply_to_each(mine, max_threads=1))

if densities and potentials:
    for n, density in enumerate(densities):
        theirs, ours = potentials[n % world.size][n // world.size], coulomb(density)
        assert gl.leaves(theirs).values.tobytes() == gl.leaves(ours).values.tobytes()
        assert abs(theirs(0.3 * n, 0, 5) - 1 / 5) < 1e-3  # that of a point charge
    print(f"{world.size} rank(s) gave the bits of one process.")
