"""The probing signal: on each of the four channels, a sum of sines with frequencies of its own."""

from __future__ import annotations

import math
from typing import Final

from ..maths.vectors import Vec3, Vec4, clamp

_MOST_GROWTH: Final = 3.0


class Multisine:
    """`harmonics` are of roll, pitch, yaw and thrust. On each channel they are far enough apart
    for a Hann window of one period. `urgency` scales how fast the amplitudes grow, and
    how large they may be.
    """

    def __init__(self, period_s: float, harmonics: list[list[int]], urgency: float) -> None:
        self.period_s = period_s
        self.harmonics = harmonics
        self.urgency = urgency


QUICK: Final = Multisine(
    1.8, [[1, 3, 6, 9, 15], [2, 4, 7, 11, 17], [1, 3, 5, 10], [2, 5, 8, 13]], 2.0
)
"""For a first model within seconds of lift-off."""
THOROUGH: Final = Multisine(
    4.0,
    [
        [2, 5, 9, 14, 21, 30, 42],
        [3, 6, 10, 15, 22, 32, 45],
        [1, 4, 7, 12, 19, 27],
        [5, 11, 17, 25, 36],
    ],
    1.0,
)
"""For the mission `identify`. Logs are recognised by these frequencies, so they must not change."""
THOROUGH_S: Final = 32.0
THOROUGH_STRENGTH: Final = 2.0
_GENTLE_RAD_S: Final = 0.03


class Window:
    """The response at one frequency, and the probe's amplitude, summed under a Hann window."""

    def __init__(self) -> None:
        self.real = self.imag = self.probe = 0.0


class Tone:
    """One sine. Its amplitude moves towards the one that gives the wanted response."""

    def __init__(self, omega: float, phase: float, amplitude: float) -> None:
        self.amplitude = 0.0
        self._omega = omega
        self._phase = phase
        self._goal = amplitude
        self._windows = [Window(), Window()]  # half a period apart

    def advance(
        self, time_s: float, share: float, ease: float, got: float, first: float, second: float
    ) -> float:
        """Take the response with its weight in each window, and return the next value."""
        angle = self._omega * time_s + self._phase
        cos, sin = math.cos(angle), math.sin(angle)
        self.amplitude += (share * self._goal - self.amplitude) * ease
        for number in range(2):
            window, weight = self._windows[number], second if number else first
            window.real += got * (weight * cos)
            window.imag += got * (-weight * sin)
            window.probe += weight * self.amplitude
        return self.amplitude * cos

    def close(self, number: int, keep: bool, wanted: float, most: float, growth: float) -> None:
        window, self._windows[number] = self._windows[number], Window()
        if keep and window.probe > 0.0:
            wanted *= min(math.sqrt(self._omega / 10.0), 1.0)  # the slowest would tilt it most
            got = abs(complex(window.real, window.imag))
            needed = 0.5 * wanted * window.probe / max(got, 1e-12)
            self._goal = min(clamp(needed, 0.5 * self._goal, growth * self._goal), most)


class Probe:
    """One interval of probing. `value` holds what to add to the normalised torque and thrust."""

    def __init__(self, signal: Multisine, rate_gain: Vec3, hover: float, strength: float) -> None:
        """It starts from the torque that the rate loop gives for a small error, and so moves any
        aircraft that the loop can fly by no more than that.
        """
        self.strength = strength
        self.time = 0.0
        self.value: Vec4 = (0.0, 0.0, 0.0, 0.0)
        self._period_s = signal.period_s
        self._room = 2.0 * min(hover, 1.0 - hover)
        self._urgency = signal.urgency
        self._halves = 0
        self._discarded_until = 0 if signal is QUICK else 1
        self._channels: list[list[Tone]] = []
        for n, harmonics in enumerate(signal.harmonics):
            gentle = 0.015 * hover if n == 3 else _GENTLE_RAD_S * rate_gain[n]
            self._channels.append(
                [
                    Tone(
                        math.tau * each / signal.period_s,
                        math.pi * k * k / len(harmonics) + each,
                        min(gentle, self._most(n)),
                    )
                    for k, each in enumerate(harmonics)
                ]
            )

    def discard_open_windows(self) -> None:
        if self.time > 0.0:
            self._discarded_until = self._halves + 2

    def update(self, got: Vec4, share: float, dt: float) -> None:
        """`got` is the mean body rate and vertical acceleration. `share` fades the probe."""
        self.time += dt
        first = 0.5 * dt * (1.0 - math.cos(math.tau * self.time / self._period_s))
        ease, channels = dt / (0.1 * self._period_s + dt), self._channels
        self.value = (
            self._sum(channels[0], share, ease, got[0], first, dt - first),
            self._sum(channels[1], share, ease, got[1], first, dt - first),
            self._sum(channels[2], share, ease, got[2], first, dt - first),
            self._sum(channels[3], share, ease, got[3], first, dt - first),
        )
        if self.time >= 0.5 * self._period_s * (self._halves + 1):
            self._halves += 1
            keep = self._halves > self._discarded_until
            for n, tones in enumerate(channels):
                wanted = (0.35 if n == 3 else 0.05) * self.strength  # m/s² or rad/s
                for tone in tones:
                    tone.close(
                        self._halves % 2, keep, wanted, self._most(n), _MOST_GROWTH * self._urgency
                    )

    def _most(self, channel: int) -> float:
        return (0.025 if channel == 3 else self._urgency * (0.016 if channel < 2 else 0.025)) * (
            self._room * math.sqrt(self.strength)
        )

    def _sum(
        self, tones: list[Tone], share: float, ease: float, got: float, first: float, second: float
    ) -> float:
        total = 0.0
        for tone in tones:
            total += tone.advance(self.time, share, ease, got, first, second)
        return total
