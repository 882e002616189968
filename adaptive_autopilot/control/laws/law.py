"""What every adaptive law offers, for one axis of one loop."""

from __future__ import annotations

import math

from ..cascade.tuning import LoopTuning, Terms
from ..design.gain_set import lesser
from ..identification.model import Pid
from ..maths.vectors import Vec4, clamp


def of_axis(terms: Terms, axis: int) -> Vec4:
    return (terms.p[axis], terms.i[axis], terms.d[axis], terms.ff[axis])


def own_gains(tuning: LoopTuning, axis: int) -> Pid:
    return Pid(*of_axis(tuning.gains, axis))


class AxisLaw:
    def update(
        self,
        error: float,
        integral: float,
        derivative: float,
        feedforward: float,
        dt: float,
        learn: bool,
        saturated: bool,
    ) -> float:
        """Return what to add to the fixed loop. `derivative` is the measurement's, negated."""
        raise NotImplementedError

    def theta(self) -> Vec4:
        """Return the adaptive coefficients."""
        raise NotImplementedError

    def totals(self, share: float) -> Vec4:
        """Return P, I, D and FF in PX4's units, with `share` of the adaptive part."""
        raise NotImplementedError

    def retune(self, tuning: LoopTuning) -> None:
        """Take new fixed gains or a new P0, and keep what was learned."""
        raise NotImplementedError

    def integral_gain_cut(self) -> float:
        """Return how much of its own I gain the fixed loop should leave out."""
        return 0.0

    def ceiling(self) -> float:
        """Return the bound on the total P gain that is now in use."""
        return math.inf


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
