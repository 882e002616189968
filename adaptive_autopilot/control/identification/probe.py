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
_NOISIER: Final = 4.0  # times the variance, that a test may have over the windows before it
_OVERLAP: Final = 1.33  # windows share their noise with their neighbours


class Measurement:
    """The output for a unit of input at one frequency."""

    def __init__(self, omega: float, response: complex, variance: float) -> None:
        self.omega = omega
        self.response = response
        self.variance = variance


class Sums:
    """One window's transform at one frequency."""

    def __init__(self) -> None:
        self.input = self.output = (0.0, 0.0)
        self.probe = 0.0  # the amplitude, summed under the window


class Tone:
    """One sine of the probe, and what has been measured at its frequency."""

    def __init__(self, harmonic: int, phase: float, amplitude: float) -> None:
        self.omega = math.tau * harmonic / PERIOD_S
        self.amplitude = 0.0
        self.goal = self._gentle = amplitude
        self.cos, self.sin = 0.0, 0.0
        self.windows = (Sums(), Sums())  # half a period apart
        self.test = Sums()  # a window that begins when a change of gains is complete
        self.scatter_before_test = math.inf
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
        return _OVERLAP * max(noise, self.scatter()) * self.weight / abs(self.input) ** 2

    def scatter(self) -> float:
        """Return the variance of one window's output, as the windows' disagreement shows it."""
        count = len(self.parts)
        if count < 2 or abs(self.input) == 0.0:
            return 0.0
        response = self.output / self.input
        total = sum(abs(got - response * given) ** 2 for given, got in self.parts)
        return total * count / ((count - 1.0) * self.weight)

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
        self.tones = [
            Tone(each, math.pi * n * n / count + each, min(gentle, most))
            for n, each in enumerate(harmonics)
        ]
        self.value = 0.0
        self.response_power = 0.0  # the mean square of the response, as the last window showed it
        self._wanted = wanted
        self._most = most

    def rescale(self, factor: float) -> None:
        self._wanted *= factor
        self._most *= math.sqrt(factor)

    def advance(self, time_s: float, share: float, dt: float) -> None:
        self.value = 0.0
        for tone in self.tones:
            self.value += tone.advance(time_s, share, dt / (_EASE_S + dt))

    def take(self, given: float, got: float, first: float, second: float) -> None:
        """Add one sample of the channel's input and output, with its weight in each window."""
        for tone in self.tones:
            tone.take(tone.windows[0], given, got, first)
            tone.take(tone.windows[1], given, got, second)

    def take_test(self, given: float, got: float, weight: float) -> None:
        for tone in self.tones:
            tone.take(tone.test, given, got, weight)

    def close(self, number: int, keep: bool) -> None:
        if keep:
            self.response_power = 0.0
        for tone in self.tones:
            sums = tone.windows[number]
            if keep and sums.probe > 0.0:
                output = complex(sums.output[0], sums.output[1])
                given = sums.probe * complex(sums.input[0], sums.input[1])
                tone.parts.append((given, sums.probe * output))
                tone.input += given
                tone.output += sums.probe * output
                tone.weight += sums.probe * sums.probe
                # The slowest sines would tilt it most, so they get less.
                wanted = self._wanted * min(math.sqrt(tone.omega / 10.0), 1.0)
                needed = 0.5 * wanted * sums.probe / max(abs(output), 1e-12)
                tone.goal = min(
                    clamp(needed, 0.5 * tone.goal, _MOST_GROWTH * tone.goal), self._most
                )
                self.response_power += 0.5 * (wanted * min(tone.goal / needed, 1.5)) ** 2
            sums.input = sums.output = (0.0, 0.0)
            sums.probe = 0.0

    def responses(self, density: float) -> list[Measurement]:
        """Return what all closed windows show. `density` is that of the output's white noise."""
        noise = _window_noise(density)
        return [
            Measurement(tone.omega, tone.output / tone.input, tone.variance(noise))
            for tone in self.tones
            if abs(tone.input) > 0.0 and abs(tone.output) > 0.0
        ]

    def test_responses(self, density: float, windows: int) -> list[Measurement]:
        """Return what the test window shows. The other windows tell how noisy one window is.

        If the aircraft has changed, its new windows disagree with the old ones. That must not pass
        for noise, so the windows that overlap the test can raise the estimate only so far.
        """
        found = []
        for tone in self.tones:
            given, got = complex(*tone.test.input), complex(*tone.test.output)
            # Under a Hann window a constant trim leaks into the first harmonic.
            if (
                abs(given) > 0.0
                and abs(tone.input) > 0.0
                and tone.omega * PERIOD_S > 1.5 * math.tau
            ):
                white = _window_noise(density)
                most = _NOISIER * max(tone.scatter_before_test, white)
                noise = windows * _OVERLAP * clamp(tone.scatter(), white, most)
                found.append(Measurement(tone.omega, got / given, noise / abs(given) ** 2))
        return found


def _window_noise(density: float) -> float:
    return 0.5 * density * density * 0.375 * PERIOD_S  # one-sided, under a Hann window
