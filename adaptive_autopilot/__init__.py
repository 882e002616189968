"""Retrospective cost adaptive control for multicopters that run stock PX4.

The supported interfaces are the command line, the launch files, the parameters, the topics and
services, the flight table, and the names below, which docs/library.md describes. Every other module
is internal. These load on first use, so that the nodes do not import the simulator's readers.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.autopilot import Autopilot
    from .api.rcac import Rcac
    from .api.rotorpy import RotorPyController
    from .api.signals import Setpoint, State
    from .api.simulation import simulate
    from .errors import InputError
    from .logs.table import Flight

__version__ = "0.1.0"
__all__ = [
    "Autopilot",
    "Flight",
    "InputError",
    "Rcac",
    "RotorPyController",
    "Setpoint",
    "State",
    "simulate",
]
_MODULES = {
    "Autopilot": ".api.autopilot",
    "Flight": ".logs.table",
    "InputError": ".errors",
    "Rcac": ".api.rcac",
    "RotorPyController": ".api.rotorpy",
    "Setpoint": ".api.signals",
    "State": ".api.signals",
    "simulate": ".api.simulation",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(_MODULES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
