"""Identifies the aircraft in flight, a small piece of work for each sample."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Final

from ..maths.vectors import GRAVITY, ZERO, Vec3, Vec4, add_scaled, mul, scale, sub
from .fitting import Point, fit_yaw, motor_problem, thrust_axis
from .model import Aircraft, Axis, RatePath
from .probe import HARMONICS, PERIOD_S, Channel, Sums

_GENTLE_RAD_S: Final = 0.03
_WORST_MISFIT: Final = 8.0
_USABLE: Final = (
    0.25  # the largest standard deviation, as a fraction, of a model that is worth flying on
)


class Probing:
    """One interval of probing. `value` holds what to add to the normalised torque and thrust."""

    def __init__(self, rate_gain: Vec3, hover: float, strength: float) -> None:
        """It starts from the torque that the rate loop gives for a small error, and so moves any
        aircraft that the loop can fly by no more than that.
        """
        room = 2.0 * min(hover, 1.0 - hover) * math.sqrt(strength)
        self.channels = [
            Channel(HARMONICS[n], _GENTLE_RAD_S * rate_gain[n], 0.05 * strength, most * room)
            for n, most in enumerate((0.016, 0.016, 0.025))
        ]
        self.channels.append(Channel(HARMONICS[3], 0.015 * hover, 0.35 * strength, 0.025 * room))
        self.time = 0.0
        self.windows = 0  # that have been closed and kept
        self.value: Vec4 = (0.0, 0.0, 0.0, 0.0)
        self.test_is_complete = False  # the first test is the first window
        self.test_windows = 1
        self._test_began = 0.0
        self._halves = 0
        self._discarded_until = -1

    def begin_test(self) -> None:
        """Open one more window, which holds nothing from before now."""
        self.test_windows = 0
        self.extend_test()
        for channel in self.channels:
            for tone in channel.tones:
                tone.test, tone.scatter_before_test = Sums(), tone.scatter()

    def extend_test(self) -> None:
        """Add another window to the test, which averages its noise down."""
        self._test_began, self.test_is_complete = self.time, False
        self.test_windows += 1

    def discard_open_windows(self) -> None:
        if self.time > 0.0:
            self._discarded_until = self._halves + 2
        if not self.test_is_complete:
            self.begin_test()

    def forget(self) -> None:
        """Leave out all so far: a knock, such as the ground's, would stay in the sums for good."""
        self.discard_open_windows()
        self.windows = 0
        for channel in self.channels:
            for tone in channel.tones:
                tone.forget()

    def update(self, given: Vec4, got: Vec4, share: float, dt: float) -> bool:
        """Take the commands held during `dt` and the mean response. True if a window closed."""
        self.time += dt
        first = 0.5 * dt * (1.0 - math.cos(math.tau * self.time / PERIOD_S))
        channels = self.channels
        for channel in channels:
            channel.advance(self.time, share, dt)
        channels[0].take(given[0], got[0], first, dt - first)
        channels[1].take(given[1], got[1], first, dt - first)
        channels[2].take(given[2], got[2], first, dt - first)
        channels[3].take(given[3], got[3], first, dt - first)
        self.value = (channels[0].value, channels[1].value, channels[2].value, channels[3].value)
        if not self.test_is_complete:
            elapsed = self.time - self._test_began
            weight = 0.5 * dt * (1.0 - math.cos(math.tau * elapsed / PERIOD_S))
            channels[0].take_test(given[0], got[0], weight)
            channels[1].take_test(given[1], got[1], weight)
            channels[2].take_test(given[2], got[2], weight)
            channels[3].take_test(given[3], got[3], weight)
            self.test_is_complete = elapsed >= PERIOD_S
        if self.time < 0.5 * PERIOD_S * (self._halves + 1):
            return False
        self._halves += 1
        keep = self._halves > max(self._discarded_until, 1)
        for channel in channels:
            channel.close(self._halves % 2, keep)
        self.windows += keep
        return keep


class GyroNoise:
    """White noise's density, from second differences, which leave out the aircraft's motion."""

    def __init__(self) -> None:
        self._last = self._change = self._power = ZERO
        self._time = 0.0

    def update(self, rates: Vec3, dt: float) -> None:
        change = sub(rates, self._last)
        bend = sub(change, self._change)
        self._last, self._change = rates, change
        self._time = min(self._time + dt, 5.0)
        sample = scale(mul(bend, bend), dt / 3.0)
        self._power = add_scaled(self._power, sub(sample, self._power), dt / self._time)

    def density(self) -> Vec3:
        return (math.sqrt(self._power[0]), math.sqrt(self._power[1]), math.sqrt(self._power[2]))


class Estimate:
    """The model that the probing gives so far. `aircraft` stays None if it lacks the data."""

    def __init__(self, paths: list[RatePath]) -> None:
        self.aircraft: Aircraft | None = None
        self.absurd = False
        self._paths = paths

    def work(
        self, probing: Probing, noise: Vec3, velocity_noise: float, hover: float, sample_s: float
    ) -> Iterator[None]:
        noises = [noise[0], noise[1], noise[2], velocity_noise + 0.01]
        points = [self._points(probing.channels[n], noises[n], n, sample_s) for n in range(4)]
        if not all(points):
            return
        link = "inside" if self._paths[0].on_board is None else "outside"
        motors = motor_problem(points[0], points[1], points[3], GRAVITY / hover, link)
        yield from motors.solve()
        found: list[Axis] = []
        yield from fit_yaw(points[2], motors, found.append)
        roll, pitch, yaw = motors.axis(0), motors.axis(1), found[0]
        doubt = max(
            *(each.fast_gain_sd for each in (roll, pitch)),
            *(0.5 * each.effectiveness_sd / each.effectiveness for each in (roll, pitch, yaw)),
        )
        fits = motors.misfit < _WORST_MISFIT
        self.absurd = probing.windows > 1 and not (fits and doubt < 1.0)
        if doubt < _USABLE and fits:
            # The points compare means over one interval; a loop waits half of one on each side.
            link_s, walk = motors.link_s() + sample_s, velocity_noise * math.sqrt(0.5)
            self.aircraft = Aircraft(
                roll, pitch, yaw, thrust_axis(motors), hover, 0.0, noise, walk, link_s
            )

    def _points(self, channel: Channel, noise: float, number: int, sample_s: float) -> list[Point]:
        points = []
        for each in channel.responses(noise):
            omega = each.omega
            s = complex(0.0, omega)
            forward, feedback = (s if number == 3 else 1 + 0j), 0j
            # At level torque the command is measured behind its filter.
            if number < 3 and self._paths[number].on_board is not None:
                forward, feedback = self._paths[number].on_board_terms(s)
            held = math.exp(-((omega * sample_s) ** 2) / 12.0)  # a hold, and then a mean
            points.append(Point(omega, each.response, each.variance, held * forward, feedback))
        return points
