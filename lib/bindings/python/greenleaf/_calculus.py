"""Arithmetic and derivatives. The functions of one call must share a space, which is also the result's."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, ComplexValuesError, number_array
from ._callables import Vectorised
from ._complex import ComplexFunction, complex_functions, conj, from_parts, pairs_of
from ._errors import InputError, expect
from ._execution import Execution, Running, Unpack, calling
from ._function import Function, components_of, field_of, functions_of, is_complex
from ._source import Source, SourceLike, Sources
from ._space import Norm, Space


def linear_combination(factors: ArrayLike, functions: Iterable[Function], **execution: Unpack[Execution]) -> Function:
    """The sum of factors[i] * functions[i], in one pass. It is exact."""
    terms = list(functions)
    numbers = number_array(factors, "the factors are").ravel().tolist()
    with calling(execution) as caller:
        if np.iscomplexobj(numbers) or is_complex(*terms):
            return complex_functions([_core.combine_complex(caller, numbers, pairs_of(terms))], terms)[0]
        return functions_of([_core.linear_combination(caller, numbers, [field_of(it) for it in terms])], terms)[0]


def multiply(first: Function, second: Function, **execution: Unpack[Execution]) -> Function:
    """The pointwise product, refined where it needs to be."""
    with calling(execution) as caller:
        if is_complex(first) and is_complex(second):
            return complex_functions([_core.multiply_complex(caller, *pairs_of([first, second]))], [first, second])[0]
        if is_complex(first, second):
            real, other = sorted([first, second], key=is_complex)
            return complex_functions([_core.multiply_by_real(caller, field_of(real), *pairs_of([other]))], [first, second])[0]
        return functions_of([_core.multiply(caller, field_of(first), field_of(second))], [first, second])[0]


def divide(dividend: Function, divisor: Function, **execution: Unpack[Execution]) -> Function:
    """The pointwise quotient, which / also makes. It is an `InputError` where that is not finite."""
    if is_complex(dividend, divisor):
        return map([dividend, divisor], np.divide, **execution)
    with calling(execution) as caller:
        return functions_of([_core.divide(caller, field_of(dividend), field_of(divisor))], [dividend, divisor])[0]


@overload
def map(function: Function | Sequence[Function], change: Callable[..., Any], **execution: Unpack[Execution]) -> Function: ...


@overload
def map(
    function: Function | Sequence[Function], change: Callable[..., Any], n_results: int, **execution: Unpack[Execution]
) -> tuple[Function, ...]: ...


def map(
    function: Function | Sequence[Function], change: Callable[..., Any], n_results: int | None = None, **execution: Unpack[Execution]
) -> Any:
    """`change(function(x))`, refined where it needs to be. `change` gets arrays of values, if it can take them.

    For a list of functions it takes one argument for each, as in `map([rho, sigma], functional)`. With `n_results` it
    returns that many values, and a point that the results share costs only one call.
    """
    functions = components_of(function)
    if n_results is not None and n_results < 1:
        raise InputError(f"n_results is {n_results}; give at least 1")
    vectorised = Vectorised(change, len(functions), "the values of each function", n_results)
    if is_complex(*functions) and n_results is None:
        return _map_complex(functions, change, execution)
    try:
        with calling(execution) as caller:
            results = functions_of(_core.map(caller, [field_of(it) for it in functions], n_results or 1, vectorised), functions)
    except ComplexValuesError:
        if n_results is not None:
            raise
        parts = map(functions, lambda *values: (np.real(found := change(*values)), np.imag(found)), 2, **execution)
        return ComplexFunction(*parts)
    return results[0] if n_results is None else tuple(results)


def _map_complex(functions: list[Function], change: Callable[..., Any], execution: Execution) -> Function:
    def on_parts(*parts: Any) -> Any:
        found = change(*(real + 1j * imaginary for real, imaginary in zip(parts[::2], parts[1::2])))
        return np.real(found), np.imag(found)

    vectorised = Vectorised(on_parts, 2 * len(functions), "the values of each function", 2)

    def side_by_side(numbers: Any) -> Array:
        return np.ascontiguousarray(vectorised(np.asarray(numbers).reshape(len(functions), -1, 2).swapaxes(1, 2)).T)

    with calling(execution) as caller:
        return complex_functions([_core.map_complex(caller, pairs_of(functions), side_by_side)], functions)[0]


def truncate(function: Function, tolerance: float, **execution: Unpack[Running]) -> Function:
    """The function without its finest details, up to `tolerance` times its norm."""
    with calling(cast(Execution, execution)) as caller:
        if isinstance(function, ComplexFunction):
            return complex_functions([_core.truncate_complex(caller, function._parts, tolerance)], [function])[0]
        return functions_of([_core.truncate(caller, field_of(function), tolerance)], [function])[0]


def limit_depth(function: Function, max_depth: int, **execution: Unpack[Running]) -> Function:
    """The nearest function whose boxes are halved at most `max_depth` times. What that costs is added to its estimate."""
    with calling(cast(Execution, execution)) as caller:
        if isinstance(function, ComplexFunction):
            return complex_functions([_core.limit_complex_depth(caller, function._parts, max_depth)], [function])[0]
        return functions_of([_core.limit_depth(caller, field_of(function), max_depth)], [function])[0]


def integral(function: SourceLike, space: Space | None = None, **execution: Unpack[Execution]) -> Any:
    """The integral over the box.

    A source may have poles, and needs the `space` unless it is made from a function. Its integral's error is at most
    the tolerance times the integral of its size.
    """
    if isinstance(function, ComplexFunction):
        return _core.complex_integral(function._parts)
    if isinstance(function, Function):
        return field_of(function).integral()
    source = Source(function)
    space = space or next((it.space for it in source._functions()), None)
    if space is None:
        raise TypeError(f"the argument is a {type(function).__name__}; give a Function, such as project(space, source) makes, or the space")
    box = space._space

    def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> complex:
        if has_complex:
            return _core.complex_integral(_core.project_complex(caller, box, recipes[0]))
        return _core.integral(caller, box, recipes[0])

    return Sources([source], space).run(execution, work)


def dot(first: SourceLike, second: SourceLike, **execution: Unpack[Execution]) -> Any:
    """The integral of the product, with the conjugate of `first`. One of the two may be any source, as in `integral`."""
    if not isinstance(first, Function):
        return dot(expect(second, Function, "one of the arguments", ", such as project(space, source) makes"), first, **execution).conjugate()
    if not isinstance(second, Function):
        return integral(Source(second).times(conj(first)), **execution)
    if is_complex(first, second):
        with calling(execution) as caller:
            return _core.complex_matrix(caller, pairs_of([first]), None, pairs_of([second]))[0][0]
    return _core.dot(field_of(first), field_of(second))


def norm(function: Function | Sequence[Function], kind: Norm = "l2") -> float:
    """The size of a function or a vector field. "max" is taken over a grid in each leaf, so it can be a little low."""
    parts = [it._parts if isinstance(it, ComplexFunction) else [field_of(it)] for it in components_of(function)]
    return _core.norm([part for own in parts for part in own], kind)


def derivative(function: Function, axis: int = 0, **execution: Unpack[Execution]) -> Function:
    """The derivative along axis 0, 1 or 2. It costs one to three digits, and has no estimate."""
    with calling(execution) as caller:
        if isinstance(function, ComplexFunction):
            return complex_functions([_core.complex_derivative(caller, function._parts, axis)], [function])[0]
        return functions_of([_core.derivative(caller, field_of(function), axis)], [function])[0]


def gradient(function: Function, **execution: Unpack[Execution]) -> tuple[Function, ...]:
    """The derivative along each axis. For an operator's result, `Operator.gradient` is more accurate."""
    if is_complex(function):
        return tuple(derivative(function, axis, **execution) for axis in range(function.space.dimension))
    with calling(execution) as caller:
        return tuple(functions_of(_core.gradient(caller, field_of(function)), [function]))


def divergence(field: Sequence[Function], **execution: Unpack[Execution]) -> Function:
    """The divergence of a vector field, which is a function for each axis."""
    components = components_of(field)
    parts = zip(*pairs_of(components)) if is_complex(*components) else [tuple(field_of(it) for it in components)]
    with calling(execution) as caller:
        return from_parts([_core.divergence(caller, list(it)) for it in parts], is_complex(*components), components)[0]


def plane_average(function: Function, axis: int | None = None, **execution: Unpack[Running]) -> Function:
    """The exact mean over the planes across an axis or a cell's vector, by default the last, as a function of the height."""
    if isinstance(function, ComplexFunction):
        return ComplexFunction(*(plane_average(it, axis, **execution) for it in (function.real, function.imag)))
    field = field_of(function)
    with calling(cast(Execution, execution)) as caller:
        return functions_of([_core.plane_average(caller, field, field.dimension() - 1 if axis is None else axis)])[0]
