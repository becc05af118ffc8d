"""Kernels on spaces."""

from __future__ import annotations

import json
import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, real_array
from ._complex import complex_functions, deferred_complex, from_parts
from ._errors import InputError, expect
from ._execution import Execution, Unpack, calling
from ._function import Function, components_of, deferred_function, functions_of
from ._kernel import Kernel
from ._source import SourceLike, Sources
from ._space import Space

WALLS = ("x_lower", "x_upper", "y_lower", "y_upper", "z_lower", "z_upper")
WallValues = Mapping[str, SourceLike]


@dataclass(frozen=True)
class Solution:
    """An operator's result, with its resolved source and its timings.

    Attributes:
        source: Resolved only as far as the result needs, which may be less than the tolerance.
        result: A function, or a tuple of them for a vector field, as `source` is.
        mean_removed: The walls required that the source's mean be removed.
    """

    source: Any
    result: Any
    mean_removed: bool
    project_seconds: float
    apply_seconds: float


class Operator:
    """A kernel on a space. It never changes, so any number of threads may call it at once.

    Args:
        space: The box, the walls and the accuracy.
        kernel: One from `kernels`, or a job's `operator`, such as {"kind": "helmholtz", "mu": 2}.
    """

    def __init__(self, space: Space, kernel: Kernel | Mapping[str, Any], **execution: Unpack[Execution]) -> None:
        self._space = expect(space, Space, "space")
        self._kernel = Kernel(kernel) if isinstance(kernel, Mapping) else expect(kernel, Kernel, "kernel", ", such as kernels.poisson()")
        with calling(execution) as caller:
            self._operator = _core.Operator.of(caller, space._space, self._kernel._kernel, self._kernel._calls_python)

    @property
    def space(self) -> Space:
        """The box, the walls and the accuracy."""
        return self._space

    @property
    def kernel(self) -> Kernel:
        """Which operator this is."""
        return self._kernel

    @overload
    def __call__(  # type: ignore[misc]
        self, source: SourceLike = 0, *, wall_values: WallValues | None = None, **execution: Unpack[Execution]
    ) -> Function: ...
    @overload
    def __call__(self, source: Sequence[SourceLike], **execution: Unpack[Execution]) -> tuple[Function, ...]: ...
    def __call__(self, source: Any = 0, *, wall_values: WallValues | None = None, **execution: Unpack[Execution]) -> Any:
        """The result, which meets the tolerance against the exact operator on the exact source.

        A list with a source for each axis is a vector field. `divergence_free` and the kernels of flows and solids
        couple its components, and any other acts on each alone.

        For Poisson's and Helmholtz's operators, `wall_values` such as {"z_lower": 0, "z_upper": "cos(x)"} gives the
        result's value on a Dirichlet wall, or its outward slope on a Neumann wall, as a number, a formula or a callable.
        """
        return self.solve(source, wall_values=wall_values, **execution).result

    def solve(
        self, source: SourceLike | Sequence[SourceLike] = 0, *, wall_values: WallValues | None = None, **execution: Unpack[Execution]
    ) -> Solution:
        """The same result, as a `Solution`."""
        given = dict(wall_values or {})
        if given.keys() - set(WALLS) or (given and isinstance(source, (list, tuple))):
            raise InputError(f"wall_values has the keys {list(given)}; give some of {', '.join(WALLS)}, and one source")
        sources = Sources.of_field(source, self._space, list(given.values()))

        def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> tuple[Any, ...]:
            count = len(recipes) - len(given)
            values = dict(zip(given, recipes[count:]))
            has_complex = has_complex or self._operator.is_complex
            return has_complex, *_core.solve(caller, self._operator, recipes[:count], [values.get(it) for it in WALLS if values], has_complex)

        has_complex, resolved, fields, mean_removed, *seconds = sources.run(execution, work)
        given_back = tuple(from_parts(resolved, has_complex, sources.functions))
        results = tuple(from_parts(fields, has_complex, [*sources.functions, *given_back]))
        is_list = isinstance(source, (list, tuple))
        is_vector = is_list if len(results) == len(given_back) else len(results) > 1
        return Solution(given_back if is_list else given_back[0], results if is_vector else results[0], mean_removed, *seconds)

    def apply_to_field(self, components: Sequence[SourceLike], **execution: Unpack[Execution]) -> list[Function]:
        """The results as a list, whatever their number."""
        given: Any = components[0] if len(components) == 1 else list(components)
        return components_of(self.solve(given, **execution).result)

    def solve_with_walls(self, values: WallValues, source: SourceLike = 0, **execution: Unpack[Execution]) -> Solution:
        """The `Solution` for those `wall_values`."""
        return self.solve(source, wall_values=values, **execution)

    def apply_to_each(self, sources: Iterable[SourceLike], **execution: Unpack[Execution]) -> list[Function]:
        """The same results as one call apiece, computed side by side to keep all threads busy."""
        each = Sources(list(sources), self._space)

        def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> list[Function]:
            if has_complex or self._operator.is_complex:
                return complex_functions([_core.apply_complex(caller, self._operator, [it])[0] for it in recipes], each.functions)
            return functions_of(_core.apply_to_each(caller, self._operator, recipes), each.functions)

        return each.run(execution, work)

    def gradient(self, source: SourceLike, **execution: Unpack[Execution]) -> tuple[Function, ...]:
        """The result's gradient. For kernels that smooth, such as Poisson's, each component meets the tolerance."""
        sources = Sources([source], self._space)

        def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> list[Function]:
            if has_complex or self._operator.is_complex:
                return complex_functions(_core.complex_gradient(caller, self._operator, recipes[0]), sources.functions)
            return functions_of(_core.gradient_of_results(caller, self._operator, recipes), sources.functions)

        return tuple(sources.run(execution, work))

    def inspect(self) -> dict[str, Any]:
        """The kernel's Gaussian terms, their verified error in each decade of r, and each scale's band."""
        return dict(json.loads(self._operator.inspect()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Operator, (self._space, self._kernel)

    def __repr__(self) -> str:
        return f"Operator({self._space!r}, {self._kernel!r})"


class GridSolution(NamedTuple):
    """The potential on the grid; half of the integral of the density times it; and the potential everywhere."""

    potential: Array
    energy: float
    result: Function


class GridPlan:
    """A kernel, by default Coulomb's, on a uniform grid of `shape` that spans the box as `Source.samples` does."""

    def __init__(self, space: Space, shape: Sequence[int], kernel: Kernel | Mapping[str, Any] | None = None) -> None:
        self._operator = Operator(space, {"kind": "coulomb"} if kernel is None else kernel)
        self._shape = tuple(operator.index(count) for count in np.ravel(shape))
        if len(self._shape) != space.dimension or min(self._shape) < 1:
            raise InputError(f"the shape is {self._shape}; give a positive count for each of the {space.dimension} axes")
        self._plan = _core.GridPlan(self._operator._operator, [*self._shape, 1, 1])

    def __call__(self, density: ArrayLike, **execution: Unpack[Execution]) -> GridSolution:
        """Solves for an array of the plan's shape. In the energy, a complex density is conjugated."""
        if np.iscomplexobj(density):
            real, imaginary = self(np.real(density), **execution), self(np.imag(density), **execution)
            result = deferred_complex(real.result, imaginary.result)
            return GridSolution(real.potential + 1j * imaginary.potential, real.energy + imaginary.energy, result)
        values = real_array(density, "the density is")
        if values.shape != self._shape:
            raise InputError(f"the density has the shape {values.shape}; give the plan's, {self._shape}")
        potential = np.empty(self._shape)
        with calling(execution) as caller:
            energy, field = _core.solve_on_grid(caller, self._plan, values, potential)
        return GridSolution(potential, energy, deferred_function(field))

    def __reduce__(self) -> tuple[Any, ...]:
        return GridPlan, (self._operator.space, self._shape, self._operator.kernel)

    def __repr__(self) -> str:
        return f"GridPlan({self._operator.space!r}, {self._shape}, {self._operator.kernel!r})"
