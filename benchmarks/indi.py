"""A cascaded INDI controller, as a baseline for the adaptive law.

Incremental nonlinear dynamic inversion adds, to the thrust and torque that were just applied, what
is missing between wanted and measured acceleration. Unlike RCAC here, it is told the nominal
airframe's control effectiveness, motor lag and link delay, and is tuned for each airframe.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.attitude import attitude_error
from adaptive_autopilot.control.maths.rotations import body_down, f2q, inverse, rotate
from adaptive_autopilot.control.maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    add,
    add_scaled,
    clamp,
    clamp_each,
    mul,
    norm,
    scale,
    sub,
)
from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.sim.population import airframe_of


@dataclass(frozen=True)
class Gains:
    speed: float
    """The velocity gain, 1/s. The position gain is half of it, and the attitude gain 2.5 times."""
    outer_hz: float
    inner_hz: float


class _LowPass:
    """Two equal lags, and the derivative of the result."""

    def __init__(self, cutoff_hz: float, start: Vec3) -> None:
        self._lag = 1.0 / (math.tau * cutoff_hz)
        self._first = self.value = start
        self.derivative = ZERO

    def update(self, sample: Vec3, dt: float) -> None:
        self._first = add_scaled(self._first, sub(sample, self._first), dt / (self._lag + dt))
        self.derivative = scale(sub(self._first, self.value), 1.0 / (self._lag + dt))
        self.value = add_scaled(self.value, self.derivative, dt)


class Indi:
    def __init__(self, gains: Gains, settings: Settings, output: m.AttitudeOutput) -> None:
        frame = airframe_of(settings)
        x, y, z = (1.0 / each for each in frame.effectiveness())
        self._per_angular_acceleration = (x, y, z)
        self._per_lift = frame.mass_kg / (frame.rotors * frame.thrust_slope_n())
        self._motor_lag = frame.motor_lag_s() + frame.actuator_delay_s
        self._gains = gains
        self.thrust, self.rates, self.torque = norm(output.thrust), ZERO, ZERO
        state = output.step.state
        delay = round(
            settings.number("vehicle.delay_ms") * 1e-3 * settings.number("vehicle.odometry_hz")
        )
        self._sent = deque([(self.thrust, ZERO)] * max(delay, 1))
        self._motor_thrust, self._motor_torque = self.thrust, ZERO
        self._applied_thrust = _LowPass(gains.outer_hz, output.thrust)
        self._velocity = _LowPass(gains.outer_hz, state.velocity)
        self._applied_torque = _LowPass(gains.inner_hz, ZERO)
        self._gyro = _LowPass(gains.inner_hz, state.rates)

    def update(self, step: m.Step) -> None:
        state, reference, dt, speed = (
            step.state,
            step.guidance.reference,
            step.dt,
            self._gains.speed,
        )
        thrust, torque = self._sent.popleft()
        share = dt / (self._motor_lag + dt)
        self._motor_thrust += share * (thrust - self._motor_thrust)
        self._motor_torque = add_scaled(self._motor_torque, sub(torque, self._motor_torque), share)
        down = body_down(state.attitude)
        self._applied_thrust.update(scale(down, -self._motor_thrust), dt)
        self._velocity.update(state.velocity, dt)
        self._applied_torque.update(self._motor_torque, dt)
        self._gyro.update(state.rates, dt)

        age = (step.stamp_us - step.guidance.stamp_us) * 1e-6
        error = sub(add_scaled(reference.position, reference.velocity, age), state.position)
        wanted_velocity = add_scaled(reference.velocity, error, 0.5 * speed)
        wanted = add_scaled(reference.acceleration, sub(wanted_velocity, state.velocity), speed)
        missing, applied = sub(wanted, self._velocity.derivative), self._applied_thrust.value
        up = clamp(-applied[2] - missing[2] * self._per_lift, 0.12, 0.95)
        north, east, _ = add_scaled(applied, missing, -applied[2] / GRAVITY)
        room = min(up, math.sqrt(1.0 - up * up)) / max(math.hypot(north, east), 1e-9)  # 45° at most
        vector = (north * min(room, 1.0), east * min(room, 1.0), -up)
        self.thrust = norm(vector)

        tilt = attitude_error(state.attitude, f2q(vector, reference.yaw), 0.4)
        turning = scale(rotate(inverse(state.attitude), (0.0, 0.0, 1.0)), reference.yaw_rate)
        self.rates = clamp_each(
            add(mul((2.5 * speed, 2.5 * speed, 2.8), tilt), turning), (3.8, 3.8, 3.5)
        )
        angular = mul((6.0 * speed, 6.0 * speed, 6.0), sub(self.rates, state.rates))
        increment = mul(self._per_angular_acceleration, sub(angular, self._gyro.derivative))
        self.torque = clamp_each(add(self._applied_torque.value, increment), (0.5, 0.5, 0.3))
        self._sent.append((self.thrust, self.torque))
