"""PX4's own control chain: the same four loops with fixed gains, and its take-off ramp."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.attitude import AttitudeLoop
from ..control.cascade.position import PositionLoop
from ..control.cascade.rate import RateLoop
from ..control.cascade.signals import Reference, State
from ..control.cascade.tuning import Tuning
from ..control.cascade.velocity import VelocityLoop
from ..control.maths.filters import Differentiator
from ..control.maths.rotations import IDENTITY, body_down, f2q, yaw_of
from ..control.maths.vectors import GRAVITY, ZERO, Vec3, clamp, norm
from .noise import STEP_S

_SPOOL_UP_S: Final = 1.0
_RAMP_S: Final = 3.0
_HOVER_ESTIMATE_S: Final = 2.0


def _given(values: Vec3, otherwise: Vec3) -> Vec3:
    """NaN in a setpoint leaves that axis free."""
    return (
        otherwise[0] if math.isnan(values[0]) else values[0],
        otherwise[1] if math.isnan(values[1]) else values[1],
        otherwise[2] if math.isnan(values[2]) else values[2],
    )


class Onboard:
    """Like PX4's topics, the setpoints hold whatever was written last, by anyone."""

    def __init__(self, tuning: Tuning) -> None:
        self.trajectory = Reference((math.nan, math.nan, math.nan), yaw=math.nan)
        self.rates = ZERO
        self.thrust = 0.0
        self.torque = ZERO
        self.hover_thrust = tuning.hover_thrust
        self.taking_off = False
        self._tuning = tuning
        self._position = PositionLoop(tuning)
        self._velocity = VelocityLoop(tuning)
        self._attitude = AttitudeLoop(tuning)
        self._rate = RateLoop(tuning)
        self._wanted = IDENTITY
        self._armed_s = self._ramp_s = 0.0
        self._controlling = False

    def estimate_hover_thrust(self, state: State, acceleration: Vec3, dt: float) -> None:
        """PX4 does this at every level, so a hand-over starts from the right thrust."""
        upward = self.thrust * body_down(state.attitude)[2]
        miss = upward - self.hover_thrust * (1.0 - acceleration[2] / GRAVITY)
        before = self.hover_thrust
        self.hover_thrust = clamp(before + miss * dt / _HOVER_ESTIMATE_S, 0.1, 0.9)
        loop = self._velocity
        if self._controlling:  # the integrator takes up the change, so that thrust does not move
            shift = (loop.acceleration[2] - GRAVITY) * (before / self.hover_thrust - 1.0)
            loop.integral = (loop.integral[0], loop.integral[1], loop.integral[2] + shift)
        loop.thrust_model.hover = self.hover_thrust

    def skip_position_control(self) -> None:
        self._velocity.integral = ZERO
        self._controlling = self.taking_off = False
        self._armed_s, self._ramp_s = _SPOOL_UP_S, _RAMP_S

    def disarm(self) -> None:
        self.skip_position_control()
        self._armed_s = self._ramp_s = self.thrust = 0.0
        self._rate.integral = ZERO

    def control_position(self, state: State, ground_contact: bool, dt: float) -> None:
        given = self.trajectory
        reference = Reference(_given(given.position, state.position), _given(given.velocity, ZERO))
        self._armed_s += dt
        wants_up = reference.velocity[2] < 0.0 or reference.position[2] < state.position[2]
        if self._ramp_s > 0.0 or (wants_up and self._armed_s > _SPOOL_UP_S):
            self._ramp_s += dt
        self.taking_off = 0.0 < self._ramp_s < _RAMP_S
        yaw = yaw_of(state.attitude) if math.isnan(given.yaw) else given.yaw
        if self._ramp_s == 0.0 or (ground_contact and not self.taking_off):
            self._velocity.integral = ZERO
            thrust = ZERO
        else:
            north, east, down = self._position.update(state.position, reference, dt)
            if self.taking_off:  # the climb limit rises from the value that gives no thrust
                start = GRAVITY / self._tuning.velocity.gains.p[2]
                share = self._ramp_s / _RAMP_S
                down = max(down, start - share * (start + self._tuning.limits.climb_speed))
            feedforward = _given(given.acceleration, ZERO)
            step = dt if self._controlling else 0.0
            thrust = self._velocity.update(
                state.velocity, (north, east, down), feedforward, ZERO, step
            )
            if self.taking_off:
                integral = self._velocity.integral
                self._velocity.integral = (0.0, 0.0, min(integral[2], 0.0))
        self._controlling = True
        self._wanted = f2q(thrust, yaw)
        self.thrust = norm(thrust)

    def control_attitude(self, state: State) -> None:
        self.rates = self._attitude.update(
            state.attitude, self._wanted, self.trajectory.yaw_rate, STEP_S
        )

    def control_rates(self, gyro: Differentiator, landed: bool) -> None:
        loop, integral = self._rate, self._rate.integral
        self.torque = loop.update(gyro.value, gyro.derivative, self.rates, self.thrust, STEP_S)
        if landed:
            loop.integral = integral
