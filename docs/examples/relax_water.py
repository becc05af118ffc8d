"""Relaxes a distorted water molecule with ASE's optimiser; docs/scf.md explains it."""

from ase import Atoms
from ase.optimize import BFGS

from greenleaf.ase import Greenleaf

water = Atoms("OH2", positions=[(0, 0, 0), (0, 0.78, 0.61), (0, -0.76, 0.60)])
water.calc = Greenleaf(method="lda", absolute_tolerance=1e-3)
BFGS(water, alpha=40).run(fmax=0.05)
print(water.get_distance(0, 1), water.get_angle(1, 0, 2))

# LDA's geometry in large Gaussian basis sets.
assert abs(water.get_distance(0, 1) - 0.970) < 0.003 and abs(water.get_angle(1, 0, 2) - 105.0) < 1
