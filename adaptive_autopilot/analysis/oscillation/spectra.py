"""A signal's strength by frequency."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...logs.crashes import crash_s
from ...logs.table import Array, Flight, Series
from ..memo import remembered

BODY_AXES = ("roll", "pitch", "yaw")
HOPS = 4
"""Windows start every quarter of their length."""
_LEAST_RATE_HZ = 4.0
_LEAST_GYRO_HZ = 10.0
_SPECTRUM_WINDOW_S = 4.0
_SHOCK_S = 0.1
_RESOLVED = 0.45  # of the sampling rate


@dataclass(frozen=True)
class Peaks:
    """Windows of one length, each with the frequency that rings in it."""

    starts_s: Array
    hertz: Array
    window_s: float

    @property
    def omega(self) -> Array:
        return 2 * np.pi * self.hertz

    @property
    def middles_s(self) -> Array:
        return self.starts_s + self.window_s / 2

    def part(self, rows: slice) -> Peaks:
        return replace(self, starts_s=self.starts_s[rows], hertz=self.hertz[rows])

    def tone(self, signal: Series | None, folded: bool = False) -> Array:
        """Return the signal's RMS at each peak: NaN where it is missing or too slowly sampled.

        Several columns count as one vector. The samples' own times are used, so with `folded` a
        tone that is known to be there is measured even above half the sampling rate.
        """
        unknown = np.full(len(self.hertz), np.nan)
        rate_hz = 0.0 if signal is None else sampling_hz(signal.time_s)
        count = round(self.window_s * rate_hz)
        if signal is None or not 6 <= count <= len(signal.time_s):
            return unknown
        first = np.searchsorted(signal.time_s, self.starts_s)
        rows = np.minimum(first, len(signal.time_s) - count)[:, None] + np.arange(count)
        time_s = signal.time_s[rows] - self.starts_s[:, None]
        values = signal.values.reshape(len(signal.time_s), -1)[rows]
        offset_s = time_s - time_s.mean(axis=1, keepdims=True)
        spread = np.maximum((offset_s**2).sum(axis=1, keepdims=True), 1e-12)
        values = values - values.mean(axis=1, keepdims=True)
        values -= offset_s[..., None] * np.einsum("wn,wnc->wc", offset_s / spread, values)[:, None]
        taper = np.hanning(count)
        turns = np.exp(-1j * self.omega[:, None] * time_s) * taper / taper.sum()
        rms = np.sqrt(2) * np.linalg.norm(np.einsum("wn,wnc->wc", turns, values), axis=1)
        covers = np.maximum(-time_s[:, 0], time_s[:, -1] - self.window_s) < self.window_s / 2
        if folded:  # onto 0 Hz or half the rate, a tone may be sampled at its zeros
            apart_hz = np.abs((self.hertz + rate_hz / 4) % (rate_hz / 2) - rate_hz / 4)
            seen = (apart_hz > 2 / self.window_s) | (self.hertz < rate_hz / 4)
        else:
            seen = self.hertz < _RESOLVED * rate_hz
        return np.where(covers & seen, rms, unknown)


def sampling_hz(time_s: Array) -> float:
    """Return the mean rate, without the gaps."""
    steps = np.diff(time_s)
    some = np.sort(steps[:: len(steps) // 1000 + 1])
    steps = steps[steps <= 3 * some[len(some) * 9 // 10]] if len(steps) else steps
    return float(1 / steps.mean()) if steps.sum() > 0 else 0.0


def axis_of(signal: Series | None, axis: int | slice) -> Series | None:
    return None if signal is None else Series(signal.time_s, signal.values[:, axis])


def in_flight(flight: Flight, signal: Series | None) -> Series | None:
    """Resample a signal to even steps over the time flown on the rotors, with zeros between.

    It ends at a crash: a wreck that buzzes on the ground says nothing about the flight.
    """
    flown = flight.airborne & (flight.columns.get("on_wings", 0) != 1)
    if (end_s := crash_s(flight)) is not None:
        flown &= flight.time_s < end_s - _SHOCK_S
    if signal is None or not flown.any():
        return None
    first_s, last_s = flight.time_s[flown][[0, -1]]
    values = signal.values.reshape(len(signal.time_s), -1)
    usable = (
        np.isfinite(values).all(axis=1) & (signal.time_s >= first_s) & (signal.time_s <= last_s)
    )
    time_s, values = signal.time_s[usable], values[usable]
    rate_hz = sampling_hz(time_s)
    if rate_hz < _LEAST_RATE_HZ or len(time_s) < 0.25 * rate_hz * (time_s[-1] - time_s[0]):
        return None
    even_s = np.linspace(time_s[0], time_s[-1], round(rate_hz * (time_s[-1] - time_s[0])) + 1)
    even = np.column_stack([np.interp(even_s, time_s, axis) for axis in values.T])
    even[~flown[np.searchsorted(flight.time_s, even_s, "right") - 1]] = 0.0
    return Series(even_s, even)


@remembered
def even_gyro(flight: Flight) -> Series | None:
    """Return the fastest body rates in the log, if there are ten or more a second."""
    gyro = in_flight(flight, flight.signal("gyro") or flight.signal("rates"))
    return gyro if gyro and sampling_hz(gyro.time_s) > 0.99 * _LEAST_GYRO_HZ else None


def spectrogram(signal: Series, window_s: float) -> tuple[Array, Array, Array]:
    """Return frequencies, window starts, and each window's mean square in each frequency bin."""
    step_s = signal.time_s[1] - signal.time_s[0]
    length = round(window_s / step_s)
    hop, taper = length // HOPS, np.hanning(length)
    windows = sliding_window_view(np.ascontiguousarray(signal.values), length)[::hop]
    bins = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper)
    power = (bins.real**2 + bins.imag**2) * (2 / (length * np.sum(taper**2)))
    hertz = np.arange(power.shape[1], dtype=np.float64) / (length * step_s)
    return hertz, signal.time_s[::hop][: len(power)], power


def spectrum(flight: Flight) -> tuple[Array, Array] | None:
    """Return frequencies in Hz, and each axis's amplitude density in rad/s/√Hz, by Welch."""
    rates = even_gyro(flight)
    if rates is None or rates.time_s[-1] - rates.time_s[0] <= _SPECTRUM_WINDOW_S:
        return None
    densities = []
    for values in rates.values.T:
        hertz, _, power = spectrogram(Series(rates.time_s, values), _SPECTRUM_WINDOW_S)
        densities.append(np.sqrt(power.mean(axis=0) / hertz[1]))
    return hertz[1:], np.column_stack(densities)[1:]
