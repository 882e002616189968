"""Ringing: a few even swings of a body rate that die away slowly, or grow.

It may be over, or end in a crash, before a spectrum could show it as a lasting peak.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...logs.table import Array, Series

_LOWEST_HZ, _HIGHEST_HZ = 0.5, 20.0
_FEWEST_SAMPLES = 2.5  # in a swing
_LEAST_RAD_S = 0.3  # of a swing's peak
_LEAST_RMS_RAD_S = 0.35
_FEWEST_SWINGS = 7  # half periods
_UNEVEN = 0.25  # of a swing's length
_MOST_DAMPING = 0.08
_LEAST_FIT = 0.8  # of the power, that one sine with that damping explains
_SMOOTH_S, _TREND_S = 0.015, 2.0


class Ring(NamedTuple):
    start_s: float
    end_s: float
    hertz: float
    rms: float
    damping_ratio: float


def ringing_in(rate: Series) -> list[Ring]:
    """The samples must be evenly spaced."""
    step_s = float(rate.time_s[1] - rate.time_s[0])
    values = _mean(rate.values, _SMOOTH_S / step_s) - _mean(rate.values, _TREND_S / step_s)
    edges = _swings(values)
    lengths = np.diff(edges)
    shortest = max(_FEWEST_SAMPLES, 0.5 / (_HIGHEST_HZ * step_s))
    rings, first = [], 0
    while first + _FEWEST_SWINGS <= len(lengths):
        last, usual = first + 1, float(lengths[first])
        while last < len(lengths) and abs(lengths[last] - usual) <= max(_UNEVEN * usual, 1.0):
            last += 1
            usual = float(edges[last] - edges[first]) / (last - first)
        even = last - first >= _FEWEST_SWINGS and shortest <= usual <= 0.5 / (_LOWEST_HZ * step_s)
        if even and (ring := _fitted(rate.time_s, values, edges[first : last + 1])):
            rings.append(ring)
            first = last
        else:
            first += max((last - first) // 4, 1)
    return rings


def _mean(values: Array, samples: float) -> Array:
    """Over about so many samples around each."""
    reach, sums = int(samples / 2), np.r_[0.0, np.cumsum(values)]
    rows = np.arange(len(values))
    low, high = np.maximum(rows - reach, 0), np.minimum(rows + reach + 1, len(values))
    means: Array = (sums[high] - sums[low]) / (high - low)
    return means


def _swings(values: Array) -> NDArray[np.intp]:
    """Return the sample after the zero at which each swing to the other side begins."""
    large = np.flatnonzero(np.abs(values) > _LEAST_RAD_S)
    turns = large[np.diff(np.sign(values[large]), prepend=0.0) != 0.0]
    zeros = np.r_[0, np.flatnonzero(np.diff(values > 0.0)) + 1, len(values) - 1]
    starts = zeros[np.searchsorted(zeros[:-1], turns, "right") - 1]
    ends = zeros[np.searchsorted(zeros[:-1], large[-1:], "right")]
    return np.concatenate([starts, ends])


def _fitted(time_s: Array, values: Array, edges: NDArray[np.intp]) -> Ring | None:
    """The damping comes from how the swings' peaks shrink, from the highest on if that is early."""
    part, at_s = values[edges[0] : edges[-1]], time_s[edges[0] : edges[-1]] - time_s[edges[0]]
    peaks = np.log(np.maximum.reduceat(np.abs(part), edges[:-1] - edges[0]))
    hertz = 0.5 / np.polyfit(np.arange(len(edges)), time_s[edges], 1)[0]
    highest = int(np.argmax(peaks))
    free = peaks[highest:] if len(peaks) - highest >= _FEWEST_SWINGS - 2 > highest else peaks
    damping = -np.polyfit(np.arange(len(free)), free, 1)[0] / np.pi
    envelope = np.exp(np.interp(at_s, time_s[edges[:-1]] - time_s[edges[0]] + 0.25 / hertz, peaks))
    shape = envelope * np.exp(2j * np.pi * hertz * at_s)
    power = float(np.mean(part**2))
    fit = 2.0 * abs(np.vdot(shape, part)) ** 2 / (np.sum(envelope**2) * power * len(part))
    if damping > _MOST_DAMPING or power < _LEAST_RMS_RAD_S**2 or fit < _LEAST_FIT:
        return None
    start_s, end_s = time_s[edges[[0, -1]]].tolist()
    return Ring(start_s, end_s, float(hertz), power**0.5, float(damping))
