"""Probes the aircraft, and keeps a model and a design that follow what the probe has shown."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Final

from ..cascade.tuning import Tuning
from ..design.gain_set import GainSet
from ..design.sensitivity import rate_paths
from ..identification.identifier import Estimate, GyroNoise, Probing
from ..identification.model import Aircraft
from ..identification.noise import VelocityNoise
from ..maths.vectors import GRAVITY, ZERO, Vec3, Vec4
from .motion import Motion
from .planner import Planner
from .verification import Verification

_FADE_S: Final = 1.0
_STEEPEST: Final = math.cos(math.radians(35.0))  # beyond this the motors have little to spare
_STEEPEST_IN_HOVER: Final = math.cos(math.radians(15.0))
_GENTLE_STRENGTH: Final = 0.45  # about 0.08 rad/s RMS of roll and pitch rate
_FULL_STRENGTH: Final = 1.0
_PROBING_FLIGHT_STRENGTH: Final = 2.0
_NO_PROBE = (0.0, 0.0, 0.0, 0.0)


class ModelLearner:
    def __init__(self, tuning: Tuning, level: str, motion: Motion, noise: VelocityNoise) -> None:
        self.tuning = tuning
        self.planner: Planner | None = None
        """For the latest model."""
        self.is_fresh = False
        """That model comes from the present interval of probing."""
        self.probing: Probing | None = None
        self.probe: Vec4 = _NO_PROBE
        self._level = level
        self._motion = motion
        self._velocity_noise = noise
        self._gyro_noise = GyroNoise()
        self._fading_s = math.inf
        self._strength = _GENTLE_STRENGTH

    def hover_thrust(self) -> float:
        known = self.planner
        return self._motion.hover_thrust(known.aircraft.thrust.effectiveness if known else 0.0)

    def start(self, gains: GainSet) -> None:
        rate = gains.loops["rate"]
        strength = self._strength
        if self.tuning.learning.probing_flight:
            strength = _PROBING_FLIGHT_STRENGTH
        self.probing = Probing((rate[0].p, rate[1].p, rate[2].p), self.hover_thrust(), strength)
        self.is_fresh = False
        self._fading_s = math.inf

    def set_strength(self, is_full: bool) -> None:
        before, self._strength = self._strength, _FULL_STRENGTH if is_full else _GENTLE_STRENGTH
        for channel in self.probing.channels if self.probing is not None else []:
            channel.rescale(self._strength / before)

    def fade_out(self) -> None:
        self._fading_s = min(self._fading_s, _FADE_S)

    def stop(self) -> None:
        self.probing, self.probe = None, _NO_PROBE

    def probe_power(self) -> Vec3:
        """Return the mean square body rate that the probe causes."""
        if self.probing is None:
            return ZERO
        roll, pitch, yaw, _ = self.probing.channels
        return (roll.response_power, pitch.response_power, yaw.response_power)

    def update(self, sent: Vec4, dt: float) -> bool:
        """`sent` is the last rate setpoint or torque, and thrust. True if a window closed."""
        probing, motion = self.probing, self._motion
        self._gyro_noise.update(motion.rates, dt)
        if probing is None:
            return False
        steepest = _STEEPEST_IN_HOVER if self.tuning.learning.probing_flight else _STEEPEST
        is_on = self._fading_s == math.inf
        given = (sent[0], sent[1], sent[2], sent[3] - self.tuning.hover_thrust)
        got = (motion.rates[0], motion.rates[1], motion.rates[2], motion.lift - GRAVITY)
        closed = probing.update(given, got, float(is_on and motion.upright > steepest), dt)
        self.probe = probing.value
        self._fading_s -= dt
        if self._fading_s <= 0.0:
            self.stop()
        return closed and is_on

    def fit(self) -> Iterator[None]:
        """Fit the model to all windows so far, and plan with it from now on."""
        probing = self.probing
        if probing is None:
            return
        estimate = Estimate(rate_paths(self.tuning, self._level))
        noise, walk = self._gyro_noise.density(), self._velocity_noise.density()
        yield from estimate.work(probing, noise, walk, self.hover_thrust(), self._motion.sample_s)
        if estimate.absurd and not self.is_fresh and not self.tuning.learning.probing_flight:
            probing.forget()
        if estimate.aircraft is not None:
            yield from self.adopt(estimate.aircraft)

    def adopt(self, aircraft: Aircraft) -> Iterator[None]:
        planner = Planner(aircraft, self.tuning, self._level)
        yield from planner.prepare()
        self.planner, self.is_fresh = planner, True

    def verify(self, channel: int, aircraft: Aircraft, gains: GainSet) -> Verification:
        """Judge the test window that has just closed."""
        assert self.probing is not None
        noises = [*self._gyro_noise.density(), self._velocity_noise.density() + 0.01]
        measured = self.probing.channels[channel].test_responses(
            noises[channel], self.probing.test_windows
        )
        sample_s = self._motion.sample_s
        return Verification(measured, channel, aircraft, gains, self.tuning, self._level, sample_s)
