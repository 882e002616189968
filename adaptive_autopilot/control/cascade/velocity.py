"""G_v: the velocity loop, and the step from its acceleration to a thrust vector."""

from __future__ import annotations

import math

from ..laws.adaptation import AdaptiveTerm
from ..maths.filters import Differentiator
from ..maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    add,
    add_scaled,
    clamp,
    horizontal_norm,
    mul,
    norm,
    scale,
    sub,
)
from .tuning import Tuning


class VelocityLoop:
    """The gains give accelerations, as PX4's do; `hover_thrust` turns those into thrust."""

    def __init__(self, tuning: Tuning) -> None:
        self.tuning = tuning
        self.adaptation = AdaptiveTerm(tuning.velocity)
        self.hover_thrust = tuning.hover_thrust
        self.slope = 1.0  # of lift against thrust at hover, over what a linear rotor would have
        self.integral = ZERO  # K_I ∫ z_v dt, m/s²
        self.error = self.fixed = self.adaptive = ZERO
        self.acceleration = ZERO  # the demand before limits, m/s²
        self._velocity = Differentiator(0.0, tuning.velocity_derivative_hz)
        self._saturated = False

    def update(
        self, velocity: Vec3, setpoint: Vec3, feedforward: Vec3, cruise: Vec3, dt: float
    ) -> Vec3:
        """Return the normalised NED thrust that gives the acceleration G_v z_v + a_ff + u_v.

        `cruise` is the reference's velocity, from which the adaptive term can learn the drag.
        """
        gains = self.tuning.velocity.gains
        self._velocity.update(velocity, dt)
        derivative = scale(self._velocity.derivative, -1.0)
        self.error = sub(setpoint, velocity)
        self.fixed = add(add(mul(gains.p, self.error), self.integral), mul(gains.d, derivative))
        self.adaptive = self.adaptation.update(
            self.error, dt, self._saturated, self.integral, derivative, cruise
        )
        self.acceleration = add(add(self.fixed, self.adaptive), feedforward)
        thrust = self._thrust(self.acceleration)
        self._integrate(thrust, dt)
        if self.slope == 1.0:
            return thrust
        size = norm(thrust)
        return scale(thrust, (self.hover_thrust + (size - self.hover_thrust) / self.slope) / size)

    def _thrust(self, acceleration: Vec3) -> Vec3:
        """Tilt follows from the horizontal demand alone. Height has priority, up to a margin."""
        limits = self.tuning.limits
        most = limits.thrust_max + (limits.thrust_max - self.hover_thrust) * (self.slope - 1.0)
        demand = horizontal_norm(acceleration)
        slope = min(demand / GRAVITY, math.tan(limits.tilt))
        lift = self.hover_thrust * (1.0 - acceleration[2] / GRAVITY)
        least = limits.thrust_min / math.sqrt(1.0 + slope * slope)
        sideways = max(lift, least) * slope
        kept = min(sideways, limits.thrust_margin, most)
        square = most * most
        up = clamp(lift, least, max(math.sqrt(square - kept * kept), least))
        allowed = min(sideways, math.sqrt(max(square - up * up, 0.0)))
        self._saturated = up != lift or allowed < sideways or slope < demand / GRAVITY
        along = allowed / demand if demand > 1e-9 else 0.0
        return (acceleration[0] * along, acceleration[1] * along, -up)

    def _integrate(self, thrust: Vec3, dt: float) -> None:
        """Vertically stop at saturation; horizontally unwind by what was not produced."""
        gains = self.tuning.velocity.gains
        north, east, down = self.error
        produced = scale(thrust, GRAVITY / self.hover_thrust)
        missing = sub(self.acceleration, produced)
        if (missing[2] - GRAVITY) * down > 1e-9:
            down = 0.0
        if horizontal_norm(self.acceleration) > horizontal_norm(produced):
            unwind = 2.0 / gains.p[0]
            north -= unwind * missing[0]
            east -= unwind * missing[1]
        total = add_scaled(self.integral, mul(gains.i, (north, east, down)), dt)
        self.integral = (total[0], total[1], clamp(total[2], -GRAVITY, GRAVITY))
