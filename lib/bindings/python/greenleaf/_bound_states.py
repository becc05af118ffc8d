"""The lowest states of a potential."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from . import _core
from ._complex import complex_functions
from ._errors import InputError, expect
from ._execution import Execution, Unpack, calling
from ._function import Function, functions_of
from ._source import Source, SourceLike, Sources
from ._space import Space


class _Pair(NamedTuple):
    energy: float
    function: Function


class BoundState(_Pair):
    """The pair of an energy and its normalised state. `energy_error` estimates the energy's absolute error."""

    energy_error: float = 0


class BoundStateStep(NamedTuple):
    """Where the iteration stands, with an energy and a residual for each state."""

    number: int
    energies: list[float]
    residuals: list[float]


def bound_states(
    space: Space,
    potential: SourceLike | None = None,
    *,
    nuclei: Iterable[tuple[float, ArrayLike] | Mapping[str, Any]] | None = None,
    n_states: int = 1,
    max_steps: int = 2000,
    on_step: Callable[[BoundStateStep], object] | None = None,
    **execution: Unpack[Execution],
) -> list[BoundState]:
    """The lowest states of -Δ/2 + V, orthonormal and in ascending order.

    The space's tolerance is for each energy; a state is accurate to about its square root. V is either `potential`, or
    that of point `nuclei`, each a pair of a charge and a place. `on_step` is called after each step.
    """
    if (potential is None) == (nuclei is None):
        raise InputError("give either a potential or nuclei")
    return _states(space, potential, nuclei, (n_states, max_steps), on_step, False, execution)


def bloch_states(
    space: Space,
    potential: SourceLike,
    *,
    n_states: int = 1,
    max_steps: int = 2000,
    on_step: Callable[[BoundStateStep], object] | None = None,
    **execution: Unpack[Execution],
) -> list[BoundState]:
    """As `bound_states`, in a space whose axes are all periodic, at its Bloch vector. The states are complex."""
    return _states(space, Source(potential), None, (n_states, max_steps), on_step, True, execution)


def _states(
    space: Space,
    potential: SourceLike | None,
    nuclei: Iterable[Any] | None,
    limits: tuple[int, int],
    on_step: Callable[[BoundStateStep], object] | None,
    is_complex: bool,
    execution: Execution,
) -> list[BoundState]:
    sources = Sources([] if potential is None else [potential], expect(space, Space, "space"))
    listed = [it if isinstance(it, Mapping) else dict(zip(("charge", "at"), it)) for it in nuclei or ()]

    def tell(number: int, energies: list[float], residuals: list[float]) -> None:
        if on_step is not None:
            on_step(BoundStateStep(number, energies, residuals))

    with calling(execution) as caller:
        recipe = None if potential is None else sources.recipes(caller)[0]
        energies, fields, errors = _core.bound_states(caller, space._space, recipe, {"nuclei": listed}, *limits, tell, is_complex)
    made_from = sources.functions
    functions = complex_functions(_core.paired(fields), made_from) if is_complex else functions_of(fields, made_from)
    states = [BoundState(*state) for state in zip(energies, functions)]
    for state, error in zip(states, errors):
        state.energy_error = error
    return states
