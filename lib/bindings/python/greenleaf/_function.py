"""A function as the library holds it."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import cached_property
from numbers import Complex, Real
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

import greenleaf as gl  # for the modules that stand on this one

from . import _core, _plot
from ._arrays import points_of
from ._errors import InputError, expect, warn
from ._execution import Execution, Unpack, calling
from ._space import Space

_ARITHMETIC: dict[Any, Callable[[Any, Any], Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.true_divide: operator.truediv,
    np.power: operator.pow,
}


def number_of(value: Any) -> Any:
    """A float, unless it is complex."""
    return complex(value) if np.iscomplexobj(value) else float(value)


class Function:
    """A polynomial on each of many boxes, which are small where the function changes quickly. It never changes.

    `project` and operators make functions, and `Function(space, constant)` a constant one. They add, multiply and
    divide like arrays, and NumPy's functions, such as `np.exp(f)`, take them. A callable times a function is a
    `Source`.
    """

    def __init__(self, space: Space, constant: float = 0) -> None:
        self._field = _core.Field(expect(space, Space, "space")._space, float(constant))

    _deferred: _core.DeferredField

    @cached_property
    def _field(self) -> _core.Field:
        """Only a plan's result is made without its field, which is computed when it is first used."""
        return self._deferred.get()

    @property
    def space(self) -> Space:
        """The box, the walls and the accuracy."""
        return Space._of(self._field.space)

    @property
    def n_leaves(self) -> int:
        """The number of boxes."""
        return self._field.n_leaves()

    @property
    def depth(self) -> int:
        """How often the whole box was halved to make the smallest."""
        return self._field.depth()

    def _estimate(self) -> _core.ErrorEstimate | None:
        return self._field.estimate()

    @property
    def error_estimate(self) -> float | None:
        """The error in the space's norm, as a part of the function's size. A derivative or a loaded one has None."""
        estimate = self._estimate()
        return None if estimate is None else estimate.total

    @property
    def error_parts(self) -> dict[str, float]:
        """What each stage adds to `error_estimate`."""
        estimate = self._estimate()
        return {} if estimate is None else dict(estimate.parts)

    @property
    def warnings(self) -> list[str]:
        """Why the function, or one that it was made from, may be less accurate than its estimate."""
        return self._field.warnings

    def __call__(self, *points: ArrayLike, **execution: Unpack[Execution]) -> Any:
        """The values at points in the box, as `f(points)`, whose last axis holds a point, or as `f(x, y, z)`."""
        return self._at(_core.evaluate, points, execution)

    def values_and_gradients(self, *points: ArrayLike, **execution: Unpack[Execution]) -> tuple[Any, Any]:
        """The values, and along one more axis the slopes of the same polynomials, which have a digit or two fewer."""
        if is_complex(self):
            return self(*points, **execution), np.stack([it(*points, **execution) for it in gl.gradient(self, **execution)], axis=-1)
        rows = points_of(points, self._field.dimension())
        with calling(execution) as caller:
            values, gradients = _core.values_and_gradients(caller, self._field, rows)
        return np.asarray(values).reshape(rows.shape[:-1])[()], np.asarray(gradients).reshape(rows.shape)

    def error_at(self, *points: ArrayLike, **execution: Unpack[Execution]) -> Any:
        """The estimated absolute errors of those values, or None if there is no `error_estimate`."""
        return None if self.error_estimate is None else self._at(_core.error_at, points, execution)

    def _at(self, find: Callable[..., Any], points: tuple[ArrayLike, ...], execution: Execution) -> Any:
        rows = points_of(points, self._field.dimension())
        with calling(execution) as caller:
            return np.asarray(find(caller, self._field, rows)).reshape(rows.shape[:-1])[()]

    plot = _plot.plot

    def _combine(self, own_factor: float, other: object, other_factor: float) -> Function:
        if isinstance(other, Complex) and not isinstance(other, Real):
            return gl.linear_combination([own_factor, other_factor * complex(other)], [self, Function(self.space, 1)])
        term = Function(self.space, float(other)) if isinstance(other, Real) else other
        if not isinstance(term, Function):
            return NotImplemented
        return gl.linear_combination([own_factor, other_factor], [self, term])

    def __add__(self, other: Function | complex) -> Function:
        return self._combine(1, other, 1)

    def __radd__(self, other: complex) -> Function:
        return self._combine(1, other, 1)

    def __sub__(self, other: Function | complex) -> Function:
        return self._combine(1, other, -1)

    def __rsub__(self, other: complex) -> Function:
        return self._combine(-1, other, 1)

    def __neg__(self) -> Function:
        return self * -1

    def __pos__(self) -> Function:
        return self

    def __abs__(self) -> Function:
        return gl.map(self, np.abs)

    @overload
    def __mul__(self, other: Function | complex) -> Function: ...  # type: ignore[misc]
    @overload
    def __mul__(self, other: gl.Source | Callable[..., Any]) -> gl.Source: ...
    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Function):
            return gl.multiply(self, other)
        if isinstance(other, Complex):
            return gl.linear_combination([number_of(other)], [self])
        return gl.Source(other) * self if callable(other) else NotImplemented

    __rmul__ = __mul__

    def __truediv__(self, divisor: Function | complex) -> Function:
        if isinstance(divisor, Function):
            return gl.divide(self, divisor)
        return self * (1 / number_of(divisor)) if isinstance(divisor, Complex) else NotImplemented

    def __rtruediv__(self, dividend: float) -> Function:
        return gl.map(self, lambda value: dividend / value) if isinstance(dividend, Complex) else NotImplemented

    def __pow__(self, exponent: float) -> Function:
        if not isinstance(exponent, Real):
            return NotImplemented
        return self * self if exponent == 2 else gl.map(self, lambda value: value**exponent)

    def __rpow__(self, base: float) -> Function:
        return gl.map(self, lambda value: base**value) if isinstance(base, Real) else NotImplemented

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.nout != 1:
            return NotImplemented
        if not all(isinstance(it, (Function, Complex)) or (isinstance(it, np.ndarray) and it.ndim == 0) for it in inputs):
            return NotImplemented
        arguments = [it if isinstance(it, Function) else number_of(it) for it in inputs]
        if ufunc in _ARITHMETIC:
            return _ARITHMETIC[ufunc](*arguments)
        functions = [it for it in arguments if isinstance(it, Function)]

        def change(*values: Any) -> Any:
            left = iter(values)
            return ufunc(*(next(left) if isinstance(it, Function) else it for it in arguments))

        return gl.map(functions, change)

    def __getstate__(self) -> bytes:
        return self._field.snapshot()

    def __setstate__(self, state: bytes) -> None:
        self._field = _core.Field.restore(state)

    def __repr__(self) -> str:
        space, estimate = self.space, self.error_estimate
        error = "" if estimate is None else f", error about {estimate:.1e} in {space.norm}"
        warned = f", {len(self.warnings)} warning(s)" if self.warnings else ""
        return f"<{type(self).__name__} from {space.lower} to {space.upper}: {self.n_leaves} leaves, depth {self.depth}{error}{warned}>"


def functions_of(fields: Iterable[_core.Field], made_from: Iterable[Function] = ()) -> list[Function]:
    """A call's results. Their warnings are raised, but for those that came with the functions they were `made_from`."""
    functions = []
    for field in fields:
        functions.append(Function.__new__(Function))
        functions[-1]._field = field
    warn((text for it in functions for text in it.warnings), (text for it in made_from for text in it.warnings))
    return functions


def deferred_function(deferred: _core.DeferredField) -> Function:
    """A result that is computed when it is first used. Its warnings are raised now."""
    function = Function.__new__(Function)
    function._deferred = deferred
    warn(deferred.warnings())
    return function


def is_complex(*functions: object) -> bool:
    return any(isinstance(it, gl.ComplexFunction) for it in functions)


def field_of(function: object) -> _core.Field:
    return expect(function, Function, "an argument", ", such as project(space, source) makes")._field


def components_of(value: Function | Iterable[Function]) -> list[Function]:
    """Of a function, or of a vector field."""
    components = list(value) if isinstance(value, Iterable) else [value]
    if not components:
        raise InputError("the list of functions is empty; give at least one")
    return components
