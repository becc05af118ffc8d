"""The numbers that represent a function."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Array, real_array
from ._execution import Execution, Unpack, calling
from ._function import Function, field_of, functions_of


@dataclass(frozen=True)
class Leaves:
    """The boxes on each of which a function is one polynomial. The first axis of each array counts them.

    Attributes:
        depth: 0 for the whole box.
        lower, upper: The corners. They and the nodes are along the space's axes, so p is the point `p @ space.frame`.
        values: The function at all combinations of the nodes, as values[leaf, i, j, k]. They determine the polynomial.
        nodes, weights: The Gauss-Legendre rule along each side, as nodes[leaf, axis, i].
    """

    depth: NDArray[np.int_]
    lower: Array
    upper: Array
    values: Array
    nodes: Array
    weights: Array


@dataclass(frozen=True)
class WaveletCoefficients:
    """A function in Alpert's orthonormal multiwavelet basis, so all squares add up to its squared norm.

    Attributes:
        depth, lower, upper: Of each box that is split, coarse ones first.
        details: For each of those, twice the order of entries along each axis: scaling functions, and then wavelets.
        scaling: The coefficients of the whole box's Legendre polynomials.
    """

    depth: NDArray[np.int_]
    lower: Array
    upper: Array
    details: Array
    scaling: Array


def _columns(table: Any, dimension: int, side: int) -> tuple[NDArray[np.int_], Array, Array, Array]:
    rows = np.asarray(table).reshape(-1, 1 + 2 * dimension + side**dimension)
    depth, lower, upper, numbers = np.split(rows, [1, 1 + dimension, 1 + 2 * dimension], axis=1)
    return depth[:, 0].astype(int), lower, upper, numbers.reshape(-1, *[side] * dimension)


def leaves(function: Function, **execution: Unpack[Execution]) -> Leaves:
    """The function's boxes, which fill its space, and its values in each."""
    with calling(execution) as caller:
        table, nodes, weights = _core.leaves(caller, field_of(function))
    space = function.space
    depth, lower, upper, values = _columns(table, space.dimension, space.order)
    sides = (upper - lower)[..., np.newaxis]
    return Leaves(depth, lower, upper, values, lower[..., np.newaxis] + sides * nodes, sides * weights)


def from_leaves(like: Function, values: ArrayLike, **execution: Unpack[Execution]) -> Function:
    """The function on the leaves of `like` whose `Leaves.values` are these. It is not refined, and has no estimate."""
    with calling(execution) as caller:
        return functions_of([_core.from_leaves(caller, field_of(like), real_array(values, "the values are"))], [like])[0]


def wavelet_coefficients(function: Function, **execution: Unpack[Execution]) -> WaveletCoefficients:
    """The function's multiwavelet transform."""
    with calling(execution) as caller:
        scaling, table = _core.wavelet_coefficients(caller, field_of(function))
    space = function.space
    shaped = np.asarray(scaling).reshape([space.order] * space.dimension)
    return WaveletCoefficients(*_columns(table, space.dimension, 2 * space.order), shaped)
