"""Estimates the velocity and acceleration that a smooth stream of positions leaves out."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.vectors import ZERO, Vec3, add_scaled, clamp, norm, scale, sub

_MEMORY_S: Final = 0.25  # long enough for the jitter of a message's arrival to average out
_MEMORY_MESSAGES: Final = 1.5
# A stream is smooth while each position is within this much travel of the predicted one. At twice
# as much it counts as steps or noise, and gets no velocity.
_SMOOTH_S: Final = 0.06
_FORGIVING_S: Final = 1.0  # for a miss to fade
_TRUSTING_S: Final = 1.5
_STILL_M_S: Final = 0.3
_FASTEST_TURN_RAD_S: Final = 2.0


class StreamMotion:
    """A fading-memory filter, which follows a constant acceleration or a steady turn without lag.
    Its outputs fade to the stream's own position, at rest, as `trust` falls to 0.
    """

    def __init__(self) -> None:
        self.restart(ZERO)

    def restart(self, position: Vec3) -> None:
        self._position, self._velocity, self._acceleration = position, ZERO, ZERO
        self._miss = self.trust = 0.0

    def update(self, position: Vec3, elapsed: float, interval: float) -> tuple[Vec3, Vec3, Vec3]:
        """Take the time since the last position, and the stream's usual interval. Return the
        smoothed position, the velocity and the acceleration.
        """
        h, turning = max(elapsed, 1e-3), self._turning()
        kept = math.exp(-h / max(_MEMORY_S, _MEMORY_MESSAGES * interval))
        mean = add_scaled(self._velocity, add_scaled(self._acceleration, turning, h / 3.0), 0.5 * h)
        miss, new = sub(position, add_scaled(self._position, mean, h)), 1.0 - kept
        self._position = add_scaled(position, miss, -kept * kept * kept)
        coasting = add_scaled(self._velocity, add_scaled(self._acceleration, turning, 0.5 * h), h)
        self._velocity = add_scaled(coasting, miss, 1.5 * new * new * (1.0 + kept) / h)
        turned = add_scaled(self._acceleration, turning, h)
        self._acceleration = add_scaled(turned, miss, new * new * new / (h * h))
        self._miss = max(norm(miss), self._miss * math.exp(-h / _FORGIVING_S))
        speed = norm(self._velocity)
        smooth = 2.0 - self._miss / (_SMOOTH_S * speed) if speed > 1e-3 else 0.0
        trust = self.trust = clamp(smooth, 0.0, min(self.trust + h / _TRUSTING_S, 1.0))
        smoothed = add_scaled(position, sub(self._position, position), trust)
        return smoothed, scale(self._velocity, trust), scale(self._acceleration, trust)

    def jerk(self) -> Vec3:
        return scale(self._turning(), self.trust)

    def _turning(self) -> Vec3:
        """Return the jerk with which the acceleration turns along with the velocity."""
        (north, east, _), (x, y, _) = self._velocity, self._acceleration
        rate = (north * y - east * x) / (north * north + east * east + _STILL_M_S * _STILL_M_S)
        return scale((-y, x, 0.0), clamp(rate, -_FASTEST_TURN_RAD_S, _FASTEST_TURN_RAD_S))
