"""Exceptions and warnings."""

import sys
import warnings
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


class Error(RuntimeError):
    """The base of all that Greenleaf itself raises. Raised as such for a failure of the system, such as a full disk."""


class InputError(Error, ValueError):
    """Bad input. The message names the cause and what would be accepted."""


class ToleranceError(Error):
    """The tolerance cannot be met within the limits, or there is no solution. The message says what to change."""


class Cancelled(Error):
    """The call was stopped through its `stop` event."""


class AccuracyWarning(UserWarning):
    """A result may be less accurate than its estimate, as when a grid is too coarse for its data."""


def warn(messages: Iterable[str], known: Iterable[str] = ()) -> None:
    """Warns of each message once, from the user's own line, unless it is `known` from the call's arguments."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    told = set(known)
    for message in messages:
        if message not in told:
            told.add(message)
            warnings.warn(message, AccuracyWarning, stacklevel=level)


def expect(value: object, kind: type[T], name: str, advice: str = "") -> T:
    """`value`, if it is a `kind`."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} is a {type(value).__name__}; give a {kind.__name__}{advice}")
    return value
