"""The probing signal, and the frequency response that it measures.

Each channel is a sum of sines of its own frequencies. A response is summed against the probe, which
neither noise nor the controller's answer to noise is related to. So the loop being closed does not
bias it, and vibration that aliases to any other frequency does not enter it.
"""

from __future__ import annotations

import math
from typing import Final

from ..maths.vectors import clamp

PERIOD_S: Final = 4.0
HARMONICS: Final = [
    [2, 5, 9, 14, 21, 30, 42],
    [3, 6, 10, 15, 22, 32, 45],
    [1, 4, 7, 12, 19, 27],
    [5, 11, 17, 25, 36],
]
"""Of roll, pitch, yaw and thrust. They are far enough apart for a Hann window of one period."""
_EASE_S: Final = 0.4
_MOST_GROWTH: Final = 3.0
_OVERLAP: Final = 1.33  # windows share their noise with their neighbours


class Sums:
    """One window's transform at one frequency."""

    def __init__(self) -> None:
        self.input = self.output = (0.0, 0.0)
        self.probe = 0.0  # the amplitude, summed under the window


class Line:
    def __init__(self, harmonic: int, phase: float, amplitude: float) -> None:
        self.omega = math.tau * harmonic / PERIOD_S
        self.amplitude = 0.0
        self.goal = self._gentle = amplitude
        self.cos, self.sin = 0.0, 0.0
        self.windows = (Sums(), Sums())  # half a period apart
        self.input = self.output = 0j  # of all the closed windows, each weighted by its probe
        self.weight = 0.0
        self.parts: list[tuple[complex, complex]] = []  # each window's share of the two
        self._phase = phase

    def forget(self) -> None:
        self.input = self.output = 0j
        self.weight, self.goal, self.parts = 0.0, self._gentle, []

    def variance(self, noise: float) -> float:
        """Return the response's: that of white `noise`, or more if the windows disagree, as they
        do in manoeuvres and behind a jittery link.
        """
        count, response = len(self.parts), self.output / self.input
        scatter = sum(abs(got - response * given) ** 2 for given, got in self.parts)
        scatter *= count / (count - 1.0) if count > 1 else 0.0
        return _OVERLAP * max(noise * self.weight, scatter) / abs(self.input) ** 2

    def advance(self, time_s: float, share: float, ease: float) -> float:
        angle = self.omega * time_s + self._phase
        self.cos, self.sin = math.cos(angle), math.sin(angle)
        self.amplitude += (share * self.goal - self.amplitude) * ease
        return self.amplitude * self.cos

    def take(self, sums: Sums, given: float, got: float, weight: float) -> None:
        cos, sin = weight * self.cos, -weight * self.sin
        sums.input = (sums.input[0] + given * cos, sums.input[1] + given * sin)
        sums.output = (sums.output[0] + got * cos, sums.output[1] + got * sin)
        sums.probe += weight * self.amplitude


class Channel:
    """`gentle` is each sine's first amplitude. It then moves towards the one that gives a
    response of `wanted`, but never beyond `most`.
    """

    def __init__(self, harmonics: list[int], gentle: float, wanted: float, most: float) -> None:
        count = len(harmonics)
        self.lines = [
            Line(each, math.pi * n * n / count + each, min(gentle, most))
            for n, each in enumerate(harmonics)
        ]
        self.value = 0.0
        self._wanted = wanted
        self._most = most

    def advance(self, time_s: float, share: float, dt: float) -> None:
        self.value = 0.0
        for line in self.lines:
            self.value += line.advance(time_s, share, dt / (_EASE_S + dt))

    def take(self, given: float, got: float, first: float, second: float) -> None:
        """Add one sample of the channel's input and output, with its weight in each window."""
        for line in self.lines:
            line.take(line.windows[0], given, got, first)
            line.take(line.windows[1], given, got, second)

    def close(self, number: int, keep: bool) -> None:
        for line in self.lines:
            sums = line.windows[number]
            if keep and sums.probe > 0.0:
                output = complex(sums.output[0], sums.output[1])
                given = sums.probe * complex(sums.input[0], sums.input[1])
                line.parts.append((given, sums.probe * output))
                line.input += given
                line.output += sums.probe * output
                line.weight += sums.probe * sums.probe
                # The slowest sines would tilt it most, so they get less.
                wanted = self._wanted * min(math.sqrt(line.omega / 10.0), 1.0)
                needed = 0.5 * wanted * sums.probe / max(abs(output), 1e-12)
                line.goal = min(
                    clamp(needed, 0.5 * line.goal, _MOST_GROWTH * line.goal), self._most
                )
            sums.input = sums.output = (0.0, 0.0)
            sums.probe = 0.0

    def responses(self, density: float) -> list[tuple[float, complex, float]]:
        """Return each frequency, its response and that one's variance."""
        noise = 0.5 * density * density * 0.375 * PERIOD_S  # one-sided, under a Hann window
        return [
            (line.omega, line.output / line.input, line.variance(noise))
            for line in self.lines
            if abs(line.input) > 0.0 and abs(line.output) > 0.0
        ]
