"""The gyro, as each of its readers gets it: the rate loop, the odometry and the attitude."""

from __future__ import annotations

import math

from ..control.maths.filters import Differentiator
from ..control.maths.vectors import ZERO, Vec3, add, add_scaled, mul, scale
from .body import Body
from .noise import STEP_S, Noise


class Butterworth:
    """PX4's second-order low-pass filter. A cutoff of 0, or beyond Nyquist, passes everything."""

    def __init__(self, cutoff_hz: float) -> None:
        self._on = 0.0 < cutoff_hz * STEP_S < 0.5
        k = math.tan(math.pi * cutoff_hz * STEP_S) if self._on else 1.0
        norm = 1.0 + math.sqrt(2.0) * k + k * k
        self._b = k * k / norm
        self._a1 = 2.0 * (k * k - 1.0) / norm
        self._a2 = (1.0 - math.sqrt(2.0) * k + k * k) / norm
        self._first = self._second = ZERO

    def update(self, sample: Vec3) -> Vec3:
        if not self._on:
            return sample
        now = add_scaled(add_scaled(sample, self._first, -self._a1), self._second, -self._a2)
        value = scale(add(add_scaled(now, self._first, 2.0), self._second), self._b)
        self._first, self._second = now, self._first
        return value


class Gyro:
    """An aircraft filters at kilohertz, so its rate loop gets the rotors' shaking weakened, not
    aliased. Up to PX4 1.16 the odometry gets all of it, at whatever instant it is sampled.
    """

    def __init__(self, body: Body, cutoff_hz: float, derivative_hz: float, noise: Noise) -> None:
        self.filtered = Differentiator(0.0, derivative_hz)
        self.noise = ZERO  # of the last sample
        self.shake = ZERO  # rad/s
        self.shake_angle = ZERO
        self._body = body
        self._noise = noise
        self._low_pass = Butterworth(cutoff_hz)
        self._cutoff = math.tau * cutoff_hz if cutoff_hz > 0.0 else math.inf
        self._hover_speed = body.airframe.hover_speed()
        self._sample = self._last = ZERO

    def step(self) -> None:
        body = self._body
        self.noise = mul(body.airframe.gyro_noise_rad_s, self._noise.normal())
        self._last, self._sample = (
            self._sample,
            add(add(body.felt_rates(), body.gyro_bias), self.noise),
        )
        shake = angle = passed = (0.0, 0.0, 0.0)
        for rotor in body.rotors:
            if rotor.imbalance > 0.0 and rotor.speed > 0.01:
                frequency, size = rotor.top_speed * rotor.speed, rotor.speed / self._hover_speed
                cos, sin = math.cos(rotor.angle), math.sin(rotor.angle)
                tone = scale((cos, sin, 0.3 * cos), rotor.imbalance * size)
                ratio = frequency / self._cutoff
                shake = add(shake, tone)
                angle = add_scaled(
                    angle, (sin, -cos, 0.3 * sin), rotor.imbalance * size / frequency
                )
                passed = add_scaled(
                    passed, tone, 1.0 / math.sqrt(1.0 + ratio * ratio * ratio * ratio)
                )
        self.shake, self.shake_angle = shake, angle
        self.filtered.update(add(self._low_pass.update(self._sample), passed), STEP_S)

    def integrated(self) -> Vec3:
        """Return the mean over the last step, as PX4's IMU integrator gives it, without shaking."""
        return scale(add(self._sample, self._last), 0.5)
