"""Users' arrays, as the library takes them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Array = NDArray[np.float64]


class ComplexValuesError(InputError):
    """Complex numbers where real ones were expected. A call that takes both then tries again."""


def real_array(values: Any, name: str) -> Array:
    """Contiguous float64. What is masked becomes NaN. `name` begins any message, and ends in a verb."""
    try:
        array = np.asanyarray(values)
    except ValueError as error:
        raise InputError(f"{name} rows of different lengths; give an array") from error
    if array.dtype.kind == "c":
        raise ComplexValuesError(f"{name} complex numbers; this takes real ones, so treat the two parts apart")
    try:
        if array.dtype.kind not in "biufO" or (array.dtype.kind == "O" and any(it is None for it in array.flat)):
            raise TypeError
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        found = repr(values) if array.ndim == 0 else f"an array of {array.dtype}"
        raise InputError(f"{name} {found:.60}; give real numbers") from None
    filled = array.filled(np.nan) if isinstance(array, np.ma.MaskedArray) else array  # type: ignore[no-untyped-call]
    return np.asarray(filled, order="C")


def number_array(values: Any, name: str) -> NDArray[Any]:
    """The same, or complex128 if the values are complex."""
    try:
        return real_array(values, name)
    except ComplexValuesError:
        return real_array(np.real(values), name) + 1j * real_array(np.imag(values), name)


def points_of(arguments: tuple[ArrayLike, ...], dimension: int) -> Array:
    """An array whose last axis holds a point, from such an array or from one array of coordinates for each axis."""
    arrays = [real_array(argument, "the points are") for argument in arguments]
    if len(arrays) == 1 and arrays[0].shape[-1:] == (dimension,):
        return arrays[0]
    shapes = " and ".join(str(array.shape) for array in arrays) or "of nothing"
    advice = f"give an array whose last axis has length {dimension}, or one array of coordinates for each axis"
    if len(arrays) != dimension:
        raise InputError(f"the points have the shape {shapes}; {advice}")
    try:
        return np.stack(np.broadcast_arrays(*arrays), axis=-1)
    except ValueError:
        raise InputError(f"the coordinates' shapes {shapes} do not broadcast; {advice}") from None
