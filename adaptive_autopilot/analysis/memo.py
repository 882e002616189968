"""Work out a flight's costly results once for a report, though many of its parts ask for them.

A `Flight` may be changed by its owner, so nothing is kept outside a `remembering()` block.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

from ..logs.table import Flight

_Result = TypeVar("_Result")
_kept: ContextVar[dict[tuple[object, int], tuple[Flight, Any]] | None] = ContextVar(
    "kept", default=None
)


@contextmanager
def remembering() -> Iterator[None]:
    outer = _kept.get()
    token = _kept.set({} if outer is None else outer)
    try:
        yield
    finally:
        _kept.reset(token)


def remembered(work: Callable[[Flight], _Result]) -> Callable[[Flight], _Result]:
    @wraps(work)
    def once(flight: Flight) -> _Result:
        kept, key = _kept.get(), (work, id(flight))
        if kept is None:
            return work(flight)
        if key not in kept:
            kept[key] = (flight, work(flight))  # the flight stays alive, and so its id its own
        return cast(_Result, kept[key][1])

    return once
