"""Potentials in a solvent."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from . import _core
from ._errors import InputError, expect
from ._execution import Execution, calling
from ._function import Function, functions_of
from ._source import SourceLike, Sources
from ._space import Space

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Solved(NamedTuple):
    result: Function
    reaction_energy: float
    n_iterations: int
    mean_removed: bool


class DielectricSolution(_Solved):
    """`reaction_energy` is half the integral of the source times the result's change from that in a vacuum.

    Beside the tuple's four entries it has that energy's estimated absolute error, and the `gradient` if it was asked for.
    """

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
        field, energy, n_steps, removed, error, slopes = _core.solve_dielectric(
            caller, space._space, given.recipes(caller), ions == "boltzmann", scale, with_gradient
        )
    result, *gradient = functions_of([field, *slopes], given.functions)
    solution = DielectricSolution(result, energy, n_steps, removed)
    solution.reaction_energy_error, solution.gradient = error, tuple(gradient)
    return solution
