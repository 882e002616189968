"""The paper's four adaptive loops as one would first write them, in numpy: a yardstick for speed.

It leaves out PX4's speed, tilt and thrust limits, so it matches the package only away from them.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.cascade.tuning import LoopTuning, Tuning
from adaptive_autopilot.control.maths.vectors import GRAVITY

Array = NDArray[np.float64]


class _Rcac:
    def __init__(self, tuning: LoopTuning, size: int) -> None:
        self.law = tuning.law
        self.theta, self.phi, self.u = np.zeros((3, size)), np.zeros((3, size)), np.zeros(3)
        self.p = [self.law.p0 * np.eye(size) for _ in range(3)]

    def update(self, error: Array, phi: Array, dt: float) -> Array:
        weight = dt / self.law.sample_s
        for axis in range(3):
            last, p = self.phi[axis], self.p[axis]
            self.p[axis] = p = p - weight * np.outer(p @ last, last @ p) / (
                1 + weight * last @ p @ last
            )
            self.theta[axis] += (
                weight * p @ last * (error[axis] - (last @ self.theta[axis] - self.u[axis]))
            )
        self.phi, self.u = phi, np.sum(phi * self.theta, axis=1)
        return self.u * self.law.unit


def _product(a: Array, b: Array) -> Array:
    return np.append(
        a[0] * b[0] - a[1:] @ b[1:], a[0] * b[1:] + b[0] * a[1:] + np.cross(a[1:], b[1:])
    )


def _turn(axis: int, angle: float) -> Array:
    return np.append(np.cos(angle / 2), np.sin(angle / 2) * np.eye(3)[axis])


def _conjugate(q: Array) -> Array:
    return q * (1, -1, -1, -1)


def _towards(value: Array, sample: Array, cutoff_hz: float, dt: float) -> Array:
    return value + (sample - value) * dt / (1 / (2 * np.pi * cutoff_hz) + dt)


class NumpyLoops:
    def __init__(self, tuning: Tuning) -> None:
        self.tuning = tuning
        loops = ((tuning.position, 1), (tuning.velocity, 3), (tuning.attitude, 1), (tuning.rate, 4))
        self.rcac = [_Rcac(loop, size) for loop, size in loops]
        self.velocity, self.acceleration, self.velocity_integral = np.zeros((3, 3))
        self.rates, self.angular_acceleration, self.rate_integral, self.smooth = np.zeros((4, 3))

    def update(self, state: State, reference: Reference, dt: float) -> Array:
        """Return the normalised torque."""
        t, zero = self.tuning, np.zeros(3)
        error = np.subtract(reference.position, state.position)
        setpoint = (
            t.position.gains.p * error
            + reference.velocity
            + self.rcac[0].update(error, error[:, None], dt)
        )

        velocity = np.array(state.velocity)
        self.acceleration = _towards(
            self.acceleration, (velocity - self.velocity) / dt, t.velocity_derivative_hz, dt
        )
        self.velocity, error, gains = velocity, setpoint - velocity, t.velocity.gains
        phi = np.column_stack([error, self.velocity_integral / t.velocity.law.unit, zero])
        demand = (
            gains.p * error
            + self.velocity_integral
            - gains.d * self.acceleration
            + self.rcac[1].update(error, phi, dt)
        )
        missing = np.append(demand[:2] * max(demand[2] / GRAVITY, 0.0), 0.0)
        self.velocity_integral += gains.i * (error - 2 / gains.p[0] * missing) * dt

        heading = _turn(2, reference.yaw)
        down = np.array([0.0, -demand[0], -demand[1], GRAVITY])
        forward, right, up = _product(_product(_conjugate(heading), down), heading)[1:]
        tilt = _product(
            _turn(1, np.arctan2(forward, up)), _turn(0, np.arctan2(-right, np.hypot(forward, up)))
        )
        attitude = np.array(state.attitude)
        full = _product(_conjugate(attitude), _product(heading, tilt))
        angle = 2 * np.arctan2(full[3] * np.sign(full[0]), abs(full[0]))
        mixed = _product(full, _turn(2, (t.yaw_weight - 1) * angle))
        error = 2 * np.sign(mixed[0]) * mixed[1:] / (1, 1, t.yaw_weight)
        vertical = _product(_product(_conjugate(attitude), np.array([0.0, 0, 0, 1])), attitude)[1:]
        setpoint = (
            t.attitude.gains.p * error
            + reference.yaw_rate * vertical
            + self.rcac[2].update(error, error[:, None], dt)
        )
        setpoint = np.clip(setpoint, np.negative(t.limits.rates), t.limits.rates)

        rates = _towards(self.rates, np.array(state.rates), t.gyro_hz, dt)
        self.angular_acceleration = _towards(
            self.angular_acceleration, (rates - self.rates) / dt, t.gyro_derivative_hz, dt
        )
        self.rates, error, gains = rates, setpoint - rates, t.rate.gains
        phi = np.column_stack([error, self.rate_integral, zero, zero])
        torque = (
            gains.p * error
            + self.rate_integral
            - gains.d * self.angular_acceleration
            + self.rcac[3].update(error, phi, dt)
        )
        self.rate_integral = (
            self.rate_integral + gains.i * error * (1 - (error / np.radians(400)) ** 2) * dt
        )
        self.smooth = _towards(self.smooth, torque, t.yaw_torque_hz, dt)
        return np.clip(np.append(torque[:2], self.smooth[2]), -1, 1)
