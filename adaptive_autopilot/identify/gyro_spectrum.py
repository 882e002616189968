"""Peaks in the gyro's spectrum, which show resonances where nothing probed the aircraft.

Noise v reaches the gyro as v / (1 + L). What the model's response to the torque leaves of that is
v (1 + L of the model) / (1 + L). So where the rest stands n times above its surroundings, the true
loop passes at most n times nearer to -1 than the model's. Vibration makes such peaks too, and is
taken for the same, which errs on the safe side.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal import spectrogram

from ..logs.table import Array
from .evidence import STEP_S, Evidence
from .resonances import LOWEST_HZ
from .spectra import surroundings
from .tune import Complex, Tune, laplace

_WINDOW_S = 3.0
_SMOOTHING = 0.03  # of the frequency
# A peak is taken to be as narrow as this damping ratio makes it, at this frequency or above.
_LEAST_DAMPING, _SHARPEST_AT_HZ = 0.01, 15.0
_FEWEST_S = 6.0
_WINDOWS_A_PROBE = 3  # with fewer, taking a probe out would take much of the noise too
_RESOLVED = 0.45  # of the sampling rate
_REACH, _LEAST_REACH_HZ = 0.3, 2.5  # of the surroundings, to each side
_MISFIT = 0.15  # of the response that the model explains
_LEAST_PEAK = 1.15
_CHANCE = 1.0  # so many standard deviations of a peak are put down to scatter
_REAL_ALONE, _REAL_ON_BOTH = 5.0, 3.0  # standard deviations, on one axis or on roll and pitch
_FOLDS = 3.0  # so many bands of noise fold onto an alias, and hide it
_ALIAS_BINS = 7  # a resonance that fast is about so wide


@dataclass(frozen=True)
class GyroSpectrum:
    hertz: Array
    density: Array
    """Of what the model leaves, in rad/s/√Hz."""
    floor: Array
    width_hz: Array
    """Over which each frequency's power is averaged."""
    seconds: float
    other_power: Array | float = 0.0
    """For roll, the `power` of pitch, and the other way round."""

    @property
    def power(self) -> Array:
        """Over the floor's."""
        return (self.density / self.floor) ** 2

    def peak_at(self, hertz: Array) -> Array:
        """Return how many times above its floor the spectrum may really be.

        A peak of n is π f damping / n wide, and averaging flattens it. Beyond the log's
        frequencies, any peak may be an alias of one there.
        """
        scatter = 1.0 / np.sqrt(self.seconds * self.width_hz)
        both, either = (pick(self.power, self.other_power) for pick in (np.minimum, np.maximum))
        power = np.maximum(self.power / (1.0 + _CHANCE * scatter), both)
        # Where the frame shows a peak for certain, scatter may as well have lowered this axis's.
        real = (either > 1.0 + _REAL_ALONE * scatter) | (both > 1.0 + _REAL_ON_BOTH * scatter)
        power = np.where(real, self.power * (1.0 + _CHANCE * scatter), power)
        seen, broad = maximum_filter1d(power, 3), uniform_filter1d(power, _ALIAS_BINS).max()
        excess = np.maximum(np.interp(hertz, self.hertz, seen, right=0.0) - 1.0, 0.0)
        excess[hertz > self.hertz[-1]] = _FOLDS * max(broad - 1.0, 0.0)
        line_hz = np.pi * _LEAST_DAMPING * np.maximum(hertz, _SHARPEST_AT_HZ)
        # (n² - 1) line / (line + n width) = excess, solved for n
        half = 0.5 * excess * np.interp(hertz, self.hertz, self.width_hz) / line_hz
        peak: Array = np.maximum(half + np.sqrt(half * half + 1.0 + excess), _LEAST_PEAK)
        return peak


class Rest(NamedTuple):
    """One segment of one axis, at even steps."""

    unexplained: Array
    explained: Array
    weight: Array
    other_probes: Sequence[Array] = ()
    """Probes that `explained` leaves out. A frame that is not symmetric shows those of any axis."""


def gyro_spectra(
    evidence: Sequence[Evidence],
    plants: Sequence[Callable[[Complex], Complex] | None],
    link: tuple[float, float],
) -> list[GyroSpectrum | None]:
    """The segments share a tune. `plants` holds the model of roll, pitch and yaw."""
    rests: list[list[Rest]] = [[], [], []]
    for each in evidence:
        for n, plant in enumerate(plants):
            others = [z for k, own in enumerate(each.channels) if k != n for z in own.instruments]
            if plant is not None:
                parts = _split(each, n, plant, link[0])
                rests[n].append(Rest(*parts, each.channels[n].weight, list(filter(np.ptp, others))))
    sample_hz = min(each.channels[0].sample_hz for each in evidence)
    filtered_by = None if evidence[0].linked else evidence[0].tune
    return cross_checked([spectrum_of(each, STEP_S, sample_hz, filtered_by) for each in rests])


def cross_checked(spectra: list[GyroSpectrum | None]) -> list[GyroSpectrum | None]:
    """Roll and pitch scatter independently, so each helps to confirm the other's peaks."""
    roll, pitch, yaw = spectra
    if roll is None or pitch is None:
        return spectra
    return [replace(roll, other_power=pitch.power), replace(pitch, other_power=roll.power), yaw]


def spectrum_of(
    rests: Sequence[Rest], step_s: float, sample_hz: float, filtered_by: Tune | None = None
) -> GyroSpectrum | None:
    """The signals are angular accelerations, since slow motion would leak far in a rate."""
    length = round(_WINDOW_S / step_s)
    rests = [each for each in rests if len(each.weight) >= length]
    seconds = sum(float(np.sum(each.weight**2)) for each in rests) * step_s
    hertz = rfftfreq(length, step_s)
    shown = (hertz >= 1.0) & (hertz <= _RESOLVED * min(sample_hz, 1.0 / step_s))
    if seconds < _FEWEST_S or hertz[shown].max(initial=0.0) < 2.0 * LOWEST_HZ:
        return None
    hertz, power = hertz[shown], np.zeros((2, shown.sum()))
    for each in rests:
        power += _power(each, step_s, length)[:, shown] * len(each.weight) * step_s / seconds
    rest, explained = power / (2.0 * np.pi * hertz) ** 2 + 1e-30
    shape = np.ones(len(hertz))
    if filtered_by is not None:
        shape = np.maximum(np.abs(filtered_by.gyro(laplace(hertz))), 0.1) ** 2
    floor = shape * _surrounding_level(hertz, rest / shape) + _MISFIT**2 * explained
    reach = np.round(0.5 * _SMOOTHING * hertz * _WINDOW_S).astype(int)
    judged = np.flatnonzero(hertz >= LOWEST_HZ)
    ratio = [np.mean((rest / floor)[n - reach[n] : n + reach[n] + 1]) for n in judged]
    # Fading out at dropouts spreads a peak too.
    weight = np.concatenate([each.weight for each in rests])
    spread = min(float(np.mean(weight**2) / np.mean(weight) ** 2), 1.5)
    width_hz = (1.5 + 2.0 * reach[judged]) / _WINDOW_S
    return GyroSpectrum(
        hertz[judged],
        np.sqrt(floor[judged] * ratio),
        np.sqrt(floor[judged]),
        width_hz * spread,
        seconds,
    )


def _power(rest: Rest, step_s: float, length: int) -> Array:
    """Return the density of what is unexplained, even by the other probes, and of what is not."""
    signals = np.array([rest.unexplained, rest.explained, *map(np.gradient, rest.other_probes)])
    parts = spectrogram(
        signals * rest.weight, 1.0 / step_s, "hann", length, 2 * length // 3, mode="complex"
    )[2]
    (own, explained), probes = parts[:2], parts[2:].transpose(1, 2, 0)
    if 0 < _WINDOWS_A_PROBE * probes.shape[2] <= probes.shape[1]:
        own = own - (probes @ (np.linalg.pinv(probes) @ own[..., None]))[..., 0]
    power: Array = 2.0 * np.mean(np.abs([own, explained]) ** 2, axis=2)
    return power


def _surrounding_level(hertz: Array, power: Array) -> Array:
    """A median over as many bins on each side follows any slope, and passes under a peak."""
    reach = np.maximum(_REACH * hertz, _LEAST_REACH_HZ) / (hertz[1] - hertz[0])
    levels = []
    for n, bins in enumerate(reach.astype(int).tolist()):
        bins = max(min(bins, len(hertz) - 1 - n), 4)
        levels.append(np.median(power[max(n - bins, 0) : n + bins + 1]))
    return np.array(levels)


def _split(
    evidence: Evidence, number: int, plant: Callable[[Complex], Complex], link_s: float
) -> tuple[Array, Array]:
    """Return the angular acceleration that the model does not explain, and that which it does."""
    channel = evidence.channels[number]
    count = len(channel.command)
    length = next_fast_len(count + round(2.0 / STEP_S), real=True)
    hertz, coarse = rfftfreq(length, STEP_S), np.geomspace(0.05, 0.5 / STEP_S, 2500)
    s = laplace(coarse)
    forward, feedback = surroundings(evidence, number, s)
    model = plant(s)
    forward = forward * np.exp(-s * link_s * evidence.linked)
    # Through the link, the torque is worked out from the command and the rate.
    terms = (s * model * forward, model * feedback * np.minimum(coarse, 1.0) ** 2)
    ahead, back = (np.interp(hertz, coarse, each, left=0.0) for each in terms)
    turning = np.gradient(channel.response, STEP_S)
    command, measured = rfft([channel.command - channel.command.mean(), turning], length)
    explained = ahead * command * np.sinc(2.0 * hertz * STEP_S) - back * measured
    in_time: Array = irfft(explained, length)[:count]
    return turning - in_time, in_time
