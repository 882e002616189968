"""What every adaptive law offers, for one axis of one loop."""

from __future__ import annotations

import math

from ..cascade.tuning import LoopTuning, Terms
from ..identification.model import Pid
from ..maths.vectors import Vec4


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
