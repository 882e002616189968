"""G_ω: the body-rate loop."""

from __future__ import annotations

import math
from typing import Final

from ..maths.filters import lag_of
from ..maths.vectors import ZERO, Vec3, add, add_scaled, clamp_each, mul, norm, scale, sub
from .adaptive import AdaptiveTerm
from .allocation import unallocated
from .tuning import Tuning

_NO_INTEGRATION_RAD_S: Final = math.radians(400.0)
_TINY: Final = 1e-6


def _to_integrate(error: float, missing_torque: float) -> float:
    """As in PX4, do not integrate into saturation, and less as the error grows."""
    if missing_torque * error > 0.0 and abs(missing_torque) > _TINY:
        return 0.0
    ratio = error / _NO_INTEGRATION_RAD_S
    return error * max(0.0, 1.0 - ratio * ratio)


class RateLoop:
    def __init__(self, tuning: Tuning, adaptation: AdaptiveTerm | None = None) -> None:
        self.tuning = tuning
        self.adaptation = adaptation or AdaptiveTerm()
        self.integral = ZERO  # K_I ∫ z_ω dt
        self.error = self.fixed = self.adaptive = ZERO
        self._missing = ZERO
        self._yaw_torque = 0.0
        self._yaw_lag = lag_of(tuning.yaw_torque_hz)

    def update(
        self, rates: Vec3, acceleration: Vec3, setpoint: Vec3, thrust: float, dt: float
    ) -> Vec3:
        """Return the normalised torque G_ω [z_ω; ω_sp] + u_ω, from filtered rates."""
        gains = self.tuning.rate.gains
        derivative = scale(acceleration, -1.0)
        error = self.error = sub(setpoint, rates)
        self.fixed = add(
            add(mul(gains.p, error), self.integral),
            add(mul(gains.d, derivative), mul(gains.ff, setpoint)),
        )
        missing = self._missing
        self.adaptive = self.adaptation.update(
            error, dt, norm(missing) > _TINY, self.integral, derivative, setpoint
        )
        roll, pitch, yaw = add(self.fixed, self.adaptive)
        if dt > 0.0:
            self._yaw_torque += (yaw - self._yaw_torque) * dt / (self._yaw_lag + dt)
        torque = (roll, pitch, self._yaw_torque)
        kept = (
            _to_integrate(error[0], missing[0]),
            _to_integrate(error[1], missing[1]),
            _to_integrate(error[2], missing[2]),
        )
        gain = sub(gains.i, self.adaptation.integral_gain_cut())
        self.integral = clamp_each(
            add_scaled(self.integral, mul(gain, kept), dt), self.tuning.limits.rate_integral
        )
        self._missing = unallocated(thrust, torque)
        return clamp_each(torque, (1.0, 1.0, 1.0))
