"""What PX4 believes: the true state, a little late, with an estimate that wanders."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import State
from ..control.maths.rotations import from_euler, multiply, turned
from ..control.maths.vectors import GRAVITY, ZERO, Vec3, Vec4, add, add_scaled, scale, sub
from .actuators import Delay
from .body import Body
from .gyro import Gyro
from .noise import STEP_S, Noise, Wander

# Standard deviations of position (m) and velocity (m/s), and their time constants.
_GRADES: Final[dict[str, tuple[Vec3, float, Vec3, float]]] = {
    "rtk": ((0.02, 0.02, 0.02), 5.0, (0.02, 0.02, 0.02), 1.0),
    "gps": ((0.15, 0.15, 0.48), 12.0, (0.23, 0.23, 0.23), 8.0),
}
_ATTITUDE_SIGMA = (0.003, 0.003, 0.005)
_SMOOTHING_S: Final = 1.0
_LEVELLING_S: Final = 1.0  # in which the accelerometer undoes integrated gyro noise
# Once the motors turn, PX4's height estimate runs off by about its usual error within seconds.
_DRIFT_S: Final = 1.5
_DRIFT_FADES_S: Final = 5.0
_GLITCH_S: Final = 6.0
_GLITCH_M: Final = (1.6, 1.2, 0.0)
_BIAS_LAG_S: Final = 0.3  # an accelerometer's bias shows in the climb rate for this long
_WANDER_EVERY: Final = 2  # steps: the estimator runs at 125 Hz


def _padded(vector: Vec3) -> Vec4:
    return (vector[0], vector[1], vector[2], 0.0)


class Estimator:
    def __init__(self, body: Body, gyro: Gyro, grade: str, seed: int, aliases: bool) -> None:
        position_sigma, position_s, velocity_sigma, velocity_s = _GRADES[grade]
        drift = Noise(seed, 1)
        self._body = body
        lag = body.airframe.estimator_lag_s
        self._late = (Delay(lag, _padded(body.position)), Delay(lag), Delay(lag, body.attitude))
        self._seen = (body.position, body.velocity, body.attitude)
        self._gyro = gyro
        self._aliases = aliases
        self._gyro_walk = self._shake_angle = self._mean_shake = ZERO
        self._position = Wander(position_sigma, position_s, drift)
        self._velocity = Wander(velocity_sigma, velocity_s, drift)
        self._attitude = Wander(_ATTITUDE_SIGMA, 5.0, drift)
        self._position_error = ZERO
        self._drift_goal = position_sigma[2] * Noise(seed, 5).normal()[0]
        self._drift = self._drift_rate = 0.0
        self._steps = 0
        self._glitch_s = 0.0  # that are left of one
        self.offset = ZERO  # of the local frame, from resets
        self.reset_counter = 0

    def step(self, armed: bool) -> None:
        gyro = self._gyro
        gyro.step()
        body, late = self._body, self._late
        p, v = late[0].step(_padded(body.position)), late[1].step(_padded(body.velocity))
        self._seen = ((p[0], p[1], p[2]), (v[0], v[1], v[2]), late[2].step(body.felt_attitude()))
        self._gyro_walk = add_scaled(
            scale(self._gyro_walk, 1.0 - STEP_S / _LEVELLING_S), gyro.noise, STEP_S
        )
        self._steps += 1
        if self._steps % _WANDER_EVERY == 0:
            turn = sub(gyro.shake_angle, self._shake_angle)
            self._mean_shake = scale(turn, 1.0 / (_WANDER_EVERY * STEP_S))
            self._shake_angle = gyro.shake_angle
        if armed and self._steps % _WANDER_EVERY == 0:
            dt = _WANDER_EVERY * STEP_S
            lead = sub(self._position.update(dt), self._position_error)
            self._position_error = add_scaled(self._position_error, lead, dt / _SMOOTHING_S)
            self._velocity.update(dt)
            self._attitude.update(dt)
            self._drift_on_the_ground(dt)
            self._glitch_s = max(self._glitch_s - dt, 0.0)

    def _drift_on_the_ground(self, dt: float) -> None:
        goal, lag = (
            (self._drift_goal, 0.5 * _DRIFT_S) if self._body.on_ground else (0.0, _DRIFT_FADES_S)
        )
        self._drift_rate += ((goal - self._drift) / lag - 2.0 * self._drift_rate) * dt / lag
        self._drift += self._drift_rate * dt

    def reset(self, jump: Vec3) -> None:
        self.offset = add(self.offset, jump)
        self.reset_counter = (self.reset_counter + 1) % 256

    def glitch(self) -> None:
        """A reflected GPS signal drags the position away and back. The velocity stays right."""
        self._glitch_s = _GLITCH_S

    def state(self) -> State:
        """The body rate is not low-passed. From PX4 1.17 it is the mean over an estimator step."""
        gyro, body = self._gyro, self._body
        position, velocity, attitude = self._seen
        tilt_error = add(add(self._attitude.value, self._gyro_walk), gyro.shake_angle)
        if self._glitch_s > 0.0:
            share = 0.5 - 0.5 * math.cos(math.tau * self._glitch_s / _GLITCH_S)
            position = add_scaled(position, _GLITCH_M, share)
        if body.heading_error != 0.0:
            attitude = multiply(from_euler(body.heading_error, 0.0, 0.0), attitude)
        forward, right, down = body.accelerometer_bias
        tilt_error = add(tilt_error, (-right / GRAVITY, forward / GRAVITY, 0.0))
        velocity = add(velocity, (0.0, 0.0, _BIAS_LAG_S * down))
        return State(
            add(add(position, self.offset), add(self._position_error, (0.0, 0.0, self._drift))),
            add(velocity, add(self._velocity.value, (0.0, 0.0, self._drift_rate))),
            turned(attitude, tilt_error),
            add(gyro.integrated(), gyro.shake if self._aliases else self._mean_shake),
        )

    def truth(self) -> State:
        body = self._body
        position = add(body.position, self.offset)
        return State(position, body.velocity, body.attitude, body.felt_rates())
