"""Waves that meet a smooth scatterer."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._complex import complex_functions
from ._errors import expect
from ._execution import Execution, Unpack
from ._function import Function
from ._source import SourceLike, Sources
from ._space import Space


@dataclass(frozen=True)
class Scattering:
    """The whole wave, and what is seen of it from afar. The errors are estimates, and absolute.

    Attributes:
        far_field: The scattering amplitude in each direction that was asked for.
        cross_section: That of extinction, if there is an incident wave.
    """

    result: Function
    far_field: NDArray[np.complex128]
    far_field_error: float
    cross_section: float
    cross_section_error: float
    iterations: int


def scatter(
    space: Space,
    wavenumber: complex,
    contrast: SourceLike | None = None,
    *,
    source: SourceLike | None = None,
    incident: ArrayLike | None = None,
    far_field: ArrayLike | None = None,
    **execution: Unpack[Execution],
) -> Scattering:
    """Solves -Δu - wavenumber² (1 + contrast) u = source, where u less the incident wave is outgoing.

    `incident` is the direction of a plane wave of amplitude 1, and `far_field` has a row for each direction in which
    the scattering amplitude is wanted.
    """
    sources = Sources([it for it in (contrast, source) if it is not None], expect(space, Space, "space"))
    incidence = {"wavenumber": wavenumber, "incident": incident, "far_field": far_field}

    def work(caller: _core.Caller, recipes: list[_core.Recipe], _: bool) -> Scattering:
        given = None if contrast is None else recipes[0], None if source is None else recipes[-1]
        found = _core.scatter(caller, space._space, incidence, *given)
        return Scattering(complex_functions([found[0]], sources.functions)[0], np.array(found[1], complex), *found[2:])

    return sources.run(execution, work)
