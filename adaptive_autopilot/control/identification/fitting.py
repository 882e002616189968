"""Fits the model to measured frequency responses, from a log or in flight."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from typing import Any, Final

import numpy as np

from .model import Axis

MODEL_ERROR: Final = 0.015
"""No response is trusted to better than this share: the aircraft is not quite linear."""
_LEAST_SHARE: Final = 0.03  # of a parameter, that stays uncertain however good the data
_LEAST_TIME_S: Final = 0.001
_FIRST: Final = 6  # of the unknowns that belong to one axis
_SKEW_S: Final = 0.002
_JITTER_S: Final = 0.006  # on a busy companion
_RIDGE: Final = 1e-14  # keeps a matrix that rounding has made singular from raising
_ITERATIONS: Final = 25
_LINK_GUESSES_S: Final = [0.01, 0.02, 0.035, 0.055, 0.08, 0.12]


class Point:
    """The measured output for a unit of input at one frequency, and what surrounds the aircraft:
    the response is e^(-s link) forward G / (1 + feedback G).
    """

    def __init__(
        self,
        omega: float,
        response: complex,
        variance: float,
        forward: complex,
        feedback: complex,
        linked: bool = True,
    ) -> None:
        self.s = complex(0.0, omega)
        self.link = self.s if linked else 0j
        self.response = response
        self.sd = math.sqrt(0.5 * (variance + (MODEL_ERROR * abs(response)) ** 2))  # of each part
        self.forward = forward
        self.feedback = feedback

    def through(self, link_s: float, jitter_s2: float) -> complex:
        """A delay that varies from one command to the next blurs the fast ones."""
        return cmath.exp(self.link * (0.5 * self.link * jitter_s2 - link_s)) * self.forward

    def predicted(self, axis: Axis, link_s: float, jitter_s2: float) -> complex:
        plant = complex(axis.response(self.s))
        return self.through(link_s, jitter_s2) * plant / (1.0 + self.feedback * plant)


class Problem:
    """Axes that share their motors, and so their lag and delay. The unknowns are, in order: the
    logarithm of lag, delay, link delay, lead, the variance of the link delay, and for each axis the
    logarithm of effectiveness and the damping. Before those comes the skew: how much later PX4
    estimates the velocity than the attitude, which shows in the third axis, thrust.
    """

    def __init__(self, points: list[list[Point]], prior: list[float], spread: list[float]) -> None:
        """A `spread` of 0 holds that unknown at its prior."""
        self.points = points
        self.values = list(prior)
        self.cost = math.inf
        self.misfit = math.inf  # χ² for each degree of freedom
        self._prior, self._spread = np.array(prior), np.array(spread)
        self._precision = np.array([each**-2 if each else 0.0 for each in spread])
        rows = [
            (p.s, p.link, p.response, p.forward, p.feedback, p.sd, number)
            for number, each in enumerate(points)
            for p in each
        ]
        *parts, sd, number = np.array(rows, complex).reshape(-1, 7).T
        self._s, self._link, self._response, self._forward, self._feedback = parts
        self._sd, self._number = sd.real, number.real.astype(int)
        self._covariance = [[0.0] * len(prior) for _ in prior]

    def link_s(self) -> float:
        return self.values[2]

    def jitter_s2(self) -> float:
        return self.values[4]

    def axis(self, number: int) -> Axis:
        values, c, at = self.values, self._covariance, _FIRST + 2 * number
        gain, lag = math.exp(values[at]), math.exp(values[0])
        total = lag * lag * c[0][0] + 2.0 * lag * c[0][1] + c[1][1]
        least = math.hypot(_LEAST_SHARE * lag, _LEAST_TIME_S)
        return Axis(
            gain,
            lag,
            values[1],
            values[at + 1],
            values[3],
            gain * math.sqrt(c[at][at] + _LEAST_SHARE**2),
            math.sqrt(lag * lag * c[0][0] + least * least),
            math.sqrt(c[1][1] + _LEAST_TIME_S**2),
            math.sqrt(max(total, 0.0) + least * least),
            math.sqrt(max(c[at][at] - 2.0 * c[at][0] + c[0][0], 0.0) + 2.0 * _LEAST_SHARE**2),
        )

    def solve(self, start: list[float] | None = None) -> None:
        """Levenberg-Marquardt, from an earlier solution if there is one."""
        prior, spread = self._prior, self._spread
        values = self._start() if start is None else np.array(start)
        (cost, normal, slope), caution = self._linearised(values), 1e-3
        positive = np.array([_is_positive(n) for n in range(len(prior))])
        for _ in range(_ITERATIONS):
            # An unknown at zero that would go below it stays out of this step.
            moving = (spread > 0.0) & ~(positive & (values <= 0.0) & (slope < 0.0))
            step = _inverse(normal, moving, caution) @ slope
            trial = np.where(positive, np.maximum(values + step, 0.0), values + step.clip(-1, 1))
            found = self._linearised(trial)
            if found[0] < cost:
                gained, values, caution = cost - found[0], trial, 0.2 * caution
                cost, normal, slope = found
                if gained < 0.05:
                    break
            else:
                caution *= 10.0
        self.values, self.cost = values.tolist(), cost
        self.misfit = cost / max(2 * len(self._s) - int(np.count_nonzero(spread)), 1)
        self._covariance = (_inverse(normal, spread > 0.0, 0.0) * max(self.misfit, 1.0)).tolist()

    def _start(self) -> Any:
        """For a given link delay, 1 / (s G) is close to (1 + s lag) / K, which is linear."""
        guesses = _LINK_GUESSES_S if self._spread[2] > 0.02 else [self._prior[2]]
        trials, s = np.tile(self._prior, (len(guesses), 1)), self._s
        trials[:, 2], lags = guesses, []
        through = np.exp(-self._link * trials[:, [2]]) * self._forward / self._response
        inverse = (through - self._feedback) * np.exp(-s * self._prior[1]) / s
        weights = (np.abs(self._response * s) / (self._sd * np.abs(through))) ** 2
        for number in range(min(len(self.points), 2)):
            weight = weights * (self._number == number)
            real, total = (weight * inverse.real).sum(axis=1), weight.sum(axis=1) + 1e-30
            per_gain = np.maximum(np.abs(real + 1e-30) / total, 1e-5)
            turning = (weight * inverse.imag) @ s.imag / (weight @ s.imag**2 + 1e-30)
            trials[:, _FIRST + 2 * number] = -np.log(per_gain)
            lags.append((turning / per_gain).clip(0.005, 0.5))
        if self._spread[0] > 0.5:
            trials[:, 0] = np.log(np.mean(lags, axis=0))
        trials = np.vstack([trials, self._prior])
        return trials[np.argmin([self._misses(trial)[0] for trial in trials])]

    def _misses(self, values: Any) -> tuple[float, Any, Any, Any]:
        """Return the cost, each residual, each prediction and 1 + feedback G."""
        s, link, at = self._s, self._link, _FIRST + 2 * self._number
        delay = values[1] + values[5] * (self._number == 2)
        plant = np.exp(values[at] - s * delay) * (1.0 + values[3] * s)
        plant /= (1.0 + math.exp(values[0]) * s) * (s + values[at + 1])
        loop = 1.0 + self._feedback * plant
        through = np.exp(link * (0.5 * link * values[4] - values[2])) * self._forward
        predicted = through * plant / loop
        miss = (self._response - predicted) / self._sd
        cost = np.vdot(miss, miss).real + self._precision @ (values - self._prior) ** 2
        return float(cost), miss, predicted / self._sd, loop

    def _linearised(self, values: Any) -> tuple[float, Any, Any]:
        """Return the cost, and the matrix and the vector of the normal equations."""
        cost, miss, predicted, loop = self._misses(values)
        s, link, at, lag = self._s, self._link, _FIRST + 2 * self._number, math.exp(values[0])
        per_plant, columns = predicted / loop, np.arange(len(s))
        partials = np.zeros((len(values), len(s)), complex)
        partials[1] = -per_plant * s
        partials[0] = partials[1] * lag / (1.0 + lag * s)
        partials[2] = -predicted * link
        partials[3] = -partials[1] / (1.0 + values[3] * s)
        partials[4] = -0.5 * partials[2] * link
        partials[5] = partials[1] * (self._number == 2)
        partials[at, columns] = per_plant
        partials[at + 1, columns] = -per_plant / (s + values[at + 1])
        normal = (partials @ partials.conj().T).real + np.diag(self._precision)
        slope = (partials.conj() @ miss).real + (self._prior - values) * self._precision
        return cost, normal, slope


def motor_problem(
    roll: list[Point], pitch: list[Point], thrust: list[Point], weight: float, link: str
) -> Problem:
    """A tight rate loop hides the motors, but thrust shows them bare, so the three go together.

    `weight` is g over the hover thrust. Thrust that grows from linearly to as the square of the
    command gives one to two times that, and so much is assumed where the points say nothing.
    `link` is `none`, `outside` PX4's rate loop, or `inside`, where only the sum of delays shows.
    """
    linked = link != "none"
    skew = _SKEW_S if linked else 4.0 * _SKEW_S  # a ULog's gyro is earlier than any estimate
    prior = [math.log(0.05), 0.006, 0.02 * linked, 0.0, 0.0, 0.0]
    spread = [
        1.5,
        0.002 if link == "inside" else 0.012,
        0.1 * linked,
        0.0,
        _JITTER_S**2 * linked,
        skew,
    ]
    prior += [math.log(100.0), 0.0] * 2 + [math.log(1.4 * weight), 0.0]
    return Problem([roll, pitch, thrust], prior, spread + [3.0, 1.0] * 2 + [0.22, 1.0])


def thrust_axis(motors: Problem) -> Axis:
    """Its loop is slow, so its gain there is what matters, and not that beyond the motors' lag."""
    axis = motors.axis(2)
    share = axis.effectiveness_sd / axis.effectiveness + axis.lag_sd / axis.lag
    return replace(axis, damping=0.0, fast_gain_sd=share)


def _same_motors(points: list[Point], motors: Problem, lead_s: float) -> Problem:
    known = motors.axis(0)
    prior = [
        motors.values[0],
        known.delay,
        motors.link_s(),
        0.0,
        motors.jitter_s2(),
        0.0,
        math.log(20.0),
        0.0,
    ]
    spread = [min(known.total_lag_sd / known.lag, 0.5), 0.0, 0.0, lead_s, 0.0, 0.0, 3.0, 1.0]
    return Problem([points], prior, spread)


def fit_yaw(points: list[Point], motors: Problem) -> Axis:
    """A lead is believed only where the response cannot be explained without one."""
    plain, leading = _same_motors(points, motors, 0.0), _same_motors(points, motors, 0.3)
    plain.solve()
    if plain.misfit > 1.5:
        leading.solve()
    best = leading if leading.cost < plain.cost - 12.0 * max(leading.misfit, 1.0) else plain
    # Yaw is too slow to tell delay from lag, so that split is the other axes'.
    yaw, known = best.axis(0), motors.axis(0)
    return replace(yaw, delay_sd=known.delay_sd, lag_sd=max(yaw.lag_sd, known.lag_sd))


def _is_positive(unknown: int) -> bool:
    return 0 < unknown < _FIRST - 1 or (unknown > _FIRST and (unknown - _FIRST) % 2 == 1)


def _inverse(normal: Any, kept: Any, caution: float) -> Any:
    """Invert for the unknowns that are `kept`. They differ in size by many orders, so each is
    scaled to a unit diagonal first.
    """
    scale = kept / np.sqrt(normal.diagonal() + ~kept)
    units = np.outer(scale, scale)
    return units * np.linalg.inv(units * normal + np.diag(caution + _RIDGE + ~kept))
