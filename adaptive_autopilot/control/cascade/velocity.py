"""G_v: the velocity loop, and the step from its acceleration to a thrust vector."""

from __future__ import annotations

from typing import Final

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
    scale,
    sub,
)
from .adaptive import AdaptiveTerm
from .thrust import ThrustModel
from .tuning import Tuning

# PX4 stops at 1 g, but its hover thrust follows a load. This one keeps the value of the take-off.
_MOST_LOAD_M_S2: Final = 3.0 * GRAVITY


class VelocityLoop:
    """The gains give accelerations, as PX4's do; `thrust_model` turns those into thrust."""

    def __init__(self, tuning: Tuning, adaptation: AdaptiveTerm | None = None) -> None:
        self.tuning = tuning
        self.adaptation = adaptation or AdaptiveTerm()
        self.thrust_model = ThrustModel(tuning.hover_thrust)
        self.integral = ZERO  # K_I ∫ z_v dt, m/s²
        self.error = self.fixed = self.adaptive = ZERO
        self.acceleration = ZERO  # the demand before limits, m/s²
        self.px4_anti_windup = True
        """PX4 unwinds whenever less than the hover thrust is asked for, and not only at a limit,
        and its vertical integrator stops at 1 g. Unless the hover thrust follows the load, the
        vehicle then stands off in wind, or hangs low."""
        self._velocity = Differentiator(0.0, tuning.velocity_derivative_hz)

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
            self.error, dt, self.thrust_model.saturated, self.integral, derivative, cruise
        )
        self.acceleration = add(add(self.fixed, self.adaptive), feedforward)
        model, limits = self.thrust_model, self.tuning.limits
        lift = model.lift_for(self.acceleration, limits)
        self._integrate(lift, dt)
        return model.thrust_for(lift, limits)

    def _integrate(self, lift: Vec3, dt: float) -> None:
        """Vertically stop at saturation; horizontally unwind by what was not produced."""
        gains = self.tuning.velocity.gains
        north, east, down = self.error
        produced = scale(lift, GRAVITY / self.thrust_model.hover)
        missing = sub(self.acceleration, produced)
        if (missing[2] - GRAVITY) * down > 1e-9:
            down = 0.0
        is_limited = self.px4_anti_windup or self.thrust_model.saturated
        if is_limited and horizontal_norm(self.acceleration) > horizontal_norm(produced):
            unwind = 2.0 / gains.p[0]
            north -= unwind * missing[0]
            east -= unwind * missing[1]
        gain = sub(gains.i, self.adaptation.integral_gain_cut())
        total = add_scaled(self.integral, mul(gain, (north, east, down)), dt)
        most = GRAVITY if self.px4_anti_windup else _MOST_LOAD_M_S2
        self.integral = (total[0], total[1], clamp(total[2], -most, GRAVITY))
