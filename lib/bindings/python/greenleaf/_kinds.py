"""The functions of `greenleaf.kernels`, from the library's table of the kinds of operator.

tools/generate makes their stub and their C++ twins from this too, so it needs no other module of the package.
"""

from collections.abc import Iterator
from typing import NamedTuple

from . import _core


class Form(NamedTuple):
    """How a function takes a parameter. "{}" stands for the parameter's name."""

    name: str
    python_type: str
    python_value: str
    cpp_type: str
    cpp_value: str


# In the order of the library's `Parameter::Type`.
FORMS = [
    Form("{}", "float", "{}", "double", "{}"),
    Form("{}", "ArrayLike", "np.ravel({}).tolist()", "std::vector<double>", "std::move({})"),
    Form("profile", "Callable[[float], Any] | str", "{}", "std::function<double(double)>", "std::move({})"),
    Form("{}", "Iterable[Kernel]", "list({})", "std::vector<Kernel>", "std::move({})"),
    Form("{}", "complex", "{}", "std::complex<double>", "{}"),
]
PROFILE, FORMULA = FORMS[2], Form("text", "str", "{}", "std::string_view", "Kernel::Argument::formula({}, defines)")


class Maker(NamedTuple):
    """A function that makes a kernel, with the name and the form of each of its parameters."""

    name: str
    kind: _core.Kind
    parameters: list[tuple[str, Form, _core.Parameter]]


def makers() -> Iterator[Maker]:
    """One for each kind. A kind that takes a function of the distance has a second, for a formula."""
    for kind in _core.all_kinds():
        forms = [(FORMS[it.type], it) for it in sorted(kind.parameters, key=lambda it: it.default is not None)]
        yield Maker(kind.name, kind, [(form.name.format(it.name), form, it) for form, it in forms])
        if any(form is PROFILE for form, _ in forms):
            forms = [(FORMULA if form is PROFILE else form, it) for form, it in forms]
            yield Maker(f"{kind.name}_formula", kind, [(form.name.format(it.name), form, it) for form, it in forms])


def python_source() -> str:
    """The text of the module."""
    text = "from collections.abc import Callable, Iterable, Mapping\nfrom typing import Any\n\nimport numpy as np\n"
    text += "from numpy.typing import ArrayLike\n\nfrom ._kernel import Kernel as Kernel\n\n"
    text += f"__all__ = {[maker.name for maker in makers()]}\n"
    for name, kind, parameters in makers():
        signature, spec, notes, define = [], [f"'kind': {kind.name!r}"], [], ""
        for own, form, parameter in parameters:
            signature.append(f"{own}: {form.python_type}{'' if parameter.default is None else f' = {parameter.default}'}")
            spec.append(f"{parameter.name!r}: {form.python_value.format(own)}")
            notes.append(f"{own}: {parameter.description}.")
        if any(form in (PROFILE, FORMULA) for _, form, _ in parameters):
            signature.append("define: Mapping[str, str | float] | None = None")
            notes.append("define: further formulas and numbers that a formula in r may use.")
            define = ", define"
        doc = f"This kernel is {kind.description}." + "\n    ".join(["\n\nArgs:", *notes] if notes else [])
        text += f"\n\ndef {name}({', '.join(signature)}) -> Kernel:\n    {doc!r}\n"
        text += f"    return Kernel({{{', '.join(spec)}}}{define})\n"
    return text
