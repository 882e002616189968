"""Frequency responses by instrumental variables, which a closed loop does not bias."""

from __future__ import annotations

import numpy as np
from scipy.fft import next_fast_len, rfft, rfftfreq
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal.windows import tukey

from ...control.identification.fitting import Point
from ...logs.table import Array
from .evidence import STEP_S, Channel, Evidence

_LOWEST_HZ, _HIGHEST_HZ = 0.2, 15.0
_BAND = 1.12  # its top over its bottom
_FEWEST_BINS = 4
_STRONG = 12.0  # the first stage's F: below it, an instrument lets the loop's bias back in
_SIDEBAND = 0.05
_LEAKAGE = 1e-3
_TAPER_S = 1.0
_ACTIVE = 0.02  # of the instrument's greatest power


def points_of(evidence: Evidence, number: int) -> list[Point]:
    """Return one channel's response in each band, by the instrument that tells most."""
    if number >= len(evidence.channels):
        return []
    channel = evidence.channels[number]
    candidates = [
        [_point(evidence, number, *band) for band in _bands(channel, instrument)]
        for instrument in channel.instruments
    ]
    return max(candidates, key=lambda each: sum(abs(p.response) / p.sd for p in each), default=[])


def _point(
    evidence: Evidence, number: int, omega: float, response: complex, variance: float
) -> Point:
    s = 1j * omega
    if number == 3:
        terms = (s, 0j)
    else:
        path = evidence.paths[number]
        terms = path.on_board_terms(s) if evidence.linked else (path.gyro(s), 0j)
    return Point(omega, response, variance, *terms, evidence.linked)


def _active_span(instrument: Array) -> slice:
    power = uniform_filter1d((instrument - np.median(instrument)) ** 2, round(1.0 / STEP_S))
    active = np.flatnonzero(power > max(_ACTIVE * power.max(), 1e-16))
    margin = round(1.5 * _TAPER_S / STEP_S)
    return slice(max(active[0] - margin, 0), active[-1] + margin) if len(active) else slice(0, 0)


def _bands(channel: Channel, instrument: Array) -> list[tuple[float, complex, float]]:
    span = _active_span(instrument)
    signals = np.array([instrument[span], channel.command[span], channel.response[span]])
    if signals.shape[1] * STEP_S < 4.0 * _TAPER_S:
        return []
    length = next_fast_len(signals.shape[1], real=True)
    taper = tukey(signals.shape[1], 2.0 * _TAPER_S / (signals.shape[1] * STEP_S))
    z, u, y = rfft((signals - signals.mean(axis=1, keepdims=True)) * taper, length)
    hertz = rfftfreq(length, STEP_S)
    # Within four bins of zero, the taper mixes too steep a response.
    edges = [max(int(np.searchsorted(hertz, _LOWEST_HZ)), 4)]
    top = np.searchsorted(hertz, min(_HIGHEST_HZ, channel.highest_hz))
    while (edge := max(round(edges[-1] * _BAND), edges[-1] + _FEWEST_BINS)) <= top:
        edges.append(edge)
    if len(edges) < 4:
        return []
    used, starts = slice(edges[0], edges[-1]), np.array(edges[:-1]) - edges[0]
    z, u, y, hertz, bins = z[used], u[used], y[used], hertz[used], np.diff(edges)

    def total(values: Array) -> Array:
        sums: Array = np.add.reduceat(values, starts)
        return sums

    def cross(first: Array, second: Array) -> Array:
        """Return the noise that two residuals share. A band is short, so its neighbours help."""
        own = total(first.conj() * second) / (bins - 1) * (length / taper.sum())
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
    residual = y - u * np.repeat(response, bins)
    variance = cross(residual, residual).real * strength / excited
    centre = np.real(total(z.conj() * u * hertz) / through)
    inside = (centre >= hertz[starts]) & (centre <= hertz[starts + bins - 1])
    # Beside a probing sine lie only its sidebands, and those of every jitter in the link.
    own = strength > np.maximum(
        _SIDEBAND * maximum_filter1d(strength, 5), _LEAKAGE * strength.max()
    )
    # A response that is lost in noise stays: keeping only the large ones would bias the fit.
    keep = own & (first_stage > _STRONG) & inside
    return list(
        zip(
            (2 * np.pi * centre[keep]).tolist(),
            response[keep].tolist(),
            variance[keep].tolist(),
            strict=True,
        )
    )
