"""Green's functions in 1 to 3 dimensions, applied adaptively to a given tolerance.

>>> space = Space(lower=[-12] * 3, upper=[12] * 3, tolerance=1e-6)
>>> density = lambda x, y, z: np.exp(-2 * np.sqrt(x**2 + y**2 + z**2)) / np.pi
>>> potential = Operator(space, kernels.coulomb())(density)
>>> energy = 0.5 * dot(project(space, density), potential)

Each call that can take long also takes the keyword arguments of `execution`.
"""

from . import _core, kernels
from ._bound_states import BoundState, BoundStateStep, bloch_states, bound_states
from ._calculus import (
    derivative,
    divergence,
    divide,
    dot,
    gradient,
    integral,
    limit_depth,
    linear_combination,
    map,
    multiply,
    norm,
    plane_average,
    truncate,
)
from ._coefficients import Leaves, WaveletCoefficients, from_leaves, leaves, wavelet_coefficients
from ._complex import ComplexFunction, conj, squared_modulus
from ._core import Trace
from ._dielectric import DielectricSolution, solve_dielectric
from ._errors import AccuracyWarning, Cancelled, Error, InputError, ToleranceError
from ._execution import Progress, execution
from ._files import load, load_vector_field, run, run_job, save
from ._function import Function
from ._kernel import Kernel
from ._molecule import Atom, Esp, Molecule, Shell, esp, save_esp
from ._operator import GridPlan, GridSolution, Operator, Solution
from ._points import ValuesAt, apply_at
from ._scattering import Scattering, scatter
from ._scf import ScfResult, ScfStep, scf
from ._sets import Accelerator, apply_each, combine, inner_products, kinetic_matrix, orthonormalize, project_each
from ._source import MeasuredError, Source, measure_error, project
from ._space import Space

__version__: str = _core.version


def version() -> str:
    """The library's version, as "major.minor.patch"."""
    return __version__


__all__ = [
    "Accelerator", "AccuracyWarning", "Atom", "BoundState", "BoundStateStep", "Cancelled", "ComplexFunction",
    "DielectricSolution", "Error", "Esp", "Function", "GridPlan", "GridSolution", "InputError", "Kernel", "Leaves",
    "MeasuredError", "Molecule", "Operator", "Progress", "Scattering", "ScfResult", "ScfStep", "Shell", "Solution",
    "Source", "Space", "ToleranceError", "Trace", "ValuesAt", "WaveletCoefficients", "apply_at", "apply_each",
    "bloch_states", "bound_states", "combine", "conj", "derivative", "divergence", "divide", "dot", "esp",
    "execution", "from_leaves", "gradient", "inner_products", "integral", "kernels", "kinetic_matrix", "leaves",
    "limit_depth", "linear_combination", "load", "load_vector_field", "map", "measure_error", "multiply", "norm",
    "orthonormalize", "plane_average", "project", "project_each", "run", "run_job", "save", "save_esp", "scatter",
    "scf", "solve_dielectric", "squared_modulus", "truncate", "version", "wavelet_coefficients",
]

# Pickles and tracebacks then name nothing private.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
