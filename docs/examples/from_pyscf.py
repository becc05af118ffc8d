"""The electrostatic potential of a PySCF calculation, with no file in between."""

from typing import Any

import numpy as np
from pyscf import gto, scf

import greenleaf as gl


def molecule_of(mol: Any, density_matrix: Any) -> gl.Molecule:
    numbers = [gto.charge(symbol) for symbol in mol.elements]
    atoms = [gl.Atom(*columns) for columns in zip(numbers, mol.atom_coords(), mol.atom_charges())]
    shells = [
        gl.Shell(mol.bas_atom(n), mol.bas_angular(n), mol.bas_exp(n), contraction, spherical=not mol.cart)
        for n in range(mol.nbas)
        for contraction in mol.bas_ctr_coeff(n).T
    ]
    norms = np.sqrt(mol.intor("int1e_ovlp").diagonal())  # those of PySCF's Cartesian functions are not 1
    return gl.Molecule(atoms, shells, density=density_matrix * np.outer(norms, norms))


if __name__ == "__main__":
    mol = gto.M(atom="O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692", basis="cc-pvtz", verbose=0)
    density_matrix = scf.RHF(mol).run().make_rdm1()
    points = np.random.default_rng(0).uniform(-4, 4, (100, 3))
    potential = gl.esp(molecule_of(mol, density_matrix), points).values

    nuclei = (mol.atom_charges() / np.linalg.norm(points[:, None] - mol.atom_coords(), axis=-1)).sum(axis=1)
    exact = nuclei - np.einsum("pij,ij->p", mol.intor("int1e_grids", grids=points), density_matrix)
    error = np.abs(potential - exact).max()
    print("largest error:", error)
    assert error <= 1e-5
