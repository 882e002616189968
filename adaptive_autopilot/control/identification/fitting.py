"""Fits the model to measured frequency responses, from a log or in flight."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Final

import numpy as np

from .model import Axis

MODEL_ERROR: Final = 0.015
"""No response is trusted to better than this share: the aircraft is not quite linear."""
_LEAST_SHARE: Final = 0.03  # of a parameter, that stays uncertain however good the data
_LEAST_TIME_S: Final = 0.001
_FIRST: Final = 6  # of the unknowns that belong to one axis
_SKEW_S: Final = 0.002
_JITTER_S: Final = 0.006  # on a busy companion
_RIDGE: Final = 1e-14  # keeps a matrix that rounding has made singular from raising in flight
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
        plant = axis.response(self.s)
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
        self._prior = prior
        self._spread = spread
        self._free = [n for n in range(len(prior)) if spread[n] > 0.0]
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

    def solve(self) -> Iterator[None]:
        """Levenberg-Marquardt. It yields after each small piece, so that flight can go on."""
        yield from self._start()
        free, caution = self._free, 1e-3
        normal, slope = self._normal_equations()
        for _ in range(_ITERATIONS):
            yield
            # An unknown at zero that would go below it stays out of this step.
            moving = [
                n
                for n in free
                if not (_is_positive(n) and self.values[n] <= 0.0 and slope[n] < 0.0)
            ]
            matrix = [[normal[a][b] * (1.0 + caution * (a == b)) for b in moving] for a in moving]
            trial = list(self.values)
            for n, row in zip(moving, _inverse(matrix), strict=True):
                step = sum(x * slope[b] for x, b in zip(row, moving, strict=True))
                trial[n] = (
                    max(trial[n] + step, 0.0)
                    if _is_positive(n)
                    else trial[n] + max(min(step, 1.0), -1.0)
                )
            cost = self._cost(trial)
            if cost < self.cost:
                gained, self.values, self.cost, caution = (
                    self.cost - cost,
                    trial,
                    cost,
                    0.2 * caution,
                )
                normal, slope = self._normal_equations()
                if gained < 0.05:
                    break
            else:
                caution *= 10.0
        measured = 2 * sum(len(points) for points in self.points)
        self.misfit = self.cost / max(measured - len(free), 1)
        inverse = _inverse([[normal[a][b] for b in free] for a in free])
        for a, row in zip(free, inverse, strict=True):
            for b, value in zip(free, row, strict=True):
                self._covariance[a][b] = value * max(self.misfit, 1.0)

    def _start(self) -> Iterator[None]:
        """For a given link delay, 1 / (s G) is close to (1 + s lag) / K, which is linear."""
        for link_s in _LINK_GUESSES_S if self._spread[2] > 0.02 else [self._prior[2]]:
            trial, lags = list(self._prior), []
            trial[2] = link_s
            for number, points in enumerate(self.points[:2]):
                real = imaginary = weights = turning = 1e-30
                for point in points:
                    s = point.s
                    through = point.through(link_s, 0.0) / point.response
                    inverse = (through - point.feedback) * cmath.exp(-s * trial[1]) / s
                    weight = (abs(point.response * s) / (point.sd * abs(through))) ** 2
                    real, weights = real + weight * inverse.real, weights + weight
                    imaginary += weight * inverse.imag * s.imag
                    turning += weight * s.imag * s.imag
                per_gain = max(abs(real) / weights, 1e-5)
                trial[_FIRST + 2 * number] = -math.log(per_gain)
                lags.append(min(max(imaginary / turning / per_gain, 0.005), 0.5))
            if self._spread[0] > 0.5:
                trial[0] = math.log(sum(lags) / len(lags))
            cost = self._cost(trial)
            if cost < self.cost:
                self.values, self.cost = trial, cost
            yield

    def _cost(self, values: list[float]) -> float:
        cost = sum(((values[n] - self._prior[n]) / self._spread[n]) ** 2 for n in self._free)
        for number, points in enumerate(self.points):
            axis = _axis_at(values, number)
            for point in points:
                cost += (
                    abs(point.response - point.predicted(axis, values[2], values[4])) / point.sd
                ) ** 2
        return cost

    def _normal_equations(self) -> tuple[list[list[float]], list[float]]:
        values, size = self.values, len(self.values)
        normal, slope = [[0.0] * size for _ in values], [0.0] * size
        for n in self._free:
            normal[n][n] = 1.0 / self._spread[n] ** 2
            slope[n] = (self._prior[n] - values[n]) * normal[n][n]
        for number, points in enumerate(self.points):
            *partials, miss = self._columns(points, number)
            for a in range(_FIRST + 2):
                row = a + 2 * number * (a >= _FIRST)
                slope[row] = _add_products(slope[row], partials[a], miss)
                for b in range(a + 1):
                    column = b + 2 * number * (b >= _FIRST)
                    total = _add_products(normal[row][column], partials[a], partials[b])
                    normal[row][column] = normal[column][row] = total
        return normal, slope

    def _columns(self, points: list[Point], number: int) -> list[list[_Parts]]:
        """Return the derivatives by each unknown of one axis, and last the residuals."""
        values, axis = self.values, _axis_at(self.values, number)
        columns: list[list[_Parts]] = [[] for _ in range(_FIRST + 3)]
        for point in points:
            s, plant = point.s, axis.response(point.s)
            loop = 1.0 + point.feedback * plant
            predicted = point.through(values[2], values[4]) * plant / loop
            per_plant = predicted / (loop * point.sd)
            row = [
                -per_plant * axis.lag * s / (1.0 + axis.lag * s),
                -per_plant * s,
                -predicted * point.link / point.sd,
                per_plant * s / (1.0 + axis.lead * s),
                0.5 * predicted * point.link * point.link / point.sd,
                -per_plant * s * (number == 2),
                per_plant,
                -per_plant / (s + axis.damping),
                (point.response - predicted) / point.sd,
            ]
            for n, value in enumerate(row):
                columns[n].append(_Parts(value))
        return columns


class _Parts:
    """A complex number as two floats, which compiled code multiplies without calling Python."""

    def __init__(self, value: complex) -> None:
        self.real = value.real
        self.imag = value.imag


def _add_products(total: float, first: list[_Parts], second: list[_Parts]) -> float:
    for n, each in enumerate(first):
        total += each.real * second[n].real + each.imag * second[n].imag
    return total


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


def fit_yaw(points: list[Point], motors: Problem, found: Callable[[Axis], None]) -> Iterator[None]:
    """A lead is believed only where the response cannot be explained without one."""
    plain, leading = _same_motors(points, motors, 0.0), _same_motors(points, motors, 0.3)
    yield from plain.solve()
    if plain.misfit > 1.5:
        yield from leading.solve()
    best = leading if leading.cost < plain.cost - 12.0 * max(leading.misfit, 1.0) else plain
    # Yaw is too slow to tell delay from lag, so that split is the other axes'.
    yaw, known = best.axis(0), motors.axis(0)
    found(replace(yaw, delay_sd=known.delay_sd, lag_sd=max(yaw.lag_sd, known.lag_sd)))


def _is_positive(unknown: int) -> bool:
    return 0 < unknown < _FIRST - 1 or (unknown > _FIRST and (unknown - _FIRST) % 2 == 1)


def _axis_at(values: list[float], number: int) -> Axis:
    at, delay = _FIRST + 2 * number, values[1] + values[5] * (number == 2)
    return Axis(math.exp(values[at]), math.exp(values[0]), delay, values[at + 1], values[3])


def _inverse(matrix: list[list[float]]) -> list[list[float]]:
    """The unknowns differ in size by many orders, so each is scaled to a unit diagonal first."""
    normal = np.array(matrix)
    units = np.outer(np.diag(normal), np.diag(normal)) ** -0.5
    inverse: list[list[float]] = (
        units * np.linalg.inv(units * normal + _RIDGE * np.eye(len(units)))
    ).tolist()
    return inverse
