"""Keeps one axis's adaptive gains where they cannot do harm."""

from __future__ import annotations

import math
from typing import Final

from ..cascade.tuning import Law
from ..maths.vectors import Vec4, clamp

_SWINGS: Final = 4
_DYING: Final = 0.85
_CUT: Final = 0.85
_FEEDFORWARD_MAX: Final = 1.5
# In a velocity loop slower than this (1/s), lag in manoeuvres would be learned as drag.
_FEEDFORWARD_FROM: Final = 1.8


class OscillationDetector:
    """Counts quick swings of a loop's error from beyond one threshold to beyond the other."""

    def __init__(self, amplitude: float, period_s: float) -> None:
        self._amplitude = amplitude
        self._longest = 0.5 * period_s
        self._side = 0.0
        self._since = 0.0
        self._peak = self._last_peak = self._peak_before = 0.0
        self._swings = 0

    def update(self, error: float, dt: float) -> bool:
        """Return True at each swing that continues an oscillation which is not dying out."""
        self._since += dt
        size = abs(error)
        if size < self._amplitude:
            return False
        if error * self._side > 0.0:
            self._peak = max(self._peak, size)
            return False
        self._swings = self._swings + 1 if self._since < self._longest else 0
        sustained = self._swings >= _SWINGS and self._peak > _DYING * self._peak_before
        self._peak_before, self._last_peak, self._peak = self._last_peak, self._peak, size
        self._side, self._since = error, 0.0
        return sustained


class Bounds:
    """The total P gain stays between the fixed gain and `gain_max`. Each swing of an oscillation
    lowers the upper bound, below the fixed gain if need be. It never rises again: probing for the
    edge of stability once is enough for a flight.
    """

    def __init__(self, law: Law, axis: int, fixed: float, theta0: float) -> None:
        self.fixed = fixed
        self.has_oscillated = False
        self.headroom = 1.0  # the fraction of the upper bound that noise allows
        self.spared = math.inf  # how much of the fixed gain is safe from that
        self._law = law
        self._gain_max = law.gain_max[axis]
        self._lowered_to = math.inf
        if theta0 < 0.0:  # a gain that an earlier flight had to lower starts out lowered
            self._lowered_to = max(fixed + theta0 * law.unit, self._least())
        self._detector = OscillationDetector(law.oscillation_amplitude, law.oscillation_period_s)

    def ceiling(self) -> float:
        allowed = max(self.headroom * max(self._gain_max, self.fixed), min(self.fixed, self.spared))
        return min(allowed, self._lowered_to)

    def enforce_gain_max(self) -> None:
        self._lowered_to = min(self._lowered_to, self._gain_max)

    def watch(self, signal: float, total: float, dt: float) -> None:
        if self._law.oscillation_amplitude > 0.0 and self._detector.update(signal, dt):
            self._lowered_to = clamp(_CUT * total, self._least(), self._gain_max)
            self.has_oscillated = True

    def project(self, theta: Vec4) -> Vec4:
        unit = self._law.unit
        top = self.ceiling() - self.fixed
        added = clamp(theta[0] * unit, min(top, 0.0), top)
        total = self.fixed + added
        second = theta[1]
        if self._law.iir:
            second = clamp(second, -0.25 * total / unit, 0.25 * total / unit)
        feedforward = clamp(theta[3], 0.0, clamp(total - _FEEDFORWARD_FROM, 0.0, _FEEDFORWARD_MAX))
        return (added / unit, second, theta[2], feedforward)

    def _least(self) -> float:
        return self._law.least_share * min(self.fixed, self._gain_max)
