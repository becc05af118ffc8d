"""Users' callables: on arrays, on scalars, or compiled."""

import ctypes
import inspect
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array, real_array
from ._errors import InputError

# What NumPy says when code for one number meets an array.
SCALARS_ONLY = re.compile(r"(size-1|length-1|0-dimensional) arrays|truth value of an array")

# A value that changes by more than this part of the largest, when fewer points are asked for, is not pointwise.
POINTWISE = 1e-4
N_CHECKED = 7


def _require_arguments(function: Callable[..., Any], count: int, meaning: str) -> None:
    # A ufunc would take a surplus argument for the place of its result.
    fits = function.nin == count if isinstance(function, np.ufunc) else True
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        fits = False
    except ValueError:
        pass  # built-in functions may have no signature
    if not fits:
        raise InputError(f"the callable cannot be called with {count} argument(s); it must take {meaning}")


def real_number(value: Any) -> float:
    """What a callable returned for one point."""
    if isinstance(value, float):
        return value
    array = real_array(value, "the callable returned")
    if array.size != 1:
        raise InputError(f"the callable returned the shape {array.shape} for one point; return one value for each point")
    return float(array.item())


class Vectorised:
    """Calls a Python function on whole arrays, or point by point once it shows that it needs that."""

    def __init__(self, function: Callable[..., Any], n_arguments: int, meaning: str, n_results: int | None = None) -> None:
        _require_arguments(function, n_arguments, meaning)
        self._function = function
        self._n_arguments = n_arguments
        self._results_shape = () if n_results is None else (n_results,)
        self._takes_arrays: bool | None = None

    def __call__(self, numbers: Any) -> Array:
        columns = np.asarray(numbers).reshape(self._n_arguments, -1)
        if self._takes_arrays is not False:
            try:
                values = self._on_arrays(columns)
            except InputError:
                raise
            except (TypeError, ValueError, AssertionError) as error:
                return self._after_failure(columns, error)
            if values is not None and (self._takes_arrays or self._is_pointwise(columns, values)):
                return values
            self._takes_arrays = False
        return self._on_scalars(columns)

    def _on_arrays(self, columns: Array) -> Array | None:
        """None for one number in place of an array, which is a constant or a sum over all the points."""
        # The callable may change its arguments in place.
        values = real_array(self._function(*columns.copy()), "the callable returned")
        if values.shape == self._results_shape:
            return None
        if values.shape != self._results_shape + columns.shape[1:]:
            raise InputError(
                f"the callable returned the shape {values.shape} for arrays of the shape {columns.shape[1:]}; "
                "return one value for each point"
            )
        return values

    def _on_scalars(self, columns: Array) -> Array:
        found = [self._function(*point) for point in columns.T.tolist()]
        if not self._results_shape:
            return np.array([real_number(it) for it in found])
        rows = real_array(found, "the callable returned")
        if rows.shape[1:] != self._results_shape:
            raise InputError(f"the callable returned the shape {rows.shape[1:]} for one point; return n_results values")
        return np.ascontiguousarray(rows.T)

    def _after_failure(self, columns: Array, error: Exception) -> Array:
        """Raises `error` itself, unless the callable works on scalars or the error blames the arrays."""
        blames_arrays = SCALARS_ONLY.search(str(error)) is not None
        if blames_arrays or self._takes_arrays is None:
            try:
                values = self._on_scalars(columns)
                self._takes_arrays = False
                return values
            except Exception as on_scalars:
                if blames_arrays:
                    on_scalars.__suppress_context__ = on_scalars.__context__ is error
                    raise
        raise error

    def _is_pointwise(self, columns: Array, values: Array) -> bool:
        """`x * np.linalg.norm([x, y, z])` is right for a point, and has the right shape for arrays too."""
        sizes = np.nan_to_num(np.abs(np.atleast_2d(values)), nan=0, posinf=0).max(axis=0)
        chosen = np.append(np.linspace(0, len(sizes) - 1, N_CHECKED, dtype=int), sizes.argmax())
        again = self._on_arrays(np.ascontiguousarray(columns[:, chosen]))
        if again is None or not np.allclose(again, values[..., chosen], rtol=0, atol=POINTWISE * sizes.max(), equal_nan=True):
            return False
        # Zeros prove nothing, so the next batch is checked too.
        self._takes_arrays = True if sizes.any() else None
        return True


def parts_of(function: Callable[..., Any], n_arguments: int, meaning: str) -> list[Callable[..., Any]]:
    """Callables for the real and the imaginary part of a callable's values."""
    _require_arguments(function, n_arguments, meaning)
    return [lambda *given: np.real(function(*given)), lambda *given: np.imag(function(*given))]


def _compiled_form(function: object) -> Any:
    """The ctypes pointer of a compiled function, such as numba's `cfunc`, or None."""
    pointer = getattr(function, "ctypes", function)
    return pointer if isinstance(pointer, ctypes._CFuncPtr) else None  # type: ignore[attr-defined]


def _is_pointer(kind: Any) -> bool:
    return kind is ctypes.c_void_p or issubclass(kind, ctypes._Pointer)


def recipe_of(caller: _core.Caller, function: Callable[..., Any], dimension: int, features: Any, as_complex: bool) -> _core.Recipe:
    """A compiled function runs on all of the library's threads, and any other on the caller's."""
    pointer, options = _compiled_form(function), {"features": features}
    if pointer is None:
        meaning = f"the coordinates, as in lambda {', '.join('xyz'[:dimension])}: ..."
        parts = parts_of(function, dimension, meaning) if as_complex else [function]
        recipes = [_core.Recipe.from_python(caller, dimension, Vectorised(it, dimension, meaning), options) for it in parts]
        return _core.Recipe.sum([1, 1j], recipes) if as_complex else recipes[0]
    address = ctypes.cast(pointer, ctypes.c_void_p).value
    kinds = list(pointer.argtypes or ())
    if address and pointer.restype is ctypes.c_double and kinds == [ctypes.c_double] * dimension:
        return _core.Recipe.from_compiled_point(dimension, address, options)
    takes_rows = len(kinds) == 4 and kinds[0] in (ctypes.c_size_t, ctypes.c_ssize_t) and all(map(_is_pointer, kinds[1:]))
    if address and pointer.restype is ctypes.c_int and takes_rows:
        return _core.Recipe.from_compiled_rows(dimension, address, options)
    raise InputError(
        f"a compiled callback must be double({', '.join(['double'] * dimension)}), or int(size_t n_points, double* "
        "points, double* values, void* user); with ctypes, set its argtypes and restype to say so"
    )
