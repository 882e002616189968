"""The hover thrust differs from the parameter that should hold it."""

from __future__ import annotations

from collections.abc import Sequence

from .fault import Fault
from .trim import Trim, typical

_LIMIT = 0.08  # more than a battery changes it by in one flight
_FEWEST = 3


def hover_thrust(trims: Sequence[Trim], parameter: str, value: float) -> Fault | None:
    hovers = [each for each in trims if not each.is_climbing]
    if len(hovers) < _FEWEST or not abs((found := typical(hovers).lift) - value) > _LIMIT:
        return None
    return Fault(
        "hover-thrust",
        hovers[0].time_s,
        f"it hovers at a thrust of {found:.2f}, but {parameter} is {value:.2f}",
        f"set {parameter} to {found:.2f} if this is its usual load, since take-off and landing "
        "rely on it",
        {"hover_thrust": found, "parameter": value},
        severity="info",
    )
