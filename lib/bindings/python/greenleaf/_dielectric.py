"""Potentials in a solvent."""

from __future__ import annotations

from typing import Literal, NamedTuple

from . import _core
from ._errors import InputError, expect
from ._execution import Execution, Unpack, calling
from ._function import Function, functions_of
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
    with calling(execution) as caller:
        density, medium, *salt = given.recipes(caller)
        field, slopes, energy, n_iterations, mean_removed, error = _core.solve_dielectric(
            caller, space._space, density, medium, salt[0] if salt else None, ions == "boltzmann", scale, with_gradient
        )
    result, *gradient = functions_of([field, *slopes], given.functions)
    return DielectricSolution(result, energy, n_iterations, mean_removed, error, tuple(gradient))
