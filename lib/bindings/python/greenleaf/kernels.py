"""The kinds of operator. The ranges of their parameters are checked when an `Operator` is built."""

from ._kinds import python_source as _python_source

# The build writes the same text to kernels.pyi, for editors and type checkers.
exec(compile(_python_source(), "<greenleaf.kernels>", "exec"))
