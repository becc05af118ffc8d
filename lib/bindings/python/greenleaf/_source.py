"""Functions as the user knows them, before any tree is chosen for them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Complex, Real
from typing import Any, Literal, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import ComplexValuesError, number_array, real_array
from ._callables import recipe_of
from ._complex import ComplexFunction, all_parts, complex_functions
from ._errors import InputError, expect, warn
from ._execution import Execution, Unpack, calling
from ._function import Function, components_of, field_of, functions_of, is_complex, number_of
from ._space import Space

SourceLike = Union["Source", Function, Callable[..., Any], str, "os.PathLike[str]", NDArray[Any], complex]
Result = TypeVar("Result")
Spin = Literal["total", "alpha", "beta", "difference"]
Units = Literal["bohr", "angstrom", "nm"]
NuclearCharges = Union[Mapping[str, float], ArrayLike]
Features = Sequence[Union[Mapping[str, Any], ArrayLike]]


def _as_in_a_job(features: Features) -> list[Mapping[str, Any]]:
    return [feature if isinstance(feature, Mapping) else {"at": feature} for feature in features]


class Source:
    """A function as you know it. Wherever one is taken, so is a callable, a `Function`, a formula as a string, an array
    of samples, a `pathlib.Path` or a number.

    Args:
        value: Any of those. A callable takes one argument for each axis, as in `lambda x, y, z: ...`. It gets flat
            arrays of coordinates, or single numbers if it cannot take arrays. A compiled one, from numba's `cfunc` or
            ctypes, runs on all threads.
        features: The places of a callable's or a formula's narrow peaks, which samples could miss. Each is a point,
            or {"at": point, "width": number}.
    """

    # The kind, and its details. A source makes a recipe anew for each call, so that threads can share it.
    _kind: Literal["callable", "description", "samples", "file", "function", "product", "sum", "molecule", "points"]
    _details: tuple[Any, ...]
    _contents: _core.Recipe | None = None

    # So that an array times a source is an error, and not an array of them.
    __array_ufunc__ = None

    def __init__(self, value: SourceLike, features: Features = ()) -> None:
        if callable(value) and not isinstance(value, Function):
            self._kind, self._details = "callable", (value, _as_in_a_job(features))
        elif isinstance(value, (str, Real)):
            vars(self).update(vars(Source.formula(value if isinstance(value, str) else repr(float(value)), features=features)))
        elif isinstance(value, complex):
            vars(self).update(vars(Source(1.0, features) * value))
        elif len(features) > 0:
            raise InputError("only a callable or a formula takes features; other sources need none")
        elif isinstance(value, Function):
            self._kind, self._details = "function", (value,)
        elif isinstance(value, Source):
            vars(self).update(vars(value))
        elif isinstance(value, (np.ndarray, os.PathLike)):
            vars(self).update(vars(Source.samples(value) if isinstance(value, np.ndarray) else Source.file(value)))
        else:
            raise TypeError(
                f"the source is a {type(value).__name__}; give a callable, a formula, an array, a path, a Function or "
                "a Source"
            )

    @staticmethod
    def _of(kind: Any, *details: Any) -> Source:
        source = Source.__new__(Source)
        source._kind, source._details = kind, details
        return source

    @staticmethod
    def batch(function: Callable[[NDArray[np.float64]], Any], features: Features = ()) -> Source:
        """From a callable of one array, which has a row of coordinates for each point."""
        return Source(lambda *columns: function(np.column_stack(columns)), features)

    @staticmethod
    def formula(text: str, define: Mapping[str, str | float] | None = None, features: Features = ()) -> Source:
        """A formula in x, y, z and r, such as "exp(-2*r)". Its narrow peaks are found without hints.

        `define` names further formulas and numbers that `text` may use.
        """
        return Source._of("description", {"formula": text, "features": _as_in_a_job(features)}, dict(define or {}))

    @staticmethod
    def gaussians(
        at: ArrayLike, exponent: ArrayLike, *, amplitude: ArrayLike | None = None, charge: ArrayLike | None = None
    ) -> Source:
        """The sum of amplitude * exp(-exponent |x - at|^2), wrapped around periodic axes.

        The last axis of `at` holds a point, and the arguments broadcast. Give either `amplitude`, the value at the
        centre, or `charge`, the integral over all space.
        """
        if (amplitude is None) == (charge is None):
            raise InputError("give either amplitude, the value at the centre, or charge, the integral over all space")
        name, size = ("charge", charge) if amplitude is None else ("amplitude", amplitude)
        centres = np.atleast_1d(real_array(at, "at is"))
        numbers = real_array(exponent, "exponent is"), real_array(size, f"{name} is")
        try:
            *places, exponents, sizes = (it.ravel().tolist() for it in np.broadcast_arrays(*np.moveaxis(centres, -1, 0), *numbers))
        except ValueError:
            raise InputError(
                f"at, exponent and {name} have the shapes {centres.shape}, {numbers[0].shape} and {numbers[1].shape}; "
                "give a row of coordinates and one of each number for each Gaussian"
            ) from None
        terms = [{"at": place, "exponent": a, name: s} for place, a, s in zip(zip(*places), exponents, sizes)]
        return Source._of("description", {"gaussians": terms}, {})

    @staticmethod
    def points(at: ArrayLike | str | os.PathLike[str], charges: ArrayLike = 1, *, units: Units | None = None) -> Source:
        """Point charges, for `apply_at`. They may be added to any other source.

        `at` has a row of coordinates for each, or names a .npy file, a table or a PQR file, whose rows end with the
        charge. `units` are those of a file's lengths, which then become bohr.
        """
        if isinstance(at, (str, os.PathLike)):
            source = Source._of("points", {"file": os.path.abspath(at), "units": units})
        else:
            rows, sizes = real_array(at, "at is"), number_array(charges, "the charges are")
            rows = rows.reshape(-1, 1) if rows.ndim < 2 else rows
            if rows.ndim != 2 or sizes.shape not in ((), rows.shape[:1]):
                raise InputError(f"at and charges have the shapes {rows.shape} and {sizes.shape}; give a row for each charge")
            source = Source._of("points", rows.copy(), np.array(np.broadcast_to(sizes, len(rows))))
        source._charges()
        return source

    def _charges(self) -> _core.Recipe:
        if self._contents is None and len(self._details) == 1:
            self._contents = _core.Recipe.from_point_file(*self._details)
        if self._contents is None:
            rows, charges = self._details
            self._contents = _core.Recipe.from_points(rows, np.ascontiguousarray(charges.real))
            if np.iscomplexobj(charges):
                self._contents = _core.Recipe.with_imaginary(self._contents, _core.Recipe.from_points(rows, charges.imag.copy()))
        return self._contents

    def _points(self) -> list[_core.Recipe]:
        """The point charges among its terms."""
        return [it._charges() for it in (self._details[1:] if self._kind == "sum" else [self]) if it._kind == "points"]

    @property
    def places(self) -> NDArray[np.float64]:
        """A row for each point charge in the source, in their order."""
        found = self._points()
        rows = [np.asarray(_core.places([it])).reshape(-1, 3)[:, : found[0].dimension] for it in found]
        return np.concatenate(rows) if rows else np.empty((0, 3))

    @staticmethod
    def samples(values: ArrayLike) -> Source:
        """The smooth interpolant of `values[i, j, k]` at x[i], y[j], z[k].

        The samples span the box evenly, with both ends of each axis except the upper end of a periodic one.
        """
        array = number_array(values, "the samples are")
        if np.iscomplexobj(array):
            return Source.sum([array.real, array.imag], [1, 1j])
        return Source._of("samples", array.copy())

    @staticmethod
    def file(
        path: str | os.PathLike[str],
        *,
        units: Units | None = None,
        component: int | None = None,
        orbital: int | Literal["homo", "lumo"] | None = None,
        spin: Spin | None = None,
        charge: float | None = None,
        nuclear_charges: NuclearCharges | None = None,
        density: str | None = None,
        **execution: Unpack[Execution],
    ) -> Source:
        """The contents of a .cube, .npy or .glf file, or the density of a Molden or fchk file, which is read at once.

        `units` overrides those that a cube declares, and `component` picks one of several functions, counted from 1.
        `orbital` picks a molecule's orbital in place of its density, and `spin` the spin of either. `charge`,
        `nuclear_charges` and `density` give what a file does not state, as in `Molecule.read`.
        """
        choice = {"units": units, "component": component, "orbital": orbital, "spin": spin}
        opened = {"charge": charge, "nuclear_charges": nuclear_charges, "density": density}
        source = Source._of("file", {"file": os.path.abspath(path), **choice, **opened})
        with calling(execution) as caller:
            source._read(caller)
        return source

    def _read(self, caller: _core.Caller) -> _core.Recipe:
        if self._contents is None and self._kind == "molecule":
            self._contents = self._details[0]._part(caller, self._details[1])
        if self._contents is None:
            components = _core.Recipe.from_file(caller, self._details[0])
            if len(components) > 1:
                raise InputError(f"{self._details[0]['file']}: this is a vector field; give a component, or use load")
            self._contents = components[0]
        return self._contents

    @property
    def domain(self) -> dict[str, Any]:
        """The box and the walls of a file, a molecule or a function, as in `Space(**source.domain, tolerance=1e-5)`."""
        with calling({}) as caller:
            if self._kind in ("file", "molecule"):
                return dict(self._read(caller).domain())
            if functions := self._functions():
                return functions[0].space.domain
            if self._kind == "sum" and any(it._kind in ("file", "molecule") for it in self._details[1:]):
                return dict(self._recipe(caller, 3).domain())
        raise InputError("only a file, a molecule or a function has a domain of its own; give the box yourself")

    def _recipe(self, caller: _core.Caller, dimension: int, as_complex: bool = False) -> _core.Recipe:
        """With `as_complex`, callables may return complex numbers."""
        first, last = self._details[0], self._details[-1]
        match self._kind:
            case "callable":
                return recipe_of(caller, first, dimension, last, as_complex)
            case "description":
                return _core.Recipe.from_description(dimension, first, {"define": last})
            case "samples":
                return _core.Recipe.from_samples(first)
            case "points":
                return self._charges()
            case "function" if isinstance(first, ComplexFunction):
                return _core.Recipe.from_complex_function(first._parts)
            case "function":
                return _core.Recipe.from_function(first._field)
            case "product" if isinstance(last, ComplexFunction):
                return _core.Recipe.complex_times(first._recipe(caller, dimension, as_complex), last._parts)
            case "product":
                return _core.Recipe.times(first._recipe(caller, dimension, as_complex), last._field)
            case "sum":
                return _core.Recipe.sum(list(first), [it._recipe(caller, dimension, as_complex) for it in self._details[1:]])
        return self._read(caller)

    def _functions(self) -> list[Function]:
        """The functions that it is made from."""
        nested = [function for it in self._details if isinstance(it, Source) for function in it._functions()]
        return nested + [it for it in self._details if isinstance(it, Function)]

    @staticmethod
    def sum(terms: Iterable[SourceLike], factors: ArrayLike | None = None) -> Source:
        """The sum of factors[i] * terms[i], which + and - also make. It is resolved in one pass, as far as it needs."""
        sources = [Source(term) for term in terms]
        numbers = [1.0] * len(sources) if factors is None else number_array(factors, "the factors are").ravel().tolist()
        if not sources or len(numbers) != len(sources):
            raise InputError(f"found {len(numbers)} factor(s) and {len(sources)} term(s); give as many of each, and at least one")
        flat_factors: list[complex] = []
        flat_terms: list[Source] = []
        for number, source in zip(numbers, sources):
            own, *inner = source._details if source._kind == "sum" else ((1.0,), source)
            flat_factors += [number * factor for factor in own]
            flat_terms += inner
        return Source._of("sum", tuple(flat_factors), *flat_terms)

    def __add__(self, other: SourceLike) -> Source:
        return Source.sum([self, other])

    __radd__ = __add__

    def __sub__(self, other: SourceLike) -> Source:
        return Source.sum([self, other], [1, -1])

    def __rsub__(self, other: SourceLike) -> Source:
        return Source.sum([other, self], [1, -1])

    def __neg__(self) -> Source:
        return self * -1

    def times(self, function: Function) -> Source:
        """The pointwise product, which * also makes. A singular potential times an orbital costs only what that needs."""
        return Source._of("product", self, expect(function, Function, "the factor"))

    def __mul__(self, other: Function | complex) -> Source:
        if isinstance(other, Function):
            return self.times(other)
        if isinstance(other, (float, int, complex, Complex)):
            return Source.sum([self], [number_of(other)])
        return NotImplemented

    __rmul__ = __mul__

    def __getstate__(self) -> tuple[Any, ...]:
        return (self._kind, *self._details)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._kind, self._details = state[0], state[1:]

    def __repr__(self) -> str:
        first = self._details[0]
        match self._kind:
            case "description":
                text = repr(first["formula"]) if "formula" in first else f"{len(first['gaussians'])} Gaussian(s)"
            case "samples":
                text = f"samples of the shape {first.shape}"
            case "points":
                text = f"{len(self.places)} point charge(s)"
            case "file":
                text = repr(first["file"])
            case "product":
                text = f"{first!r} times {self._details[1]!r}"
            case "sum":
                text = f"a sum of {len(first)} term(s)"
            case "molecule":
                text = f"{first!r}, {self._details[1] or 'its nuclei'}"
            case _:
                text = repr(first)
        return f"<Source from {text}>"


class Sources:
    """The sources of one call."""

    def __init__(self, values: Sequence[SourceLike], space: Space | int) -> None:
        """`space` may be just its dimension."""
        self._sources = [Source(value) for value in values]
        self._dimension = space if isinstance(space, int) else space.dimension
        self.functions = [function for source in self._sources for function in source._functions()]

    @staticmethod
    def of_field(value: SourceLike | Sequence[SourceLike], space: Space, more: Sequence[SourceLike] = ()) -> Sources:
        """From one source, or from a list with one for each axis, and then any `more`."""
        if not isinstance(value, (list, tuple)):
            return Sources([value, *more], space)  # type: ignore[list-item]
        if len(value) != space.dimension:
            raise InputError(
                f"found a list of {len(value)}; a vector field has a source for each of the {space.dimension} axes. For "
                "many sources use apply_to_each, and for samples an array"
            )
        return Sources([*value, *more], space)

    def recipes(self, caller: _core.Caller) -> list[_core.Recipe]:
        return [source._recipe(caller, self._dimension) for source in self._sources]

    def run(self, execution: Execution, work: Callable[[_core.Caller, list[_core.Recipe], bool], Result]) -> Result:
        """`work(caller, recipes, is_complex)`. Only its values tell that a callable is complex, so that takes two tries."""

        def attempt(as_complex: bool) -> Result:
            with calling(execution) as caller:
                recipes = [source._recipe(caller, self._dimension, as_complex) for source in self._sources]
                return work(caller, recipes, any(it.is_complex for it in recipes))

        try:
            return attempt(False)
        except ComplexValuesError:
            return attempt(True)


def project(space: Space, source: SourceLike, **execution: Unpack[Execution]) -> Function:
    """`source` as a `Function`, to the accuracy of `space`. It also moves a function to another space on the same box."""
    sources = Sources([source], expect(space, Space, "space"))

    def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> Function:
        if has_complex:
            return complex_functions([_core.project_complex(caller, space._space, recipes[0])], sources.functions)[0]
        return functions_of([_core.project(caller, space._space, recipes[0])], sources.functions)[0]

    return sources.run(execution, work)


@dataclass(frozen=True)
class MeasuredError:
    """A distance in each norm, relative to the exact function's size. `h1` is there if that is the space's norm."""

    l2: float
    max: float
    h1: float | None
    warnings: list[str]


def measure_error(
    result: Function | Sequence[Function], exact: SourceLike | Sequence[SourceLike], **execution: Unpack[Execution]
) -> MeasuredError:
    """The distance from a function or a vector field to `exact`, which is resolved a hundred times as accurately."""
    components = components_of(result)
    sources = Sources.of_field(exact, expect(components[0], Function, "the result").space)

    def work(caller: _core.Caller, recipes: list[_core.Recipe], has_complex: bool) -> MeasuredError:
        if has_complex or is_complex(*components):
            return MeasuredError(*_core.measure_complex_error(caller, all_parts(components), recipes))
        return MeasuredError(*_core.measure_error(caller, [field_of(it) for it in components], recipes))

    error = sources.run(execution, work)
    warn(error.warnings)
    return error
