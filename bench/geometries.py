"""The molecules of the benchmarks, as elements and places in ångström."""

from typing import Any

import numpy as np


def benzene() -> list[tuple[str, Any]]:
    directions = [np.array([np.cos(n * np.pi / 3), np.sin(n * np.pi / 3), 0]) for n in range(6)]
    return [(element, radius * it) for it in directions for element, radius in (("C", 1.397), ("H", 2.481))]


def waters(count: int) -> list[tuple[str, Any]]:
    """On a lattice with the liquid's density, each turned at random."""
    random = np.random.default_rng(1)
    atoms: list[tuple[str, Any]] = []
    for n in range(count):
        oxygen, turn = 3.1 * np.array([n // 4, n // 2 % 2, n % 2]), np.linalg.qr(random.normal(size=(3, 3)))[0]
        atoms += [("O", oxygen), ("H", oxygen + turn @ [0, 0.757, 0.587]), ("H", oxygen + turn @ [0, -0.757, 0.587])]
    return atoms
