"""Designs the next step: the gains within its limits that track best and keep their margins."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, Final

import numpy as np

from ..cascade.tuning import Tuning
from ..design.gain_set import PITCH, ROLL, THRUST, YAW, GainSet
from ..design.rule import filtered_noise
from ..design.sensitivity import ChannelGains, CommandLoop, rate_paths
from ..identification.model import Aircraft, Pid
from ..maths.search import BoxSearch
from ..maths.vectors import GRAVITY
from .limits import SLOWEST_INTEGRAL, StepLimits
from .verification import MAX_PEAK

_GROUPS: Final = [[ROLL, PITCH], [YAW], [THRUST]]  # of channels whose loops are independent
_SPARE: Final = 0.02  # distance from -1, beyond what a peak of 2 and the model's uncertainty need
_PER_DOUBT: Final = 0.5  # more of it for each unit of that uncertainty, as a fraction
_MOST_DOUBT: Final = 0.08
_TORQUE_NOISE: Final = 0.035  # RMS, of the motors' range
_RATE_NOISE: Final = 0.05  # rad/s RMS, on each axis, that the velocity estimate may cause
_RATE_INTEGRAL: Final = 0.1  # each integrator's corner, as a fraction of its loop's crossover
_VELOCITY_INTEGRAL: Final = 0.06
_CASCADE: Final = 0.8  # an outer gain over the one inside it; more would saturate the tilt
_LEAST_CASCADE: Final = 0.28  # of position P; with less, an error would linger
# The cost is the logarithm of the RMS error, so these are shares of that error.
_WORTH_A_STEP: Final = 0.15
_RATE_GAIN_COST: Final = 0.15  # of e times the rate gain, which could wake a resonance
_PENALTY: Final = 30.0


class Planner:
    """For one model. Its work yields after each small piece, so that flight can go on."""

    def __init__(self, aircraft: Aircraft, tuning: Tuning, level: str) -> None:
        self.aircraft = aircraft
        self.loops: list[CommandLoop] = []
        self.candidate: GainSet | None = None
        """What `plan` found, unless the gains should stay."""
        self.lacks_margins = False
        """In some channel no step has margins, or better ones than the gains that fly."""
        self._tuning = tuning
        self._level = level
        self._paths = rate_paths(tuning, level)

    def prepare(self) -> Iterator[None]:
        for channel in range(4):
            hz = self._tuning.velocity_derivative_hz
            self.loops.append(CommandLoop(self.aircraft, channel, self._paths, hz))
            yield

    def plan(self, flown: GainSet, ceiling: GainSet | None) -> Iterator[None]:
        lift, linear_lift = self.aircraft.thrust.effectiveness, GRAVITY / self.aircraft.hover_thrust
        gains = flown.for_lift(lift, linear_lift)
        ceiling = ceiling and ceiling.for_lift(lift, linear_lift)
        limits = StepLimits(gains, ceiling, self.aircraft, self._tuning, self._level)
        self.lacks_margins, changed = False, False
        for group in _GROUPS:
            problem = _Problem(self, group, gains, limits)
            search = BoxSearch(problem.cost, problem.start, problem.low, problem.high)
            yield from search.work()
            trial, before = problem.gains_at(search.best), problem.distance(gains)
            if problem.distance(trial) < 1.0 / MAX_PEAK and problem.distance(trial) <= before:
                self.lacks_margins = True
                continue
            old, new = problem.cost(np.array([problem.start, search.best])).tolist()
            if old - new > _WORTH_A_STEP:
                gains, changed = trial, True
        self.candidate = gains if changed else None

    def wanted_distance(self, channel: int) -> float:
        aircraft, sharpness = self.aircraft, self._tuning.learning.sharpness
        axis = aircraft.thrust if channel == THRUST else aircraft.axes()[channel]
        spare = _SPARE + _PER_DOUBT * min(axis.fast_gain_sd, _MOST_DOUBT)
        return 1.0 / MAX_PEAK + spare * math.pow(3.0, -sharpness)

    def noise_allowance(self) -> float:
        return math.pow(1.6, self._tuning.learning.sharpness)

    def gyro_noise(self, axis: int) -> tuple[float, float]:
        return filtered_noise(self.aircraft.gyro_noise[axis], self._paths[axis])


class _Problem:
    """One group of channels. A point holds each free gain's place between its limits, 0 to 1.

    Roll and pitch share their places, and so keep the ratio that the owner gave them.
    """

    def __init__(
        self, planner: Planner, group: list[int], flown: GainSet, limits: StepLimits
    ) -> None:
        self._planner, self._group, self._flown = planner, group, flown
        inner, outer = ["rate_p", "rate_d", "attitude"], ["velocity_p", "position", "observer"]
        self._names = {
            ROLL: [*inner, *outer, "velocity_d"],
            YAW: inner,
            THRUST: [*outer, "velocity_i"],
        }[group[0]]
        self._lows = [ChannelGains(limits.low, channel) for channel in group]
        self._highs = [ChannelGains(limits.high, channel) for channel in group]
        self._noises = [planner.gyro_noise(min(channel, YAW)) for channel in group]
        now = ChannelGains(flown, group[0])
        low, high, at = (
            np.array([getattr(each, name) for name in self._names])
            for each in (self._lows[0], self._highs[0], now)
        )
        self.start = np.clip((at - low) / np.maximum(high - low, 1e-12), 0.0, 1.0)
        self.low, self.high = np.zeros(len(at)), np.ones(len(at))

    def cost(self, points: Any) -> Any:
        planner, total = self._planner, np.zeros(len(points))
        for number, channel in enumerate(self._group):
            gains = self._candidates(points, number)
            distance, error, shaking = planner.loops[channel].assess(gains)
            over = np.maximum(planner.wanted_distance(channel) - distance, 0.0)
            over = over + 0.1 * _beyond(shaking, _RATE_NOISE * planner.noise_allowance())
            if channel != YAW:
                over = over + _beyond(gains.position, _CASCADE * gains.velocity_p)
                over = over + 0.1 * _beyond(_LEAST_CASCADE * gains.velocity_p, gains.position)
            if channel <= PITCH:
                over = over + _beyond(gains.velocity_p, _CASCADE * gains.attitude)
            if channel != THRUST:
                p, d = self._noises[number]
                noise = np.hypot(p * gains.rate_p, d * gains.rate_d)
                over = over + 0.1 * _beyond(noise, _TORQUE_NOISE * planner.noise_allowance())
                total += _RATE_GAIN_COST * np.log(np.ravel(noise) + 1e-12)
            total += 0.5 * np.log(error) + _PENALTY * over
        return total / len(self._group)

    def distance(self, gains: GainSet) -> float:
        loops = self._planner.loops
        return min([float(loops[n].assess(ChannelGains(gains, n))[0]) for n in self._group])

    def gains_at(self, point: Any) -> GainSet:
        loops = {loop: list(axes) for loop, axes in self._flown.loops.items()}
        speeds = list(self._flown.observer)
        for number, channel in enumerate(self._group):
            found = self._candidates(point[np.newaxis], number)
            if channel != THRUST:
                rate = [_number(found.rate_p), _number(found.rate_i), _number(found.rate_d)]
                loops["rate"][channel] = Pid(rate[0], rate[1], rate[2], found.rate_ff)
                loops["attitude"][channel] = Pid(_number(found.attitude))
            if channel != YAW:
                axis = min(channel, 2)
                pid = [
                    _number(found.velocity_p),
                    _number(found.velocity_i),
                    _number(found.velocity_d),
                ]
                loops["velocity"][axis] = Pid(pid[0], pid[1], pid[2])
                loops["position"][axis] = Pid(_number(found.position))
                speeds[axis // 2] = _number(found.observer)
        return GainSet(loops, (speeds[0], speeds[1]), self._flown.lift)

    def _candidates(self, points: Any, number: int) -> ChannelGains:
        channel, low, high = self._group[number], self._lows[number], self._highs[number]
        gains = ChannelGains(self._flown, channel)
        for column, name in enumerate(self._names):
            least = getattr(low, name)
            setattr(gains, name, least + (getattr(high, name) - least) * points[:, [column]])
        if channel != THRUST:
            k = self._planner.aircraft.axes()[channel].effectiveness
            speed = np.minimum(k * gains.rate_p / (1.0 + k * gains.rate_d), 3.0 * gains.attitude)
            gains.rate_i = np.clip(_RATE_INTEGRAL * speed * gains.rate_p, low.rate_i, high.rate_i)
        if channel <= PITCH:
            corner = np.maximum(_VELOCITY_INTEGRAL * gains.velocity_p, SLOWEST_INTEGRAL)
            wanted = corner * gains.velocity_p
            gains.velocity_i = np.clip(wanted, low.velocity_i, high.velocity_i)
        return gains


def _beyond(values: Any, limit: Any) -> Any:
    return np.ravel(np.maximum(values / limit - 1.0, 0.0))


def _number(value: Any) -> float:
    return float(np.ravel(value)[0])
