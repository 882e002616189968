"""What a model adds to one axis of RCAC: the range of its P gain, and the I and D to go with it."""

from __future__ import annotations

import math
from typing import Final

from ..cascade.tuning import Law
from ..identification.model import Pid
from ..maths.oscillation import OscillationDetector
from ..maths.vectors import Vec4, clamp
from .bounds import Bounds

MANOEUVRE_LAG_S: Final = 0.3
"""By which the slowest aircraft follow the reference."""
_EASE_S: Final = 0.3
_SETTLE_S: Final = 3.0
_CUT: Final = 0.85
_BLIND_CUT: Final = 0.6  # with no model, a gain may be several times too high


class Guide(Bounds):
    """Until there is a design, the total gains are the fixed ones, or less if those ring. Then P
    lies between the designed gain and a share of it, and I and D keep their designed ratio to it.
    """

    def __init__(self, law: Law, axis: int, fixed: Pid) -> None:
        super().__init__(law, axis, fixed.p, 0.0)
        self._detector = OscillationDetector(law.oscillation_amplitude, law.oscillation_period_s, 3)
        self.terms = fixed
        self.cuts = 0
        self.more_i = self.more_d = 0.0  # beyond the fixed gains
        self._goal: Pid | None = None
        self._p, self._i, self._d = fixed.p, fixed.i, fixed.d
        self._integral = self._forced = 0.0

    def follow(self, goal: Pid, crossover: float) -> None:
        if self._goal is None:  # the model explains what rang before it was known
            self._p, self._lowered_to = self.ceiling(), math.inf
        self._goal = goal
        if crossover > 0.0:  # a loop rings well above its crossover
            period_s = math.tau / (1.8 * crossover)
            self._detector = OscillationDetector(self._law.oscillation_amplitude, period_s)

    def ceiling(self) -> float:
        top = min(self.fixed if self._goal is None else self._p, self._lowered_to)
        return min(top, max(self._gain_max, self.fixed)) if self._gain_max > 0.0 else top

    def enforce_gain_max(self) -> None:
        """The design has allowed for the loop inside this one."""

    def excuse(self, forced: float) -> None:
        """A slow aircraft lags a manoeuvre by this much, to and fro, which is no oscillation."""
        self._forced = max(self._forced, forced)

    def watch(self, signal: float, total: float, dt: float) -> None:
        amplitude = self._law.oscillation_amplitude
        self._forced *= _SETTLE_S / (_SETTLE_S + dt)
        if amplitude > 0.0 and self._detector.update(
            signal * amplitude / (amplitude + self._forced), dt
        ):
            least = self.fixed if self._law.least_share == 1.0 else 0.2 * min(self.fixed, self._p)
            self._lowered_to = max((_BLIND_CUT if self._goal is None else _CUT) * total, least)
            self.has_oscillated = True
            self.cuts += 1
        goal = self._goal
        if goal is not None:
            share = dt / (_EASE_S + dt)
            self._p += (goal.p - self._p) * share
            self._i += (goal.i - self._i) * share
            self._d += (goal.d - self._d) * share

    def project(self, theta: Vec4) -> Vec4:
        top = self.ceiling()
        total = clamp(self.fixed + theta[0], min(max(self._law.floor * top, self.fixed), top), top)
        if self._goal is None:  # under less P, the same I would swing slowly
            self.more_i = self.terms.i * ((total / max(self.fixed, 1e-9)) ** 2 - 1.0)
        elif self._p > 0.0:
            self.more_i = self._i * total / self._p - self.terms.i
            self.more_d = self._d * total / self._p - self.terms.d
            if self._law.least_share == 1.0:  # nothing is taken from PX4's own loop
                self.more_i, self.more_d = max(self.more_i, 0.0), max(self.more_d, 0.0)
        return (total - self.fixed, 0.0, 0.0, 0.0)

    def output(self, error: float, derivative: float, dt: float, saturated: bool) -> float:
        if not saturated:
            limit = self._law.integral_limit
            self._integral = clamp(self._integral + self.more_i * error * dt, -limit, limit)
        return self._integral + self.more_d * derivative

    def unwind(self) -> None:
        self._integral = 0.0
