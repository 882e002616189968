"""First-order filters that take each sample's own time step."""

from __future__ import annotations

import math
from collections import deque
from typing import Final

from .vectors import ZERO, Vec3, add, add_scaled, clamp_each, mul, scale, sub

_STEEPEST: Final = 25.0  # a steeper slope is a step of the reference, which no lead can follow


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


class TwoLags:
    """A critically damped low-pass filter."""

    def __init__(self) -> None:
        self._first = self.value = ZERO

    def shift(self, by: Vec3) -> None:
        self._first, self.value = add(self._first, by), add(self.value, by)

    def update(self, sample: Vec3, speed: Vec3, dt: float) -> Vec3:
        """`speed` is each lag's corner on each axis, in rad/s."""
        x, y, z = scale(speed, dt)
        share = (x / (1.0 + x), y / (1.0 + y), z / (1.0 + z))
        self._first = add(self._first, mul(sub(sample, self._first), share))
        self.value = add(self.value, mul(sub(self._first, self.value), share))
        return self.value


class History:
    """A signal as it was a moment ago."""

    def __init__(self, start: float) -> None:
        self._samples: deque[tuple[float, float]] = deque([(0.0, start)])
        self._time = 0.0

    def update(self, held: float, delay_s: float, dt: float) -> float:
        """Take the value held during `dt`, and return the one held `delay_s` earlier."""
        samples = self._samples
        self._time += dt
        samples.append((self._time, held))
        while samples[0][0] < self._time - 0.5 * dt - delay_s:
            samples.popleft()
        return samples[0][1]


class Slope:
    """The derivative of a part of the reference, from one guidance to the next."""

    def __init__(self) -> None:
        self.value = self._last = ZERO
        self._stamp_us = 0

    def update(self, sample: Vec3, stamp_us: int, smoothing_s: float) -> Vec3:
        dt = (stamp_us - self._stamp_us) * 1e-6
        if 0.0 < dt < 0.2:
            most = (_STEEPEST, _STEEPEST, _STEEPEST)
            slope = clamp_each(scale(sub(sample, self._last), 1.0 / dt), most)
            self.value = add_scaled(self.value, sub(slope, self.value), dt / (smoothing_s + dt))
        self._last, self._stamp_us = sample, stamp_us
        return self.value
