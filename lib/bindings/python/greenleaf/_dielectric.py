"""Potentials in a solvent."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from . import _core
from ._complex import from_parts
from ._errors import InputError, expect
from ._execution import Execution, Unpack
from ._function import Function
from ._source import SourceLike, Sources
from ._space import Space


class DielectricSolution(NamedTuple):
    """`reaction_energy` is half the integral of the source times the result's change from that in a vacuum.

    `reaction_energy_error` is its estimated absolute error. `gradient` is empty unless it was asked for.
    """

    result: Function
    reaction_energy: float
    n_iterations: int
    mean_removed: bool
    reaction_energy_error: float = 0
    gradient: tuple[Function, ...] = ()


def solve_dielectric(
    space: Space,
    source: SourceLike,
    *,
    permittivity: SourceLike,
    screening: SourceLike | None = None,
    ions: Literal["linear", "boltzmann"] = "linear",
    scale: float = 1,
    with_gradient: bool = False,
    **execution: Unpack[Execution],
) -> DielectricSolution:
    """Solves -div(permittivity grad u) + screening * u = scale * source. Boltzmann's ions put sinh u for that u.

    Both coefficients must be smooth, and constant on the free walls. `with_gradient` adds the gradient, each
    of whose components meets the tolerance.
    """
    if ions not in ("linear", "boltzmann"):
        raise InputError(f"ions is {ions!r}; give 'linear' or 'boltzmann'")
    given = Sources([source, permittivity, *([] if screening is None else [screening])], expect(space, Space, "space"))

    def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> tuple[Any, ...]:
        density, medium, *salt = recipes
        parts = _core.Recipe.parts_of(density) if density.is_complex else [density]
        return _core.solve_dielectric(caller, space._space, parts, medium, salt[0] if salt else None, ions == "boltzmann", scale, with_gradient)

    fields, slopes, energy, n_iterations, mean_removed, error = given.run(execution, work)
    (result,) = from_parts(fields, len(fields) == 2, given.functions)
    gradient = from_parts(slopes, len(fields) == 2, [*given.functions, result])
    return DielectricSolution(result, energy, n_iterations, mean_removed, error, tuple(gradient))
