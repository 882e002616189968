"""Measures a sustained oscillation in a simulated flight, independently of the law's own watch."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...control.maths.vectors import GRAVITY
from ...logs.table import Array
from ...sim.monitor import Monitor

OSCILLATION_RAD_S = 0.12
_SLOWEST_HZ = 1.0
_FASTEST_DEMAND_HZ = 3.0  # above this a reference's noise would explain anything
_SAMPLE_HZ = 100.0
_WINDOW_S = 4.0
_SUSTAINED_WINDOWS = 4  # which overlap by half, and have little weight at their ends
_TONE_BINS = 3  # the width of one tone under a Hann window


def sustained_oscillation(flight: Monitor, until_s: float = math.inf) -> float:
    """Return the largest RMS roll and pitch rate that stayed at one frequency for 8 s, beyond what
    following the reference exactly would take. Slower swings show in the body rate.
    """
    rates, rows = np.reshape(flight.rates, (-1, 3)), flight.trace.rows()
    if len(rows) < 2 or len(rates) < 2:
        return 0.0
    time_s = np.arange(max(rows[0, 0], rates[0, 0]), min(rates[-1, 0], until_s), 1.0 / _SAMPLE_HZ)
    size = round(_WINDOW_S * _SAMPLE_HZ)
    if len(time_s) < size * (_SUSTAINED_WINDOWS + 1) // 2:
        return 0.0

    def even(at_s: Array, columns: Array) -> Array:
        return np.array([np.interp(time_s, at_s, each) for each in columns.T])

    jerk = np.gradient(even(rows[:, 0], flight.trace.asked()), axis=1) * _SAMPLE_HZ
    demand = _power(jerk / GRAVITY, size)
    demand[:, round(_FASTEST_DEMAND_HZ * _WINDOW_S) :] = 0.0
    power = _power(even(rates[:, 0], rates[:, 1:]), size) - demand
    fast = power[:, round(_SLOWEST_HZ * _WINDOW_S) - 1 :]
    tones = sliding_window_view(fast, _TONE_BINS, axis=1).sum(axis=-1)
    lasting = sliding_window_view(tones, _SUSTAINED_WINDOWS, axis=0).min(axis=-1)
    return float(np.sqrt(max(lasting.max(), 0.0)))


def _power(signals: Array, size: int) -> Array:
    """Return the mean square of all signals together, by window and by frequency."""
    taper, windows = np.hanning(size), sliding_window_view(signals, size, axis=1)[:, :: size // 2]
    power: Array = (np.abs(np.fft.rfft(windows * taper)) ** 2).sum(axis=0)
    return power * (2.0 / (size * float(taper @ taper)))
