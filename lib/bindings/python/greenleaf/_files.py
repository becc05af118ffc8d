"""Files and jobs."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import points_of
from ._complex import all_parts, complex_functions
from ._errors import InputError, expect, warn
from ._execution import Execution, Unpack, calling
from ._function import Function, components_of, field_of, functions_of, is_complex
from ._source import Source


def save(
    function: Function | Sequence[Function],
    file: str | os.PathLike[str],
    *,
    points: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    slice: Mapping[str, float] | None = None,
    title: str | None = None,
    digits: int | None = None,
    range: tuple[float, float] | None = None,
    part: Literal["real", "imaginary", "modulus", "phase"] | None = None,
    like: Source | None = None,
    probes: ArrayLike | None = None,
    **execution: Unpack[Execution],
) -> None:
    """Writes a function or a vector field, whole or not at all.

    The extension picks the format: .glf holds the function exactly; .cube, .xsf, .npy, .vti, .csv and a file named
    LOCPOT hold its values on a grid; .svg and .png are pictures.

    Args:
        points, lower, upper: The grid's counts and corners.
        slice, title, range: Of a picture. {"z": 0.5} is a plane, and the range has the lowest and the highest value.
        digits: Of a cube's values, if not Gaussian's six in fixed columns.
        part: What the file gets of a complex function, in place of both of its parts.
        like: A source from a file, whose grid and atoms are then the default.
        probes: The points of a .csv file that is given no grid.
    """
    components = components_of(function)
    fields = all_parts(components) if is_complex(*components) else [field_of(it) for it in components]
    dimension = components[0].space.dimension
    output = {"file": file, "points": points, "lower": lower, "upper": upper, "slice": slice, "title": title, "digits": digits}
    output |= {"range": range, "part": part}
    rows = np.empty(0) if probes is None else points_of((probes,), dimension)
    with calling(execution) as caller:
        layout = None if like is None else expect(like, Source, "like")._recipe(caller, dimension)
        _core.save(caller, fields, output, layout, rows, is_complex(*components))


def load(file: str | os.PathLike[str], **execution: Unpack[Execution]) -> Any:
    """The function in a .glf file, in the space that it was saved from, or a tuple of them for a vector field."""
    with calling(execution) as caller:
        fields, are_parts = _core.load(caller, os.fsencode(file))
    components = complex_functions(_core.paired(fields)) if are_parts else functions_of(fields)
    return components[0] if len(components) == 1 else tuple(components)


def load_vector_field(file: str | os.PathLike[str], **execution: Unpack[Execution]) -> tuple[Function, ...]:
    """The same for a file that must hold a function for each axis."""
    components = components_of(load(file, **execution))
    if len(components) != components[0].space.dimension:
        raise InputError(f"{file}: this is a scalar function; read it with load")
    return tuple(components)


def _report_of(text: str) -> dict[str, Any]:
    report = dict(json.loads(text))
    warn(report["warnings"])
    return report


def run_job(job: str, folder: str | os.PathLike[str] = "", **execution: Unpack[Execution]) -> dict[str, Any]:
    """As `run`, for a job that is given as JSON text."""
    with calling(execution) as caller:
        return _report_of(_core.run_job(caller, expect(job, str, "the job"), os.fsencode(folder)))


def run(
    job: Mapping[str, Any] | str | os.PathLike[str],
    *,
    folder: str | os.PathLike[str] = "",
    **execution: Unpack[Execution],
) -> dict[str, Any]:
    """Solves a job, writes its outputs and returns its report, as `greenleaf run --json` does.

    Args:
        job: A dict, in which arrays and paths may stand for lists and text; or the path of a JSON file.
        folder: What the paths in a dict are relative to. Those in a file are relative to that file.
    """
    if not isinstance(job, (Mapping, str, os.PathLike)):
        raise TypeError(f"the job is a {type(job).__name__}; give a dict, or the path of a JSON file")
    with calling(execution) as caller:
        return _report_of(_core.run(caller, job, os.fsencode(folder)))
