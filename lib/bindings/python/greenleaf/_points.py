"""An operator's values at points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, points_of, real_array
from ._errors import InputError, expect, warn
from ._execution import Execution, Unpack
from ._kernel import Kernel
from ._source import Source, SourceLike, Sources


class ValuesAt(NamedTuple):
    """What an operator gives at points.

    Attributes:
        values: One for each point, or for a vector field a row.
        gradients: With one more axis, if they were asked for.
        errors, gradient_errors: The estimated absolute error at each point.
        error_estimate: The larger of the values' and the gradients' relative errors.
    """

    values: Array
    gradients: Array | None
    errors: Array
    gradient_errors: Array | None
    error_estimate: float
    mean_removed: bool
    n_components: int


def _dimension_of(sources: list[Source], points: ArrayLike | None, domain: Mapping[str, Any] | None) -> int:
    known = [it.dimension for source in sources for it in source._points()]
    known += [it.space.dimension for source in sources for it in source._functions()]
    known += [np.size(domain[key]) for key in ("lower", "upper") if domain and key in domain]
    shape = real_array(points, "the points are").shape if points is not None and not known else ()
    return known[0] if known else shape[-1] if shape and 1 <= shape[-1] <= 3 else 1


def _joined(real: Any, imaginary: Any) -> ValuesAt:
    has_gradients = real.gradients is not None
    return ValuesAt(
        real.values + 1j * imaginary.values,
        real.gradients + 1j * imaginary.gradients if has_gradients else None,
        np.hypot(real.errors, imaginary.errors),
        np.hypot(real.gradient_errors, imaginary.gradient_errors) if has_gradients else None,
        max(real.error_estimate, imaginary.error_estimate),
        real.mean_removed,
        real.n_components,
    )


def apply_at(
    kernel: Kernel | Mapping[str, Any],
    source: SourceLike | Sequence[SourceLike],
    points: ArrayLike | None = None,
    *,
    domain: Mapping[str, Any] | None = None,
    norm: Literal["l2", "max"] = "l2",
    with_gradient: bool = False,
    **execution: Unpack[Execution],
) -> ValuesAt:
    """The kernel on a source at `points`, to a `tolerance` that is by default 1e-6 and holds over those points.

    Args:
        source: Point charges, any other source, or their sum; or a list with one for each axis.
        points: An array whose last axis holds a point. By default the point charges' own places. At a point charge,
            that one's own term is left out.
        domain: As `Space.domain`. Points, Gaussians, molecules, functions and most files need none. Points may lie
            beyond its free walls.
        norm: The root mean square over the points, or the largest.
    """
    chosen = Kernel(kernel) if isinstance(kernel, Mapping) else expect(kernel, Kernel, "kernel", ", such as kernels.poisson()")
    is_list = isinstance(source, (list, tuple))
    given: Any = source
    sources = [Source(it) for it in (given if is_list else [given])]
    dimension = _dimension_of(sources, points, domain)
    if points is None and not any(it._points() for it in sources):
        raise InputError("the source has no point charges; give the points at which the values are wanted")

    def on_real(caller: _core.Caller, recipes: list[_core.Recipe], rows: Array) -> ValuesAt:
        count, values, slopes, errors, slope_errors, estimate, mean_removed, own_warnings = _core.apply_at(
            caller, chosen._kernel, recipes, rows, {"domain": domain, "norm": norm}, with_gradient
        )
        warnings.extend(own_warnings)
        places = rows.shape[:-1]
        shape = (*places, count) if count > 1 or (is_list and len(sources) == 1) else places
        return ValuesAt(
            np.asarray(values).reshape(shape),
            np.asarray(slopes).reshape(*shape, dimension) if with_gradient else None,
            np.asarray(errors).reshape(places),
            np.asarray(slope_errors).reshape(places) if with_gradient else None,
            estimate,
            mean_removed,
            count,
        )

    def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> ValuesAt:
        rows = points_of((np.asarray(_core.places(recipes)).reshape(-1, 3)[:, :dimension] if points is None else points,), dimension)
        if not has_complex:
            return on_real(caller, recipes, rows)
        return _joined(*(on_real(caller, list(alike), rows) for alike in zip(*map(_core.Recipe.parts_of, recipes))))

    warnings: list[str] = []
    found = Sources(sources, dimension).run(execution, work)
    warn(warnings)
    return found
