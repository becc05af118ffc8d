"""A box, its walls and an accuracy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array

Norm = Literal["l2", "max", "h1"]


class Space:
    """A box or a cell, its walls, and the accuracy of all that is computed on it. It never changes.

    Args:
        lower, upper: The box's corners, with 1 to 3 coordinates.
        cell, origin: In their place, the 2 or 3 vectors of a lattice, and the corner from which they start.
        boundary: "free", "periodic", "dirichlet" or "neumann", or a list with one for each axis. An axis may have a
            pair, such as ("dirichlet", "free"), of its lower and its upper wall. By default a box is free, and a cell periodic.
        bloch: Bloch's wave vector k. A complex function gains exp(i k·a) along each periodic vector a.
        tolerance: The error allowed, as a part of a result's size.
        absolute_tolerance: An error that is always small enough. The larger of the two applies.
        norm: How errors are measured: "l2" on average, "max" at the worst point, or "h1" with the slopes.
        order: The polynomials on each axis of a leaf. It changes the time, and not the accuracy.
        max_depth: How often the box may be halved.
        max_memory_gb: The most memory for one call; by default half of the machine's.

    Each argument is also an attribute, with the value that was chosen. For a cell, `lower` and `upper` are the corners
    of the box around it.
    """

    lower: tuple[float, ...]
    upper: tuple[float, ...]
    cell: tuple[tuple[float, ...], ...] | None
    origin: tuple[float, ...] | None
    boundary: tuple[str | tuple[str, str], ...]
    bloch: tuple[float, ...] | None
    tolerance: float
    absolute_tolerance: float
    norm: Norm
    order: int
    max_depth: int
    max_memory_gb: float
    _space: _core.Space

    def __init__(
        self,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        *,
        cell: ArrayLike | None = None,
        origin: ArrayLike | None = None,
        boundary: str | Sequence[str | Sequence[str]] | None = None,
        bloch: ArrayLike | None = None,
        tolerance: float = 1e-6,
        absolute_tolerance: float = 0,
        norm: Norm = "l2",
        order: int | None = None,
        max_depth: int | None = None,
        max_memory_gb: float | None = None,
    ) -> None:
        job = {
            "domain": {"lower": lower, "upper": upper, "cell": cell, "origin": origin, "boundary": boundary, "bloch": bloch},
            "tolerance": tolerance,
            "absolute_tolerance": absolute_tolerance,
            "norm": norm,
            "order": order,
            "max_depth": max_depth,
            "max_memory_gb": max_memory_gb,
        }
        self._hold(_core.Space.of_job(job))

    def _hold(self, space: _core.Space) -> Space:
        vars(self).update({"cell": None, "origin": None, "bloch": None} | space.settings(), _space=space)
        return self

    @staticmethod
    def _of(space: _core.Space) -> Space:
        return Space.__new__(Space)._hold(space)

    @property
    def dimension(self) -> int:
        """The number of axes."""
        return len(self.lower)

    @property
    def domain(self) -> dict[str, Any]:
        """The box or the cell, and its walls, as in `Space(**space.domain, tolerance=1e-9)`."""
        shape = ("cell", "origin") if self.cell else ("lower", "upper")
        return {name: getattr(self, name) for name in (*shape, "boundary", "bloch") if getattr(self, name) is not None}

    @property
    def accuracy(self) -> dict[str, Any]:
        """The other arguments, as in `Space(lower, upper, **space.accuracy)`."""
        names = "tolerance", "absolute_tolerance", "norm", "order", "max_depth", "max_memory_gb"
        return {name: getattr(self, name) for name in names}

    @property
    def frame(self) -> Array:
        """A row for each axis along which leaves lie, with its unit vector. They are x, y and z, except in some cells."""
        return np.array(self._space.frame())[: self.dimension, : self.dimension]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Space never changes; make a new one with another {name}")

    def _identity(self) -> tuple[Any, ...]:
        return tuple(value for name, value in self._space.settings().items() if not name.startswith("max_"))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Space) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __getstate__(self) -> bytes:
        return self._space.snapshot()

    def __setstate__(self, state: bytes) -> None:
        self._hold(_core.Space.restore(state))

    def __repr__(self) -> str:
        walls = self.boundary[0] if len(set(self.boundary)) == 1 else self.boundary
        floor = f", absolute_tolerance={self.absolute_tolerance!r}" if self.absolute_tolerance else ""
        where = f"cell={self.cell}, origin={self.origin}" if self.cell else f"{self.lower}, {self.upper}"
        where += f", bloch={self.bloch}" if self.bloch else ""
        return (
            f"Space({where}, boundary={walls!r}, tolerance={self.tolerance!r}{floor}, "
            f"norm={self.norm!r}, order={self.order})"
        )
