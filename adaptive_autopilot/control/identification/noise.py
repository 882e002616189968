"""Measures the noise of the gyro and of the velocity estimate, which gain turns into shaking."""

from __future__ import annotations

import math
from typing import Final

from ..maths.vectors import ZERO, Vec3, add_scaled, clamp, mul, scale, sub

_MEMORY_S: Final = 3.0
_LEAST_HEADROOM: Final = 0.75


class VelocityNoise:
    """An estimator integrates its accelerometer's noise, so its velocity takes a random walk.

    From one sample to the next, that changes the velocity's slope far more than a manoeuvre or a
    gust can. So the measure depends on neither the mission, the gains nor the odometry rate.
    """

    def __init__(self) -> None:
        self._variance = 0.0
        self._velocity = self._slope = ZERO
        self._dt = 0.0

    def update(self, velocity: Vec3, dt: float) -> None:
        """A `dt` of 0 says that this sample does not continue the last."""
        if dt > 0.0:
            slope = scale(sub(velocity, self._velocity), 1.0 / dt)
            if self._dt > 0.0:
                north, east, _ = sub(slope, self._slope)
                variance = (north * north + east * east) / (1.0 / dt + 1.0 / self._dt)
                self._variance += (variance - self._variance) * dt / (_MEMORY_S + dt)
            self._slope = slope
        self._velocity, self._dt = velocity, dt

    def density(self) -> float:
        """Return the horizontal random walk, in m/s/√s."""
        return math.sqrt(self._variance)

    def headroom(self, limit: float) -> float:
        """Return the fraction of their bounds that the gains may use; a `limit` of 0 leaves all."""
        density = self.density()
        return clamp(limit / density, _LEAST_HEADROOM, 1.0) if density > limit > 0.0 else 1.0


class GyroNoise:
    """White noise's density, from second differences, which leave out the aircraft's motion."""

    def __init__(self) -> None:
        self._last = self._change = self._power = ZERO
        self._time = 0.0

    def update(self, rates: Vec3, dt: float) -> None:
        change = sub(rates, self._last)
        bend = sub(change, self._change)
        self._last, self._change = rates, change
        self._time = min(self._time + dt, 5.0)
        sample = scale(mul(bend, bend), dt / 3.0)
        self._power = add_scaled(self._power, sub(sample, self._power), dt / self._time)

    def density(self) -> Vec3:
        return (math.sqrt(self._power[0]), math.sqrt(self._power[1]), math.sqrt(self._power[2]))
