"""Work on many functions at once, as a self-consistent solver does it. The functions of a call must share a space."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, number_array
from ._complex import all_parts, complex_functions, from_parts, pairs_of
from ._errors import InputError, expect
from ._execution import Execution, Unpack, calling
from ._function import Function, components_of, field_of, functions_of, is_complex
from ._operator import Operator
from ._source import SourceLike, Sources
from ._space import Space


def _fields(functions: Sequence[Function]) -> list[_core.Field]:
    return [field_of(it) for it in components_of(functions)]


def project_each(space: Space, sources: Iterable[SourceLike], **execution: Unpack[Execution]) -> list[Function]:
    """The same results as one `project` apiece, computed side by side."""
    each = Sources(list(sources), expect(space, Space, "space"))

    def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> list[Function]:
        if has_complex:
            return complex_functions([_core.project_complex(caller, space._space, it) for it in recipes], each.functions)
        return functions_of(_core.project_each(caller, space._space, recipes), each.functions)

    return each.run(execution, work)


def apply_each(operators: Sequence[Operator], sources: Iterable[SourceLike], **execution: Unpack[Execution]) -> list[Function]:
    """Each operator on its own source, side by side."""
    held = [expect(it, Operator, "an operator")._operator for it in operators]
    if not held:
        raise InputError("the list of operators is empty; give one for each source")
    each = Sources(list(sources), operators[0].space)

    def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> list[Function]:
        if (has_complex or any(it.is_complex for it in held)) and len(held) == len(recipes):
            return complex_functions([_core.apply_complex(caller, one, [it])[0] for one, it in zip(held, recipes)], each.functions)
        return functions_of(_core.apply_each(caller, held, recipes), each.functions)

    return each.run(execution, work)


def inner_products(
    left: Sequence[Function],
    right: Sequence[Function] | None = None,
    *,
    between: SourceLike | None = None,
    **execution: Unpack[Execution],
) -> Array:
    """The matrix of the integrals of left[i] * right[j], exactly. `left` is conjugated, and is the default of `right`.

    `between` is a third factor, which may have poles, as the potential of nuclei does. An entry's error is then at most
    the tolerance times both functions' norms times the mean of |between| where the functions live.
    """
    rows = components_of(left)
    columns = rows if right is None else components_of(right)

    def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> Array:
        recipe = recipes[0] if recipes else None
        if has_complex or is_complex(*rows, *columns):
            return np.array(_core.complex_matrix(caller, pairs_of(rows), recipe, pairs_of(columns)))
        return np.array(_core.inner_products(caller, _fields(rows), recipe, _fields(columns)))

    return Sources([] if between is None else [between], expect(rows[0], Function, "an argument").space).run(execution, work)


def kinetic_matrix(functions: Sequence[Function], **execution: Unpack[Execution]) -> Array:
    """The matrix of half the integrals of the products of the functions' gradients."""
    with calling(execution) as caller:
        if is_complex(*components_of(functions)):
            return np.array(_core.complex_kinetic_matrix(caller, pairs_of(components_of(functions))))
        return np.array(_core.kinetic_matrix(caller, _fields(functions)))


def combine(functions: Sequence[Function], factors: ArrayLike, **execution: Unpack[Execution]) -> list[Function]:
    """The set times the matrix: result j is the sum of functions[i] * factors[i, j], truncated to the tolerance."""
    matrix = number_array(factors, "the factors are")
    if matrix.ndim != 2:
        raise InputError(f"the factors have the shape {matrix.shape}; give a matrix with a row for each function")
    with calling(execution) as caller:
        if np.iscomplexobj(matrix) or is_complex(*components_of(functions)):
            return complex_functions(_core.combine_complex_set(caller, pairs_of(functions), matrix.tolist()), functions)
        return functions_of(_core.combine(caller, _fields(functions), matrix.tolist()), components_of(functions))


def orthonormalize(functions: Sequence[Function], **execution: Unpack[Execution]) -> list[Function]:
    """The orthonormal set that is nearest to `functions`, which is Löwdin's."""
    with calling(execution) as caller:
        if is_complex(*components_of(functions)):
            return complex_functions(_core.orthonormalize_complex(caller, pairs_of(functions)), functions)
        return functions_of(_core.orthonormalize(caller, _fields(functions)), components_of(functions))


class Accelerator:
    """Speeds up one iteration towards a fixed point, by Anderson's method on its last `n_steps_kept` steps."""

    def __init__(self, n_steps_kept: int = 6) -> None:
        self._accelerator = _core.Accelerator(operator.index(n_steps_kept))

    def next(self, before: Sequence[Function], after: Sequence[Function], **execution: Unpack[Execution]) -> list[Function]:
        """Records that a step took `before` to `after`, and returns where to start the next."""
        has_complex = is_complex(*components_of(before), *components_of(after))
        with calling(execution) as caller:
            mixed = self._accelerator.next(caller, *(all_parts(it) if has_complex else _fields(it) for it in (before, after)))
        return from_parts(mixed, has_complex, components_of(after))
