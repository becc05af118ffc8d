"""How a call runs: its threads, its progress and its end."""

from __future__ import annotations

import atexit
import operator
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple, TypedDict

from . import _core
from ._core import Trace
from ._errors import Cancelled, InputError, expect

if TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:
    Unpack = None  # It appears only in annotations, and Python 3.10 lacks it.

QUIET_SECONDS = 0.5  # A shorter call shows no progress.
SECONDS_TO_STOP = 2  # An exit waits this long for the calls of daemon threads.


class Progress(NamedTuple):
    """Where a call stands. An adaptive method cannot know how many tasks remain."""

    stage: str
    n_tasks_done: int


class Running(TypedDict, total=False):
    max_threads: int
    serial_callable: bool
    progress: bool | Callable[[Progress], object]
    stop: threading.Event | None
    trace: Trace | None


class Execution(Running, total=False):
    tolerance: float
    absolute_tolerance: float


_defaults: ContextVar[Execution] = ContextVar("greenleaf.execution")


def _with_defaults(options: Execution) -> Execution:
    for name in options.keys() - Execution.__annotations__.keys():
        raise TypeError(f"{name!r} is not an argument here; how a call runs is set by {', '.join(Execution.__annotations__)}")
    merged = _defaults.get({}).copy()
    merged.update(options)
    return merged


@contextmanager
def execution(**options: Unpack[Execution]) -> Iterator[None]:
    """Sets how this thread's calls run inside a `with` block. Only the tolerances affect a result.

    Each call that can take long takes the same keyword arguments, for itself alone.

    Args:
        max_threads: The most threads to use. 0, the default, is all.
        serial_callable: Enter a compiled callback from one thread at a time. Python code always is.
        progress: True shows a line on standard error during long calls. A callable gets each `Progress`.
        stop: An event that, once set, ends the call with `Cancelled`.
        trace: A `Trace`, to which the call adds its tasks.
        tolerance, absolute_tolerance: In place of the space's. The results still belong to the space.
    """
    token = _defaults.set(_with_defaults(options))
    try:
        yield
    finally:
        _defaults.reset(token)


class _ProgressLine:
    """One line that is overwritten in place, which terminals and notebooks both can do."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        seconds = time.monotonic() - self._start
        if seconds >= QUIET_SECONDS:
            text = f"greenleaf: {seconds:.0f} s, {progress.n_tasks_done} tasks: {progress.stage}".ljust(self._width)
            self._width = len(text)
            print(f"\r{text}", end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self._width > 0:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)


_running: set[object] = set()
_exiting = threading.Event()


@atexit.register
def _stop_daemon_threads() -> None:
    """Stops the calls of daemon threads, since the process is about to free the library's tables."""
    _exiting.set()
    deadline = time.monotonic() + SECONDS_TO_STOP
    while _running and time.monotonic() < deadline:
        time.sleep(0.01)


os.register_at_fork(after_in_child=_running.clear)


@contextmanager
def calling(options: Execution) -> Iterator[_core.Caller]:
    """Sets up one call of the library, and erases its line of progress at the end."""
    options = _with_defaults(options)
    progress, stop, trace = options.get("progress", False), options.get("stop"), options.get("trace")
    line = _ProgressLine()
    show: Callable[[Progress], object] = line
    if callable(progress):
        show = progress

    def poll(stage: str, n_tasks_done: int) -> None:
        if _exiting.is_set() and threading.current_thread().daemon:
            raise SystemExit
        if stop is not None and stop.is_set():
            raise Cancelled("the call was stopped through its stop event")
        if stage:
            show(Progress(stage, n_tasks_done))

    max_threads = operator.index(options.get("max_threads", 0))
    if not 0 <= max_threads < 2**31:
        raise InputError(f"max_threads is {max_threads}; give a positive count, or 0 for all")
    record = None if trace is None else expect(trace, Trace, "trace")
    _running.add(line)
    try:
        tolerances = float(options.get("tolerance", 0)), float(options.get("absolute_tolerance", 0))
        yield _core.Caller(max_threads, bool(options.get("serial_callable")), record, *tolerances, bool(progress), poll)
    finally:
        _running.discard(line)
        line.erase()
