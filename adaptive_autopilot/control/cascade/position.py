"""G_r: the position loop."""

from __future__ import annotations

import math

from ..maths.vectors import ZERO, Vec3, add, clamp, horizontal_norm, mul, sub
from .adaptive import AdaptiveTerm
from .signals import Reference
from .tuning import Tuning


class PositionLoop:
    def __init__(self, tuning: Tuning, adaptation: AdaptiveTerm | None = None) -> None:
        self.tuning = tuning
        self.adaptation = adaptation or AdaptiveTerm()
        self.error = self.fixed = self.adaptive = ZERO
        self._saturated = False

    def update(self, position: Vec3, reference: Reference, dt: float) -> Vec3:
        """Return the velocity setpoint K_r z_r + v_ff + u_r, in NED m/s."""
        self.error = sub(reference.position, position)
        self.fixed = mul(self.tuning.position.gains.p, self.error)
        zero = (0.0, 0.0, 0.0)
        self.adaptive = self.adaptation.update(self.error, dt, self._saturated, zero, zero, zero)
        return self._limited(add(self.fixed, self.adaptive), reference.velocity)

    def _limited(self, feedback: Vec3, feedforward: Vec3) -> Vec3:
        """Sum within the speed limits. Horizontally, as in PX4, feedforward gives way first."""
        limits = self.tuning.limits
        total = add(feedback, feedforward)
        down = clamp(total[2], -limits.climb_speed, limits.descent_speed)
        limit = limits.horizontal_speed
        too_fast = horizontal_norm(total) > limit
        self._saturated = too_fast or down != total[2]
        if not too_fast:
            return (total[0], total[1], down)
        speed = horizontal_norm(feedback)
        if speed >= limit:
            return (feedback[0] * limit / speed, feedback[1] * limit / speed, down)
        # The fraction of the feedforward that brings the sum to the limit solves a quadratic.
        square = feedforward[0] * feedforward[0] + feedforward[1] * feedforward[1]
        along = feedback[0] * feedforward[0] + feedback[1] * feedforward[1]
        share = (
            math.sqrt(along * along + square * (limit * limit - speed * speed)) - along
        ) / square
        return (feedback[0] + share * feedforward[0], feedback[1] + share * feedforward[1], down)
