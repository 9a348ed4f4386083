"""Cooperative time limits.

The deadline lives in a context variable, so an algorithm honours it without taking an argument.
"""

import math
import numbers
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cutwise.errors import InputError, TimeUp

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class _Pauses(threading.local):
    total = 0.0
    depth = 0
    listener: Callable[[bool], None] | None = None


pauses = _Pauses()


def now() -> float:
    """Seconds on a clock that stands still inside `untimed` blocks."""
    return time.perf_counter() - pauses.total


def time_left() -> float:
    """Seconds until the current time limit, or infinity. Pass it on to external solvers."""
    return max(0.0, _deadline.get() - now())


def checkpoint() -> None:
    """Raise `TimeUp` if the time limit has passed. Long loops should call this."""
    deadline = _deadline.get()
    if deadline != math.inf and now() >= deadline:
        raise TimeUp("the time limit passed")


def deadline_after(seconds: float | None) -> float:
    """When a limit that starts now would end. An enclosing limit still applies."""
    if seconds is None:
        return _deadline.get()
    if not (isinstance(seconds, numbers.Real) and seconds >= 0):
        raise InputError(f"the time limit must be 0 seconds or more, not {seconds!r}")
    return min(_deadline.get(), now() + seconds)


@contextmanager
def until(deadline: float) -> Iterator[None]:
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def limit(seconds: float | None) -> Iterator[None]:
    with until(deadline_after(seconds)):
        yield


@contextmanager
def untimed() -> Iterator[None]:
    """Keep one-off work, such as compilation, out of time limits and measured times."""
    if pauses.depth:
        yield
        return
    started, listener = time.perf_counter(), pauses.listener
    pauses.depth = 1
    if listener:
        listener(True)
    try:
        with until(math.inf):
            yield
    finally:
        if listener:
            listener(False)
        pauses.depth = 0
        pauses.total += time.perf_counter() - started
