"""Where one axis of one loop may put its gains: between a floor and the ceiling."""

from __future__ import annotations

import math

from ..design.gain_set import lesser
from ..identification.model import Pid
from ..maths.vectors import clamp


class GainRange:
    """The floor is the owner's gain, unless the ceiling is below it."""

    def __init__(self, own: Pid) -> None:
        self.own = self.floor = self.top = own
        self.allowed = math.inf
        """The most P gain that suits the loop inside this one, as that flies now."""
        self.plant_gain = 1.0
        """From the loop's output to the measurement's derivative; 0 if it is not known."""
        self.lag_s = 0.1
        """Of all that lies between the two."""

    def set(self, own: Pid, top: Pid) -> None:
        self.own, self.top, self.floor = own, top, lesser(own, top)

    def most(self) -> float:
        return clamp(self.allowed, self.floor.p, self.top.p)
