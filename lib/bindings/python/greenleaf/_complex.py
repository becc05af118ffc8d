"""Functions with complex values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import greenleaf as gl  # for the modules that stand on this one

from . import _core
from ._arrays import points_of
from ._errors import InputError, expect, warn
from ._execution import Execution, Unpack, calling
from ._function import Function, field_of, functions_of
from ._space import Space


class ComplexFunction(Function):
    """A function whose two parts meet the tolerance of their joint size. It is used as a `Function` is.

    A call returns one if its source is complex, its kernel oscillates or its space has Bloch's phases.
    """

    def __init__(self, real: Function, imaginary: Function | None = None) -> None:
        self._parts = _core.complex_from(field_of(real), None if imaginary is None else field_of(imaginary))

    _deferred_parts: tuple[Function, Function]

    @cached_property
    def _parts(self) -> list[_core.Field]:
        """Only a plan's result is made without its parts, which are computed when they are first used."""
        return _core.complex_from(*(field_of(it) for it in self._deferred_parts))

    @property
    def _field(self) -> _core.Field:
        raise InputError("the function is complex, and this takes a real one; give its real or its imag")

    @property
    def real(self) -> Function:
        """The real part. Under Bloch's phases no real function can stand for it."""
        return functions_of([_core.part_of(self._parts, 0)], [self])[0]

    @property
    def imag(self) -> Function:
        """The imaginary part."""
        return functions_of([_core.part_of(self._parts, 1)], [self])[0]

    @property
    def space(self) -> Space:
        """The box, the walls and the accuracy."""
        return Space._of(self._parts[0].space)

    @property
    def n_leaves(self) -> int:
        """The number of boxes of both parts."""
        return sum(it.n_leaves() for it in self._parts)

    @property
    def depth(self) -> int:
        """How often the whole box was halved to make the smallest."""
        return max(it.depth() for it in self._parts)

    def _estimate(self) -> _core.ErrorEstimate | None:
        return self._parts[0].estimate()

    @property
    def warnings(self) -> list[str]:
        """Why the function, or one that it was made from, may be less accurate than its estimate."""
        return self._parts[0].warnings

    def __call__(self, *points: ArrayLike, **execution: Unpack[Execution]) -> Any:
        """The values, as for a `Function`."""
        rows = points_of(points, self._parts[0].dimension())
        with calling(execution) as caller:
            return np.asarray(_core.evaluate_complex(caller, self._parts, rows)).view(complex).reshape(rows.shape[:-1])[()]

    def error_at(self, *points: ArrayLike, **execution: Unpack[Execution]) -> Any:
        """The estimated moduli of the values' errors, or None if there is no `error_estimate`."""
        if self.error_estimate is None:
            return None
        return np.hypot(*(it.error_at(*points, **execution) for it in functions_of(self._parts, [self])))

    def __abs__(self) -> Function:
        return gl.map([self.real, self.imag], np.hypot)

    def __getstate__(self) -> list[bytes]:  # type: ignore[override]
        return [it.snapshot() for it in self._parts]

    def __setstate__(self, state: list[bytes]) -> None:  # type: ignore[override]
        self._parts = [_core.Field.restore(it) for it in state]


def complex_functions(pairs: Iterable[Sequence[_core.Field]], made_from: Iterable[Function] = ()) -> list[Function]:
    """As `functions_of`."""
    functions: list[Function] = []
    for parts in pairs:
        function = ComplexFunction.__new__(ComplexFunction)
        function._parts = list(parts)
        functions.append(function)
    warn((text for it in functions for text in it.warnings), (text for it in made_from for text in it.warnings))
    return functions


def deferred_complex(real: Function, imaginary: Function) -> Function:
    function = ComplexFunction.__new__(ComplexFunction)
    function._deferred_parts = real, imaginary
    return function


def from_parts(fields: Sequence[_core.Field], has_complex: bool, made_from: Iterable[Function] = ()) -> list[Function]:
    """Real functions, or complex ones from all of their real parts and then all imaginary ones."""
    return complex_functions(_core.paired(list(fields)), made_from) if has_complex else functions_of(fields, made_from)


def pairs_of(functions: Iterable[Function]) -> list[list[_core.Field]]:
    """The two parts of each function, of which any may be real."""
    return [(it if isinstance(it, ComplexFunction) else ComplexFunction(it))._parts for it in functions]


def all_parts(functions: Iterable[Function]) -> list[_core.Field]:
    """All real parts, and then all imaginary ones."""
    return [part for alike in zip(*pairs_of(functions)) for part in alike]


def conj(function: Function, **execution: Unpack[Execution]) -> Function:
    """The complex conjugate."""
    if not isinstance(expect(function, Function, "the argument"), ComplexFunction):
        return function
    with calling(execution) as caller:
        return complex_functions([_core.conjugate(caller, *pairs_of([function]))], [function])[0]


def squared_modulus(function: Function, **execution: Unpack[Execution]) -> Function:
    """The real function |f|², which is a state's density. Bloch's phases cancel in it."""
    with calling(execution) as caller:
        return functions_of([_core.squared_modulus(caller, *pairs_of([function]))], [function])[0]
