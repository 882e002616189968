"""Retrospective cost adaptive control for multicopters that run stock PX4.

The supported interfaces are the command line, the launch files, the parameters, the topics and
services, the flight table described in docs/analysis.md, and the names below. Every other module
is internal. These load on first use, so that the nodes do not import the simulator's readers.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Setpoint, simulate
    from .errors import InputError
    from .logs.table import Flight

__version__ = "0.1.0"
__all__ = ["Flight", "InputError", "Setpoint", "simulate"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
