"""Frequency responses by instrumental variables, which a closed loop does not bias."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len, rfft, rfftfreq
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal.windows import tukey

from ..control.identification.fitting import Point
from ..control.identification.probe import THOROUGH
from ..logs.table import Array
from .evidence import STEP_S, Channel, Evidence
from .tune import Complex, laplace


class Resolution(NamedTuple):
    ratio: float
    """Of a band's top to its bottom."""
    fewest_bins: int
    highest_hz: float
    strong: float
    """The least first-stage F. Below it, an instrument lets the loop's bias back in."""


COARSE = Resolution(1.12, 4, 15.0, 12.0)
"""For the rigid model."""
FINE = Resolution(1.03, 6, 50.0, 20.0)
"""For resonances. With so many bands, a lower F would let one pass by chance."""
_LOWEST_HZ = 0.2
_RESOLVED = 0.2  # of the sampling rate
_SIDEBAND, _SIDEBAND_REACH = 0.05, 1.25
_LEAKAGE = 1e-3
_TAPER_S = 1.0
_ACTIVE = 0.02  # of the instrument's greatest power


@dataclass(frozen=True)
class Bands:
    """One channel's response to its command in one segment of flight, with a row for each band."""

    hertz: Array
    edges_hz: Array
    response: Complex
    variance: Array
    coherence: Array
    """Of the instrument with the response."""
    bin_hz: Array
    bin_band: NDArray[np.intp]
    bin_share: Complex
    """A band's response is the sum of its bins' responses, each times its share."""
    forward: Complex
    feedback: Complex
    """As in `Point`: the response is forward G / (1 + feedback G), behind the link if linked."""
    linked: bool = False

    def points(
        self, factor: Complex | float = 1.0, uncertainty: Array | float = 0.0
    ) -> list[Point]:
        """`factor` is a known part of G. That fraction of the response is added as noise."""
        variance = self.variance + (uncertainty * np.abs(self.response)) ** 2
        columns = (2 * np.pi * self.hertz, self.response, variance)
        terms = (self.forward * factor, self.feedback * factor)
        rows = zip(*(each.tolist() for each in (*columns, *terms)), strict=True)
        return [Point(*row, self.linked) for row in rows]  # type: ignore[call-arg]

    def averaged(self, by_bin: Complex) -> Complex:
        """Return what each band would show of a response that varies within it."""
        parts, count = self.bin_share * by_bin, len(self.hertz)
        real, imaginary = (np.bincount(self.bin_band, p, count) for p in (parts.real, parts.imag))
        return real + 1j * imaginary


@dataclass(frozen=True)
class FrequencyResponse:
    """The aircraft's own measured response, without PX4's loop and filters and the link."""

    hertz: Array
    edges_hz: Array
    plant: Complex
    sd: Array
    """Of the real and of the imaginary part."""
    coherence: Array


def surroundings(evidence: Evidence, number: int, s: Complex) -> tuple[Complex, Complex]:
    """Return `forward` and `feedback` of a channel."""
    if number == 3:
        return s, np.zeros_like(s)
    tune = evidence.tune
    if not evidence.linked:
        return tune.gyro(s), np.zeros_like(s)
    gains = tune.gains["rate"][number]
    forward = (gains.p + gains.i / s + gains.ff) * tune.paths[number].torque(s)
    return forward, np.array([gains.p, gains.i, gains.d]) @ tune.rate_controller(number, s)


def bands_of(evidence: Evidence, number: int, resolution: Resolution) -> Bands | None:
    """Return one channel's response from the most informative instrument, if there is one."""
    if number >= len(evidence.channels):
        return None
    channel, integrates = evidence.channels[number], number < 3 and not evidence.linked
    if evidence.linked:  # above the probe's sines lie only their images, from uneven sampling
        resolution = resolution._replace(
            highest_hz=1.2 * max(map(max, THOROUGH.harmonics)) / THOROUGH.period_s
        )
    found = filter(None, (_bands(channel, z, integrates, resolution) for z in channel.instruments))
    best = max(found, key=_clarity, default=None)
    if best is None:
        return None
    forward, feedback = surroundings(evidence, number, laplace(best.hertz))
    return replace(best, forward=forward, feedback=feedback, linked=evidence.linked)


def plant_response(found: list[Bands], link: tuple[float, float]) -> FrequencyResponse:
    points = [point for each in found for point in each.points()]
    through = np.array([point.through(*link) for point in points], complex)
    response, feedback, sd = (
        np.array([getattr(point, name) for point in points])
        for name in ("response", "feedback", "sd")
    )
    rest = through - response * feedback
    return FrequencyResponse(
        np.concatenate([np.zeros(0), *(each.hertz for each in found)]),
        np.concatenate([np.zeros((0, 2)), *(each.edges_hz for each in found)]),
        response / rest,
        sd * np.abs(through / rest**2),
        np.concatenate([np.zeros(0), *(each.coherence for each in found)]),
    )


def _clarity(bands: Bands) -> float:
    return float(sum(abs(point.response) / point.sd for point in bands.points()))


def _active_span(instrument: Array) -> slice:
    power = uniform_filter1d((instrument - np.median(instrument)) ** 2, round(1.0 / STEP_S))
    active = np.flatnonzero(power > max(_ACTIVE * power.max(), 1e-16))
    margin = round(1.5 * _TAPER_S / STEP_S)
    return slice(max(active[0] - margin, 0), active[-1] + margin) if len(active) else slice(0, 0)


def _bands(
    channel: Channel, instrument: Array, integrates: bool, resolution: Resolution
) -> Bands | None:
    span = _active_span(instrument)
    signals = np.array([instrument[span], channel.command[span], channel.response[span]])
    if channel.weight[span].sum() * STEP_S < 4.0 * _TAPER_S:
        return None
    length = next_fast_len(signals.shape[1], real=True)
    taper = tukey(signals.shape[1], 2.0 * _TAPER_S / (signals.shape[1] * STEP_S))
    taper *= channel.weight[span]
    # A rate remembers all earlier torque, which a taper would cut off. Its derivative does not.
    if integrates:
        signals[2] = np.gradient(signals[2], STEP_S)
    z, u, y = rfft((signals - np.average(signals, 1, taper)[:, None]) * taper, length)
    hertz = rfftfreq(length, STEP_S)
    # Within four bins of zero, the taper mixes too steep a response.
    edges = [max(int(np.searchsorted(hertz, _LOWEST_HZ)), 4)]
    top = np.searchsorted(hertz, min(resolution.highest_hz, _RESOLVED * channel.sample_hz))
    fewest = round(resolution.fewest_bins * min(length / channel.weight[span].sum(), 3.0))
    while (edge := max(round(edges[-1] * resolution.ratio), edges[-1] + fewest)) <= top:
        edges.append(edge)
    if len(edges) < 4:
        return None
    used, starts = slice(edges[0], edges[-1]), np.array(edges[:-1]) - edges[0]
    z, u, y, hertz, bins = z[used], u[used], y[used], hertz[used], np.diff(edges)
    if integrates:
        y /= np.sinc(2.0 * hertz * STEP_S)  # what central differences lose

    per_bin = length / taper.sum() / (bins - 1)  # the taper makes neighbouring bins alike

    def total(values: Array) -> Array:
        sums: Array = np.add.reduceat(values, starts)
        return sums

    def cross(first: Array, second: Array) -> Array:
        """Return the noise that two residuals share. A band is short, so its neighbours help."""
        own = total(first.conj() * second) * per_bin
        pooled: Array = (np.r_[own[0], own[:-1]] + 2.0 * own + np.r_[own[1:], own[-1]]) / 4.0
        return pooled

    strength = total(np.abs(z) ** 2) + 1e-300
    through, out = total(z.conj() * u) + 1e-150, total(z.conj() * y)
    stray_u, stray_y = (
        each - z * np.repeat(part / strength, bins) for each, part in ((u, through), (y, out))
    )
    # Noise that the loop feeds back is in both sums, and would pull their ratio towards -1 / C.
    by_chance = strength * cross(stray_u, stray_u).real + 1e-300
    first_stage = np.abs(through) ** 2 / by_chance
    excited = np.maximum(np.abs(through) ** 2 - by_chance, by_chance)
    response = (through.conj() * out - strength * cross(stray_u, stray_y)) / excited
    # A neighbour without a response of its own shows its noise against this band's.
    strong, noise, rows = first_stage > resolution.strong, np.zeros(len(bins)), np.arange(len(bins))
    for offset, part in ((-1, 0.25), (0, 0.5), (1, 0.25)):
        taken = np.where(strong, response, response[(rows - offset).clip(0, len(bins) - 1)])
        left = total(np.abs(y - u * np.repeat(taken, bins)) ** 2) * per_bin
        noise += part * left[(rows + offset).clip(0, len(bins) - 1)]
    variance = noise * strength / excited
    centre = np.real(total(z.conj() * u * hertz) / through)
    inside = (centre >= hertz[starts]) & (centre <= hertz[starts + bins - 1])
    # A response that is lost in noise stays: keeping only the large ones would bias the fit.
    keep = _own_power(strength, hertz[starts]) & strong & inside
    if not keep.any():
        return None
    s = 2j * np.pi * centre[keep] if integrates else np.ones(keep.sum(), complex)
    share = z.conj() * u / np.repeat(through, bins)
    kept, band = np.repeat(keep, bins), np.repeat(np.arange(keep.sum()), bins[keep])
    return Bands(
        centre[keep],
        (np.column_stack((edges[:-1], edges[1:]))[keep] - 0.5) / (length * STEP_S),
        response[keep] / s,
        variance[keep] / np.abs(s) ** 2,
        (np.abs(out) ** 2 / (strength * total(np.abs(y) ** 2) + 1e-300))[keep],
        hertz[kept],
        band,
        share[kept] * (hertz[kept] / centre[keep][band] if integrates else 1.0),
        np.ones_like(s),
        np.zeros_like(s),
    )


def _own_power(strength: Array, hertz: Array) -> NDArray[np.bool_]:
    """Beside a probing sine lie only its sidebands, and those of every jitter in the link. Further
    off lies what leaks through the taper, which falls faster than the harmonics of a step.
    """
    ratio = hertz[None, :] / hertz[:, None]
    near = np.abs(np.log(ratio)) < np.log(_SIDEBAND_REACH)
    near |= maximum_filter1d(np.eye(len(hertz), dtype=bool), 5, mode="constant")
    spill = np.where(near, _SIDEBAND, _LEAKAGE * np.minimum(ratio, 1.0))
    own: NDArray[np.bool_] = strength > (spill * strength).max(axis=1)
    return own
