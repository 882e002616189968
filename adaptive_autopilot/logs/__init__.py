"""Bags and ULogs in, one flight table out; the bag writer.

The names below load on first use, so that the recorder does not import the readers.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .reader import read_flights
    from .table import Flight

__all__ = ["Flight", "read_flights"]
_MODULES = {"Flight": "table", "read_flights": "reader"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
