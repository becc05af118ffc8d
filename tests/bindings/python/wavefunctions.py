"""Gaussian basis sets written from their definitions, with no code of the library's, and files that hold them."""

from itertools import product
from math import prod

import numpy as np
from numpy.polynomial.legendre import Legendre

import greenleaf as gl

ATOMS = [gl.Atom(3, (0.1, -0.2, 0.3)), gl.Atom(1, (0.9, 0.6, -0.5))]
MOLDEN_ORDER = {
    2: "xx yy zz xy xz yz",
    3: "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz",
    4: "xxxx yyyy zzzz xxxy xxxz yyyx yyyz zzzx zzzy xxyy xxzz yyzz xxyz yyxz zzxy",
}


def odd_factorial(n):
    return prod(range(2 * n - 1, 0, -2))


def labels(shell):
    """Each function's m, or its powers of x, y and z."""
    n = shell.angular_momentum
    if shell.spherical and n > 1:
        return list(range(-n, n + 1))
    return sorted((it for it in product(range(n + 1), repeat=3) if sum(it) == n), reverse=True)


def angular(n, label, offsets):
    if isinstance(label, tuple):
        return np.prod(offsets ** np.array(label), axis=-1)
    x, y, z = np.moveaxis(offsets, -1, 0)
    in_z = Legendre.basis(n).deriv(abs(label)).convert(kind=np.polynomial.Polynomial).coef
    ring, squares = (x + 1j * y) ** abs(label), x * x + y * y + z * z
    axial = sum(c * z**k * squares ** ((n - abs(label) - k) // 2) for k, c in enumerate(in_z) if (n - abs(label) - k) % 2 == 0)
    return axial * (ring.imag if label < 0 else ring.real)


def primitive_norm(n, exponent):
    return (2 * exponent / np.pi) ** 0.75 * np.sqrt((4 * exponent) ** n / odd_factorial(n))


class Basis:
    def __init__(self, momenta, spherical):
        self.shells = [gl.Shell(0, 0, [9000, 60, 1.5], [0.01, 0.3, 0.8])]
        self.shells += [gl.Shell(0, n, [1.9, 0.8], [0.4, 0.7], spherical) for n in momenta]
        self.shells += [gl.Shell(1, n, [1.1], [1], spherical) for n in momenta]
        overlap = np.block([[self._overlap(first, second) for second in self.shells] for first in self.shells])
        self.norms = np.sqrt(overlap.diagonal())
        values, vectors = np.linalg.eigh(overlap / np.outer(self.norms, self.norms))
        turn = np.linalg.qr(np.random.default_rng(1).normal(size=overlap.shape))[0]
        self.orbitals = (vectors / np.sqrt(values) @ turn)[:, :4]

    @staticmethod
    def _angular(shell, points):
        return np.array([angular(shell.angular_momentum, it, points - ATOMS[shell.atom].at) for it in labels(shell)])

    @staticmethod
    def _primitives(shell):
        return [(a, c * primitive_norm(shell.angular_momentum, a)) for a, c in zip(shell.exponents, shell.coefficients)]

    def _overlap(self, first, second):
        nodes, weights = np.polynomial.hermite.hermgauss(6)
        grid, cube = np.array(list(product(nodes, repeat=3))), np.prod(list(product(weights, repeat=3)), axis=1)
        here, there = np.array(ATOMS[first.atom].at), np.array(ATOMS[second.atom].at)
        total = 0
        for (a, c), (b, d) in product(self._primitives(first), self._primitives(second)):
            points = (a * here + b * there) / (a + b) + grid / np.sqrt(a + b)
            factor = c * d * np.exp(-a * b / (a + b) * np.sum((here - there) ** 2)) / (a + b) ** 1.5
            total += factor * (self._angular(first, points) * cube) @ self._angular(second, points).T
        return total

    def values(self, points):
        """A column for each orbital."""
        rows = []
        for shell in self.shells:
            squares = np.sum((points - ATOMS[shell.atom].at) ** 2, axis=-1)
            rows.append(self._angular(shell, points) * sum(c * np.exp(-a * squares) for a, c in self._primitives(shell)))
        return (np.vstack(rows).T / self.norms) @ self.orbitals

    def written_orbitals(self, factor, last_irregular):
        """In a file's order, for functions that are `factor(l, label)` times the normalised ones."""
        rows, first = [], 0
        for shell in self.shells:
            own, n = labels(shell), shell.angular_momentum
            order = own
            if n > 1 and shell.spherical:
                order = sorted(own, key=lambda m: (abs(m), m < 0))
            elif n > 1:
                order = own[::-1] if n > last_irregular else [tuple(map(it.count, "xyz")) for it in MOLDEN_ORDER[n].split()]
            rows += [self.orbitals[first + own.index(it)] / factor(n, it) for it in order]
            first += len(own)
        return np.array(rows)

    def contraction(self, shell):
        """Normalised."""
        n, a, c = shell.angular_momentum, np.array(shell.exponents, float), np.array(shell.coefficients, float)
        return c / np.sqrt(c @ (2 * np.sqrt(np.outer(a, a)) / np.add.outer(a, a)) ** (n + 1.5) @ c)

    def molden(self, occupations, spins="Alpha " * 4, factor=lambda n, label: 1, bare=False, angstrom=False):
        unit = 0.529177210903 if angstrom else 1
        lines = ["[Molden Format]", f"[Atoms] {'(Angs)' if angstrom else 'AU'}"]
        lines += [f"{name} {n + 1} {it.number} " + " ".join(f"{unit * x:.12f}" for x in it.at) for n, (name, it) in enumerate(zip(["Li", "H"], ATOMS))]
        lines.append("[GTO]")
        for atom in range(len(ATOMS)):
            lines.append(f"{atom + 1} 0")
            for shell in (it for it in self.shells if it.atom == atom):
                n = shell.angular_momentum
                lines.append(f"{'spdfgh'[n]} {len(shell.exponents)} 1.00")
                lines += [f"{a} {c * (primitive_norm(n, a) if bare else 1):.14e}".replace("e", "D") for a, c in zip(shell.exponents, self.contraction(shell))]
            lines.append("")
        lines += ["[5D]", "[9G]"] * self.shells[-1].spherical + ["[MO]"]
        for n, (column, occupation, spin) in enumerate(zip(self.written_orbitals(factor, 4).T, occupations, spins.split())):
            lines += [f"Ene= {n - 2}", f"Spin= {spin}", f"Occup= {occupation}", *(f"{i + 1} {c:.14f}" for i, c in enumerate(column))]
        return "\n".join(lines) + "\n"

    def packed_density(self, occupations):
        """The lower triangle of a density matrix, as an fchk file has it."""
        written = self.written_orbitals(lambda n, label: 1, 3)
        return list((written * occupations @ written.T)[np.tril_indices(len(written))])

    def fchk(self, n_alpha, n_beta, method="ROHF", more=None):
        shells = self.shells
        records = {
            "Atomic numbers": [it.number for it in ATOMS],
            "Nuclear charges": [float(it.number) for it in ATOMS],
            "Current cartesian coordinates": [x for it in ATOMS for x in it.at],
            "Shell types": [it.angular_momentum * (-1 if it.spherical and it.angular_momentum > 1 else 1) for it in shells],
            "Number of primitives per shell": [len(it.exponents) for it in shells],
            "Shell to atom map": [it.atom + 1 for it in shells],
            "Primitive exponents": [float(a) for it in shells for a in it.exponents],
            "Contraction coefficients": [c for it in shells for c in self.contraction(it)],
            "Alpha MO coefficients": list(self.written_orbitals(lambda n, label: 1, 3).T.ravel()),
            **(more or {}),
        }
        lines = ["A title", f"SP        {method}      Gen", f"{'Number of alpha electrons':43}I{n_alpha:17}", f"{'Number of beta electrons':43}I{n_beta:17}"]
        for label, values in records.items():
            kind, form = ("I", "12") if isinstance(values[0], int) else ("R", "16.8E")
            lines.append(f"{label:43}{kind}   N={len(values):12}")
            lines += ["".join(format(it, form) for it in values[n : n + 5]) for n in range(0, len(values), 5)]
        return "\n".join(lines) + "\n"


def powers_factor(label):
    return np.sqrt(prod(map(odd_factorial, label)))
