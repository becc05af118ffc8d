"""Operators as the user describes them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from numbers import Real
from typing import Any

from . import _core
from ._callables import real_number
from ._errors import InputError


class Kernel:
    """Which operator, apart from any space.

    `2 * a` scales a kernel, `a + b` and `a - b` add two, and `a * b` applies b and then a.

    Args:
        spec: A job's `operator`, such as {"kind": "helmholtz", "mu": 2}.
        define: Further formulas and numbers that a radial kernel's formula may use.
    """

    def __init__(self, spec: Mapping[str, Any], define: Mapping[str, str | float] | None = None) -> None:
        self.__setstate__((dict(spec), dict(define or {})))

    @staticmethod
    def from_json(spec: str) -> Kernel:
        """From the same as JSON text."""
        try:
            return Kernel(json.loads(spec))
        except json.JSONDecodeError as error:
            raise InputError(f"the operator is not JSON: {error}") from None

    def __mul__(self, other: Kernel | float) -> Kernel:
        if isinstance(other, Kernel):
            return Kernel({"kind": "product", "factors": [self, other]})
        if not isinstance(other, Real):
            return NotImplemented
        return Kernel({**self._spec, "scale": float(self._spec.get("scale", 1)) * float(other)}, self._define)

    __rmul__ = __mul__

    def __neg__(self) -> Kernel:
        return self * -1

    def __add__(self, other: Kernel) -> Kernel:
        return Kernel({"kind": "sum", "terms": [self, other]}) if isinstance(other, Kernel) else NotImplemented

    def __sub__(self, other: Kernel) -> Kernel:
        return self + -other

    def __getstate__(self) -> tuple[dict[str, Any], dict[str, Any]]:
        return self._spec, self._define

    def __setstate__(self, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
        self._spec, self._define = state
        self._calls_python = False
        objects: dict[str, Any] = {}  # the arguments that JSON cannot hold
        for key, value in self._spec.items():
            if callable(value):
                self._calls_python = True
                objects[key] = lambda r, profile=value: real_number(profile(r))
            elif isinstance(value, (list, tuple)) and any(isinstance(it, Kernel) for it in value):
                parts = [it if isinstance(it, Kernel) else Kernel(it, self._define) for it in value]
                self._calls_python |= any(it._calls_python for it in parts)
                objects[key] = [it._kernel for it in parts]
        if objects:
            # Pickles name a radial kernel's callable "profile".
            arguments = {"formula" if key == "profile" else key: it for key, it in (self._spec | objects).items()}
            self._kernel: _core.Kernel = _core.Kernel.by_name(arguments.pop("kind", ""), arguments)
        else:
            self._kernel = _core.Kernel.from_spec(self._spec, {"define": self._define})

    def __repr__(self) -> str:
        return f"Kernel({self._spec!r}{f', {self._define!r}' if self._define else ''})"
