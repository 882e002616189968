"""What one interval of probing shows: the aircraft's response, its model, and the sensitivity.

Every signal is summed against the probe, which neither noise nor the controller's answer to noise
is related to. So the closed loop does not bias a response, and neither does aliased vibration.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Final

import numpy as np

from ..maths.vectors import GRAVITY, Vec3
from .fitting import Point, fit_yaw, motor_problem, thrust_axis
from .model import Aircraft, RatePath
from .probe import Multisine

COLUMNS: Final = 13
"""Of a sample: its length in seconds, then the four channels' probe, command and response."""
USABLE: Final = 0.25
"""The largest standard deviation, as a fraction, of a model that is worth flying on."""
TEST_WINDOWS: Final = 5
"""The sensitivity is measured over so many windows, each half a period after the one before."""
_OVERLAP: Final = 1.33  # windows share their noise with their neighbours

_FIRST_WINDOW: Final = 0.08  # its error, as a fraction, from transients that no scatter shows yet
_WORST_MISFIT: Final = 8.0
_UNUSUAL: Final = math.log(2.2)  # roll and pitch that differ more need better evidence
_CONFIDENCE: Final = 2.5  # standard deviations
_SHARP: Final = 0.5  # a sensitivity with a larger standard deviation is mostly something else


class Peak:
    """The largest sensitivity that was measured well, and the largest that is certain."""

    def __init__(self, measured: float, certain: float, omega: float) -> None:
        self.measured = measured
        self.certain = certain
        self.omega = omega  # of the certain one


class Responses:
    def __init__(self, signal: Multisine, paths: list[RatePath]) -> None:
        self.windows: list[Any] = []  # each has the probe, command and response at each sine
        self.misfits = False  # the last fit was further from the points than their noise explains
        self._period_s, self._paths = signal.period_s, paths
        self._omega = math.tau / signal.period_s * np.concatenate(signal.harmonics)
        self._channel = np.repeat(range(4), [len(each) for each in signal.harmonics])
        self._tables: list[Any] = []  # the samples of the last windows
        self._solution: list[float] | None = None

    def add_window(self, samples: list[float]) -> None:
        """Take one period of samples, one after the other."""
        self._tables = [*self._tables[-TEST_WINDOWS:], np.array(samples).reshape(-1, COLUMNS)]
        self.windows.append(self._spectra(self._tables[-1], self._omega)[:, 0])

    def fit(self, noise: Vec3, walk: float, hover: float, sample_s: float) -> Aircraft | None:
        """Return the model, if roll and pitch are known well enough. Yaw may still not be."""
        points = self._points(np.array([*noise, walk + 0.01]), sample_s)
        if not all(points):
            return None
        link = "inside" if self._paths[0].on_board is None else "outside"
        motors = motor_problem(points[0], points[1], points[3], GRAVITY / hover, link)
        motors.solve(self._solution)
        # The points compare means over one interval; a loop waits half of one on each side.
        roll, pitch, link_s = motors.axis(0), motors.axis(1), motors.link_s() + sample_s
        walk *= math.sqrt(0.5)
        found = Aircraft(roll, pitch, roll, thrust_axis(motors), hover, 0.0, noise, walk, link_s)
        uncertainty, fits = (
            max(found.uncertainty(0), found.uncertainty(1)),
            motors.misfit < _WORST_MISFIT,
        )
        if abs(math.log(roll.effectiveness / pitch.effectiveness)) > _UNUSUAL:
            uncertainty *= 3.0
        self.misfits = not fits
        self._solution = motors.values if fits and uncertainty < USABLE else None
        if len(self.windows) > 1 and not (fits and uncertainty < 1.0):
            del self.windows[0]  # a knock, such as the ground's, must not stay for good
        return replace(found, yaw=fit_yaw(points[2], motors)) if self._solution else None

    def peaks(self) -> list[Peak]:
        """A probe d makes the whole command S d, whatever gains fly.

        Over three periods there are frequencies between the sines. They show how much else the
        command holds, such as a manoeuvre.
        """
        table = np.concatenate(self._tables[-TEST_WINDOWS::2])
        offsets = np.array([[0], [-3], [-2], [2], [3]]) * math.tau / (3.0 * self._period_s)
        probe, command, _ = np.abs(self._spectra(table, self._omega + offsets))
        size = command[0] / (probe[0] + 1e-30)
        sd = np.sqrt(np.mean(command[1:] ** 2, axis=0)) / (probe[0] + 1e-30)
        sharp = size * (sd < _SHARP)
        certain = sharp - _CONFIDENCE * sd
        found = []
        for channel in range(4):
            own = self._channel == channel
            at = np.argmax(certain[own])
            found.append(
                Peak(*map(float, (sharp[own].max(), certain[own][at], self._omega[own][at])))
            )
        return found

    def _spectra(self, table: Any, omega: Any) -> Any:
        """Return the probe, command and response under a Hann window. The last axis of `omega`
        has a frequency for each sine, and that sine's channel is the one that is summed.
        """
        dt, signals = table[:, 0], table[:, 1:]
        time_s = dt.cumsum()
        weights = dt * (0.5 - 0.5 * np.cos(math.tau * time_s / time_s[-1]))
        signals = (signals - weights @ signals / weights.sum()) * weights[:, np.newaxis]
        # A product for each row of `omega`: one large one would leave BLAS's threads spinning.
        angles = (time_s[:, np.newaxis] * np.atleast_2d(omega)[:, np.newaxis]).astype(np.float32)
        spectra = signals.T @ np.cos(angles) - 1j * (signals.T @ np.sin(angles))
        spectra = spectra.swapaxes(0, 1).reshape(3, 4, -1, len(self._omega))
        return spectra[:, self._channel, :, range(len(self._omega))].transpose(1, 2, 0)

    def _points(self, densities: Any, sample_s: float) -> list[list[Point]]:
        probe, command, response = np.stack(self.windows, axis=1)
        white = 0.1875 * self._period_s * densities[self._channel] ** 2  # under a Hann window
        ratio, variance = _ratio(response, command, probe, white)
        variance = variance + (_FIRST_WINDOW * np.abs(ratio) / len(self.windows)) ** 2
        held = np.exp(-((self._omega * sample_s) ** 2) / 12.0)  # a hold, and then a mean
        points = []
        for number in range(4):
            own = (self._channel == number) & (np.abs(ratio) > 0.0)
            s = 1j * self._omega[own]
            forward, feedback = s if number == 3 else 1.0 + 0.0 * s, 0.0 * s
            # At level torque the command is measured behind its filter.
            if number < 3 and self._paths[number].on_board is not None:
                forward, feedback = self._paths[number].on_board_terms(s)
            columns = (s.imag, ratio[own], variance[own], held[own] * forward, feedback)
            points.append([Point(*row) for row in zip(*(c.tolist() for c in columns), strict=True)])
        return points


def _ratio(output: Any, given: Any, probe: Any, white: Any) -> tuple[Any, Any]:
    """Return output over input and its variance: that of `white` noise, or more if the windows
    disagree, as they do in manoeuvres and behind a jittery link.
    """
    output, given, count = output * probe.conj(), given * probe.conj(), len(probe)
    total, weight = given.sum(axis=0) + 1e-30, (np.abs(probe) ** 2).sum(axis=0)
    ratio = output.sum(axis=0) / total
    scatter = (np.abs(output - ratio * given) ** 2).sum(axis=0) * count / max(count - 1, 1)
    return ratio, _OVERLAP * np.maximum(white * weight, scatter) / np.abs(total) ** 2
