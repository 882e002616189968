"""First-order filters that take each sample's own time step."""

from __future__ import annotations

import math

from .vectors import ZERO, Vec3, add_scaled, scale, sub


def lag_of(cutoff_hz: float) -> float:
    """Return a low-pass filter's time constant. A cutoff of 0 means no filter, as in PX4."""
    return 1.0 / (math.tau * cutoff_hz) if cutoff_hz > 0.0 else 0.0


class Differentiator:
    """Low-passes a signal, and gives the low-passed derivative of the result."""

    def __init__(self, value_hz: float, derivative_hz: float) -> None:
        self._value_lag = lag_of(value_hz)
        self._derivative_lag = lag_of(derivative_hz)
        self.value = ZERO
        self.derivative = ZERO

    def update(self, sample: Vec3, dt: float) -> None:
        """A `dt` of 0 restarts from `sample`, so that a gap or a jump makes no spike."""
        if dt <= 0.0:
            self.value = sample
            return
        slope = scale(sub(sample, self.value), 1.0 / (self._value_lag + dt))
        self.value = add_scaled(self.value, slope, dt)
        self.derivative = add_scaled(
            self.derivative, sub(slope, self.derivative), dt / (self._derivative_lag + dt)
        )
