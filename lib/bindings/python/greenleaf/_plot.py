"""Pictures through matplotlib."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

import greenleaf as gl  # for the modules that stand on this one

from ._arrays import Array, points_of
from ._errors import InputError

if TYPE_CHECKING:
    from ._function import Function

AXES = "xyz"
EDGES = {"color": "0.3", "linewidth": 0.3}


def _fixed_axes(function: Function, plane: Mapping[str, float] | None) -> dict[int, float]:
    space = function.space
    if plane is None:
        return {2: (space.lower[2] + space.upper[2]) / 2} if space.dimension == 3 else {}
    names = list(AXES[: space.dimension])
    if not isinstance(plane, Mapping) or not set(plane) <= set(names) or space.dimension - len(plane) not in (1, 2):
        raise InputError(f"slice is {plane!r}; fix some of {names}, as in {{'z': 0.5}}, so that one or two are left")
    return {AXES.index(name): float(at) for name, at in plane.items()}


def _leaves_cut(function: Function, fixed: dict[int, float]) -> tuple[Array, Array]:
    """The corners of the leaves that the slice passes through."""
    space = function.space
    if space.cell:  # its leaves may lie at any slant
        return np.empty((0, space.dimension)), np.empty((0, space.dimension))
    parts = function._parts if isinstance(function, gl.ComplexFunction) else [function._field]
    rows = np.concatenate([np.asarray(it.leaf_boxes()) for it in parts]).reshape(-1, 1 + 2 * space.dimension)
    lower, upper = np.split(rows[:, 1:], 2, axis=1)
    cut = np.ones(len(rows), dtype=bool)
    for axis, at in fixed.items():
        cut &= (lower[:, axis] <= at) & ((at < upper[:, axis]) | (upper[:, axis] >= space.upper[axis]))
    return lower[cut], upper[cut]


def plot(
    function: Function,
    ax: Any = None,
    *,
    slice: Mapping[str, float] | None = None,
    leaves: bool = False,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    points: int = 400,
    **style: Any,
) -> Any:
    """Draws a curve, or a plane in colour, with matplotlib. Returns the axes.

    A complex function is drawn as the curves of its two parts, or in a plane as its modulus.

    Args:
        ax: The axes to draw in; by default the current ones.
        slice: The coordinates to hold fixed. {"z": 0.5} leaves a plane of a 3D function, and {"y": 0, "z": 0} a
            line. The default is the middle along z.
        leaves: Also draw the edges of the function's boxes.
        lower, upper: The corners of the part to show.
        points: The samples along each axis.
        style: Goes on to matplotlib's `plot` or `imshow`.
    """
    try:
        from matplotlib import collections, pyplot
    except ImportError as error:
        raise ImportError("plot needs matplotlib; install it, or save the function as a .png or .svg file") from error
    space = function.space
    fixed = _fixed_axes(function, slice)
    shown = [axis for axis in range(space.dimension) if axis not in fixed]
    first = points_of((space.lower if lower is None else lower,), space.dimension).ravel()
    last = points_of((space.upper if upper is None else upper,), space.dimension).ravel()
    starts, ends = _leaves_cut(function, fixed)

    lines = [np.linspace(first[axis], last[axis], points) for axis in shown]
    if len(shown) == 1:
        # Even samples would pass over a narrow peak, where the leaves are small.
        inside = np.linspace(starts[:, shown[0]], ends[:, shown[0]], space.order).ravel()
        lines = [np.union1d(lines[0], inside[(inside >= lines[0][0]) & (inside <= lines[0][-1])])]
    coordinates: dict[int, Any] = {**fixed, **dict(zip(shown, np.meshgrid(*lines, sparse=True)))}
    values = function(*(coordinates[axis] for axis in range(space.dimension)))

    ax = pyplot.gca() if ax is None else ax
    ax.set_xlabel(AXES[shown[0]])
    if fixed:
        ax.set_title(", ".join(f"{AXES[axis]} = {at:g}" for axis, at in fixed.items()))
    if len(shown) == 1:
        ax.plot(lines[0], np.column_stack([values.real, values.imag]) if np.iscomplexobj(values) else values, **style)
        if leaves:
            ax.vlines(starts[:, shown[0]], 0, 1, transform=ax.get_xaxis_transform(), **EDGES)
    else:
        # A pixel is centred on its sample.
        extent = [end + side * (line[1] - line[0]) / 2 for line in lines for end, side in ((line[0], -1), (line[-1], 1))]
        ax.figure.colorbar(ax.imshow(np.abs(values) if np.iscomplexobj(values) else values, origin="lower", extent=extent, **style), ax=ax)
        ax.set_ylabel(AXES[shown[1]])
        if leaves:
            corners = zip(starts[:, shown], ends[:, shown])
            outlines = [[(a, b), (c, b), (c, d), (a, d), (a, b)] for (a, b), (c, d) in corners]
            ax.add_collection(collections.LineCollection(outlines, **EDGES))
        ax.set_ylim(first[shown[1]], last[shown[1]])
    ax.set_xlim(first[shown[0]], last[shown[0]])
    return ax
