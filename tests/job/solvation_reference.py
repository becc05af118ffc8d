"""Finds the expected value of docs/examples/solvation.json without Greenleaf, by FFTs on a uniform grid.

usage: solvation_reference.py [POINTS]       The default of 144 takes about ten seconds.

The potential is u = u0 + w, where u0 is that in a vacuum, and w that of the polarisation charge
s = rho (1/eps - 1) + grad(ln eps) . grad(u) / (4 pi). The energy is half the integral of s u0.
"""

import itertools
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft, special
from scipy.sparse.linalg import LinearOperator, gmres

N = int(sys.argv[1]) if len(sys.argv) > 1 else 144
PERIOD = 28.0  # All that matters lies within a quarter of this from the origin.
SMEARED = 5.0  # A tighter Gaussian is widened to this exponent, which keeps its potential in the solvent.
RADII = {8: 1.52, 1: 1.1}
X = (np.arange(N) - N // 2) * PERIOD / N


def line(centre: float, exponent: float, polynomial: Any) -> Any:
    """polynomial(t) exp(-exponent t^2) with t = x - centre, as derivatives of a Gaussian that may be wider."""
    c0, c1, c2 = np.pad(polynomial, (0, 3 - len(polynomial)))
    t, p, q = X - centre, exponent, min(exponent, SMEARED)
    return np.sqrt(q / p) * np.exp(-q * t**2) * (c0 + c1 * q * t / p + c2 * ((2 * q**2 * t**2 - q) / p + 1) / (2 * p))


def read_molden() -> tuple[Any, Any, Any]:
    """The atoms, the primitives as (function, centre, powers, exponent, factor), and the density matrix."""
    text = (Path(__file__).parents[2] / "docs/examples/water.molden").read_text()
    atoms_text, rest = text.split("[Atoms] AU\n")[1].split("[GTO]\n")
    basis, orbitals = rest.split("[MO]\n")
    atoms = np.array([row.split()[2:] for row in atoms_text.splitlines()], dtype=float)
    primitives, n = [], 0
    rows = iter(row.split() for row in basis.splitlines() if row.strip())
    for words in rows:
        if words[0].isdigit():
            centre = atoms[int(words[0]) - 1, 1:]
            continue
        shell = [[float(word) for word in next(rows)] for _ in range(int(words[1]))]
        for powers in np.eye(3, dtype=int) if words[0] == "p" else np.zeros((1, 3), dtype=int):
            for a, c in shell:
                primitives.append((n, centre, powers, a, c * (2 * a / np.pi) ** 0.75 * (4 * a) ** (sum(powers) / 2)))
            n += 1
    density = np.zeros((n, n))
    for orbital in orbitals.split("Occup=")[1:]:
        occupation, *entries = orbital.splitlines()
        vector = np.zeros(n)
        for index, value in (entry.split() for entry in entries if entry.strip() and "=" not in entry):
            vector[int(index) - 1] = float(value)
        density += float(occupation) * np.outer(vector, vector)
    return atoms, primitives, density


def reaction_energy() -> float:
    atoms, primitives, density = read_molden()
    terms = [(z * (SMEARED / np.pi) ** 1.5, [line(x, SMEARED, [1]) for x in at]) for z, *at in atoms]
    for (i, at, m, a, c), (j, to, n, b, d) in itertools.product(primitives, repeat=2):
        middle = (a * at + b * to) / (a + b)
        factors = [np.convolve([middle[k] - at[k], 1] if m[k] else [1], [middle[k] - to[k], 1] if n[k] else [1])
                   for k in range(3)]
        weight = -density[i, j] * c * d * np.exp(-a * b / (a + b) * np.sum((at - to) ** 2))
        terms.append((weight, [line(middle[k], a + b, factors[k]) for k in range(3)]))
    lines = np.array([[weight * x, y, z] for weight, (x, y, z) in terms])
    rho = np.array([(lines[:, 1].T * lines[:, 0, i]) @ lines[:, 2] for i in range(N)])

    grid = np.array(np.meshgrid(X, X, X, indexing="ij"))
    log_eps, slope = np.full(rho.shape, np.log(78.4)), np.zeros(grid.shape)
    for z, *at in atoms:
        away = grid - np.reshape(at, (3, 1, 1, 1))
        r = np.sqrt(np.sum(away**2, axis=0))
        t = (r - 1.31 * RADII[int(z)] / 0.529177210903) / 0.5
        step = special.erfc(-t) / 2
        slope = slope * step + log_eps * np.exp(-(t**2)) / (0.5 * np.sqrt(np.pi)) * away / r
        log_eps *= step

    # The kernel 1/r is cut off at half the period, so that no image is seen.
    along = 2 * np.pi * fft.fftfreq(N, PERIOD / N)
    waves = np.meshgrid(along, along, np.abs(along[: N // 2 + 1]), indexing="ij", sparse=True)
    kernel = 2 * np.pi * (PERIOD / 2) ** 2 * np.sinc(np.sqrt(sum(k**2 for k in waves)) * PERIOD / (4 * np.pi)) ** 2

    def polarised(charge: Any) -> Any:
        potential = kernel * fft.rfftn(charge.reshape(rho.shape))
        return sum(slope[k] * fft.irfftn(1j * waves[k] * potential) for k in range(3)).ravel() / (4 * np.pi)

    equation = LinearOperator((rho.size, rho.size), lambda s: s - polarised(s), dtype=float)
    charge, failed = gmres(equation, (rho * np.expm1(-log_eps)).ravel() + polarised(rho), atol=0)
    assert not failed
    return float(charge @ fft.irfftn(kernel * fft.rfftn(rho)).ravel()) * (PERIOD / N) ** 3 / 2


if __name__ == "__main__":
    print(reaction_energy())
