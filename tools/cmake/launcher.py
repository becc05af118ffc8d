#!python
"""The `greenleaf` command of a wheel. The program itself lies in the package, beside its libraries."""

import os
import signal
import sys
from importlib.metadata import distribution

# Python ignores these, and the program would inherit that.
for number in (signal.SIGPIPE, signal.SIGXFSZ):
    signal.signal(number, signal.SIG_DFL)
os.execv(str(distribution("greenleaf").locate_file("greenleaf/greenleaf")), sys.argv)
