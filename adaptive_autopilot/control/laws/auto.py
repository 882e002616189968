"""The feedback half of the law `auto`: it flies the gains that the tuner gives it.

Its RCAC is in the feedforward, in `learned_feedforward`.
"""

from __future__ import annotations

from typing import Final

from ..cascade.tuning import LoopTuning
from ..identification.model import Pid
from ..maths.vectors import Vec4, clamp
from .law import AxisLaw, of_axis

RAMP_S: Final = 0.5
"""A change of gains is 96% complete after this long."""
_RAMP_LAG_S: Final = 0.15


class AutoLaw(AxisLaw):
    """It adds the difference between those gains and the fixed ones. The gains move smoothly, and
    I acts before the integrator, so a change does not bump the output.

    A lower I gain is left to the fixed loop. Two integrators that ran against each other would
    both reach their limits, and then carry nothing.
    """

    def __init__(self, tuning: LoopTuning, axis: int) -> None:
        self.goal: Pid | None = None  # None flies the fixed gains
        self._axis = axis
        self._fixed = of_axis(tuning.gains, axis)
        self._limit = tuning.law.integral_limit
        self._p = self._i = self._d = 0.0  # beyond the fixed gains
        self._integral = 0.0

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
        goal, fixed = self.goal, self._fixed
        if goal is not None:
            share = dt / (_RAMP_LAG_S + dt)
            self._p += (goal.p - fixed[0] - self._p) * share
            self._i += (goal.i - fixed[1] - self._i) * share
            self._d += (goal.d - fixed[2] - self._d) * share
        if not saturated:
            more = max(self._i, 0.0) * error * dt
            self._integral = clamp(self._integral + more, -self._limit, self._limit)
        return self._p * error + self._integral + self._d * derivative

    def integral_gain_cut(self) -> float:
        return max(-self._i, 0.0)

    def clear_integral(self) -> None:
        self._integral = 0.0

    def theta(self) -> Vec4:
        return (self._p, 0.0, 0.0, 0.0)

    def totals(self, share: float) -> Vec4:
        p, i, d, ff = self._fixed
        return (p + share * self._p, i + share * self._i, d + share * self._d, ff)

    def retune(self, tuning: LoopTuning) -> None:
        before, self._fixed = self._fixed, of_axis(tuning.gains, self._axis)
        if self.goal is not None:  # the total stays as it is
            self._p += before[0] - self._fixed[0]
            self._i += before[1] - self._fixed[1]
            self._d += before[2] - self._fixed[2]

    def ceiling(self) -> float:
        return self._fixed[0] if self.goal is None else self.goal.p
