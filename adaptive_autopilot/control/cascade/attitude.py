"""G_q: the attitude loop."""

from __future__ import annotations

import math

from ..maths.rotations import Quat, atan2, inverse, multiply, rotate
from ..maths.vectors import ZERO, Vec3, add, add_scaled, clamp_each, mul
from .adaptive import AdaptiveTerm
from .tuning import Tuning


def attitude_error(attitude: Quat, setpoint: Quat, yaw_weight: float) -> Vec3:
    """Return z_q, in body axes and close to radians: twice the error quaternion's vector part.

    The error is split into the reduced attitude error, the smallest rotation that aligns k_Q, and
    a turn about k_Q, of which `yaw_weight` is kept. So 1 is the paper's full law and 0 its reduced
    one. As in PX4, the third element is divided by the weight, which keeps the yaw gain's meaning.
    """
    w, x, y, z = multiply(inverse(attitude), setpoint)
    if w < 0.0:
        w, x, y, z = -w, -x, -y, -z
    cos_tilt = math.sqrt(w * w + z * z)
    if cos_tilt < 1e-6:  # upside down: every turn is also a tilt
        return (2.0 * x, 2.0 * y, 0.0)
    reduced = (cos_tilt, (w * x - y * z) / cos_tilt, (w * y + x * z) / cos_tilt, 0.0)
    half_turn = yaw_weight * atan2(z, w)
    mixed = multiply(reduced, (math.cos(half_turn), 0.0, 0.0, math.sin(half_turn)))
    turn = 2.0 * mixed[3] / yaw_weight if yaw_weight > 1e-4 else 0.0
    return (2.0 * mixed[1], 2.0 * mixed[2], turn)


class AttitudeLoop:
    def __init__(self, tuning: Tuning, adaptation: AdaptiveTerm | None = None) -> None:
        self.tuning = tuning
        self.adaptation = adaptation or AdaptiveTerm()
        self.error = self.fixed = self.adaptive = ZERO
        self.turns_about_thrust = False
        """PX4 feeds a turn forward about the vertical, which swings a tilted thrust vector too."""
        self._saturated = False

    def update(self, attitude: Quat, setpoint: Quat, yaw_rate: float, dt: float) -> Vec3:
        """Return the body-rate setpoint K_q z_q + Ψ'_ff O_Q/E e_3 + u_q, in rad/s."""
        self.error = attitude_error(attitude, setpoint, self.tuning.yaw_weight)
        self.fixed = mul(self.tuning.attitude.gains.p, self.error)
        zero = (0.0, 0.0, 0.0)
        self.adaptive = self.adaptation.update(self.error, dt, self._saturated, zero, zero, zero)
        axis = (0.0, 0.0, 1.0)
        if not self.turns_about_thrust:
            axis = rotate(inverse(attitude), axis)
        wanted = add_scaled(add(self.fixed, self.adaptive), axis, yaw_rate)
        rates = clamp_each(wanted, self.tuning.limits.rates)
        self._saturated = rates[0] != wanted[0] or rates[1] != wanted[1] or rates[2] != wanted[2]
        return rates
