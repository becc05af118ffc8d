"""The kinds of operator. The ranges of their parameters are checked when an `Operator` is built."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core

__all__ = [
    "coulomb", "divergence_free", "fractional", "fractional_laplacian", "gaussians", "heat", "helmholtz", "hilbert",
    "poisson", "power", "radial",
]


class Kernel:
    """Which operator, apart from any space. `2 * kernel` scales one.

    Args:
        spec: A job's `operator`, such as {"kind": "helmholtz", "mu": 2}.
        define: Further formulas and numbers that a radial kernel's formula may use.
    """

    def __init__(self, spec: Mapping[str, Any], define: Mapping[str, str | float] | None = None) -> None:
        self.__setstate__((dict(spec), dict(define or {})))
        if "profile" not in spec:
            _core.check_kernel(self._spec, self._define)

    def __mul__(self, factor: float) -> Kernel:
        if not isinstance(factor, Real):
            return NotImplemented
        return Kernel({**self._spec, "scale": float(self._spec.get("scale", 1)) * float(factor)}, self._define)

    __rmul__ = __mul__

    def __neg__(self) -> Kernel:
        return self * -1

    def __getstate__(self) -> tuple[dict[str, Any], dict[str, Any]]:
        return self._spec, self._define

    def __setstate__(self, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
        self._spec, self._define = state

    def __repr__(self) -> str:
        return f"Kernel({self._spec!r}{f', {self._define!r}' if self._define else ''})"


def poisson() -> Kernel:
    """(-Δ)⁻¹: in free space 1/(4πr) in 3D, -ln(r)/(2π) in 2D and -|x|/2 in 1D."""
    return Kernel({"kind": "poisson"})


def coulomb() -> Kernel:
    """1/r, in 2D and 3D."""
    return Kernel({"kind": "coulomb"})


def helmholtz(mu: float) -> Kernel:
    """(-Δ + μ²)⁻¹"""
    return Kernel({"kind": "helmholtz", "mu": mu})


def fractional(alpha: float, mu: float = 0) -> Kernel:
    """(-Δ + μ²)^(-α)"""
    return Kernel({"kind": "fractional", "alpha": alpha, "mu": mu})


def fractional_laplacian(alpha: float) -> Kernel:
    """(-Δ)^α, for 0 < α < 1."""
    return Kernel({"kind": "fractional_laplacian", "alpha": alpha})


def power(exponent: float) -> Kernel:
    """r^(-exponent)"""
    return Kernel({"kind": "power", "exponent": exponent})


def heat(time: float) -> Kernel:
    """exp(time Δ)"""
    return Kernel({"kind": "heat", "time": time})


def gaussians(weights: ArrayLike, exponents: ArrayLike) -> Kernel:
    """The sum of weights[m] * exp(-exponents[m] r²)."""
    return Kernel({"kind": "gaussians", "weights": np.ravel(weights).tolist(), "exponents": np.ravel(exponents).tolist()})


def radial(profile: Callable[[float], Any] | str, define: Mapping[str, str | float] | None = None) -> Kernel:
    """A callable of the distance or a formula in r, which is fitted and verified when an `Operator` is built."""
    return Kernel({"kind": "radial", "profile" if callable(profile) else "formula": profile}, define)


def hilbert() -> Kernel:
    """The principal value of 1/(πx), in 1D."""
    return Kernel({"kind": "hilbert"})


def divergence_free() -> Kernel:
    """I - ∇Δ⁻¹∇· on vector fields, in 2D and 3D."""
    return Kernel({"kind": "divergence_free"})
