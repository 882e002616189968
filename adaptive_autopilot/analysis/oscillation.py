"""The body rates' spectrum, and the sustained oscillations in it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..control.vectors import GRAVITY
from ..logs.attitude import unwrap
from ..logs.samples import runs
from ..logs.table import Array, Flight, Series

BODY_AXES = ("roll", "pitch", "yaw")


@dataclass(frozen=True)
class _Band:
    low_hz: float
    high_hz: float
    window_s: float
    rms_rad_s: float
    """The least that counts. Manoeuvres put more into slow frequencies than into fast ones."""


_FAST = _Band(1.0, np.inf, 3.0, 0.12)
_SLOW = _Band(0.3, 1.0, 10.0, 0.3)
_OVER_DEMAND = (
    1.25  # a slow peak counts at this many times the amplitude that the reference asks for
)
_HOPS = 4  # windows start every quarter of their length
_LEAST_WINDOWS = 5  # in a row, so that the first and the last do not overlap
_PEAK_BINS = 2  # on each side: the main lobe of a Hann window
_PEAK_SHARE = 0.6  # of the power in and above the band
_SPECTRUM_WINDOW_S = 4.0
_LIKELY_CAUSES = (
    (1.0, "the position or velocity loop"),
    (3.0, "the attitude loop"),
    (20.0, "the rate loop"),
    (np.inf, "vibration or the rate loop's D term"),
)


@dataclass(frozen=True)
class Oscillation:
    axis: str
    frequency_hz: float
    rms_rad_s: float
    start_s: float
    end_s: float

    def __str__(self) -> str:
        cause = next(text for below_hz, text in _LIKELY_CAUSES if self.frequency_hz < below_hz)
        return (
            f"{self.axis} oscillates at {self.frequency_hz:.1f} Hz "
            f"({self.rms_rad_s:.2f} rad/s RMS) from {self.start_s:.0f} s to {self.end_s:.0f} s, "
            f"a frequency typical of {cause}"
        )


def oscillations(flight: Flight) -> list[Oscillation] | None:
    """Return every sustained narrow peak, strongest first; None if the log cannot tell."""
    rates = _even_rates(flight)
    if rates is None or rates.time_s[-1] - rates.time_s[0] < 2 * _FAST.window_s:
        return None
    found = []
    for axis, values in zip(BODY_AXES, rates.values.T, strict=True):
        signal = Series(rates.time_s, values)
        found += _search(axis, signal, _FAST, 0.0)
        if rates.time_s[-1] - rates.time_s[0] > _SLOW.window_s:
            found += _search(axis, signal, _SLOW, _demanded_power(flight, axis, rates.time_s))
    return sorted(found, key=lambda oscillation: -oscillation.rms_rad_s)


def spectrum(flight: Flight) -> tuple[Array, Array] | None:
    """Return frequencies in Hz, and each axis's amplitude density in rad/s/√Hz, by Welch."""
    rates = _even_rates(flight)
    if rates is None or rates.time_s[-1] - rates.time_s[0] <= _SPECTRUM_WINDOW_S:
        return None
    densities = []
    for values in rates.values.T:
        hertz, _, power = _spectrogram(Series(rates.time_s, values), _SPECTRUM_WINDOW_S)
        densities.append(np.sqrt(power.mean(axis=0) / hertz[1]))
    return hertz[1:], np.column_stack(densities)[1:]


def _even_rates(flight: Flight) -> Series | None:
    """Resample the body rates in flight to even steps, if there are ten or more a second."""
    if "rates" not in flight.columns:
        return None
    usable = flight.airborne & np.isfinite(flight.columns["rates"]).all(axis=1)
    time_s, rates = flight.time_s[usable], flight.columns["rates"][usable]
    if len(time_s) < 2 or not len(time_s) / max(time_s[-1] - time_s[0], 1.0) >= 10:
        return None
    even_s = np.linspace(time_s[0], time_s[-1], len(time_s))
    return Series(even_s, np.column_stack([np.interp(even_s, time_s, axis) for axis in rates.T]))


def _spectrogram(signal: Series, window_s: float) -> tuple[Array, Array, Array]:
    """Return frequencies, window starts, and each window's mean square in each frequency bin."""
    step_s = signal.time_s[1] - signal.time_s[0]
    length = round(window_s / step_s)
    hop, taper = length // _HOPS, np.hanning(length)
    windows = sliding_window_view(signal.values, length)[::hop]
    windows = (windows - windows.mean(axis=1, keepdims=True)) * taper
    power = 2 * np.abs(np.fft.rfft(windows)) ** 2 / (length * np.sum(taper**2))
    hertz = np.arange(power.shape[1], dtype=np.float64) / (length * step_s)
    return hertz, signal.time_s[::hop][: len(power)], power


def _demanded_power(flight: Flight, axis: str, time_s: Array) -> Array | float:
    """Return the slow spectrogram of the body rate that following the reference would take.

    That is its yaw rate, or its horizontal jerk over g. Without a reference it is NaN, since slow
    motion may then be the pilot's wish.
    """
    setpoint = flight.columns.get("yaw_setpoint" if axis == "yaw" else "position_setpoint")
    if setpoint is None:
        return np.nan
    total: Array | float = 0.0
    for values in [unwrap(setpoint)] if axis == "yaw" else setpoint.T[:2]:
        speed = np.gradient(np.interp(time_s, flight.time_s, values), time_s[1] - time_s[0])
        hertz, _, power = _spectrogram(Series(time_s, speed), _SLOW.window_s)
        total = total + (power if axis == "yaw" else power * (2 * np.pi * hertz) ** 4 / GRAVITY**2)
    return total


def _search(axis: str, signal: Series, band: _Band, demanded: Array | float) -> list[Oscillation]:
    hertz, starts_s, power = _spectrogram(signal, band.window_s)
    # Bands overlap by half a bin, so that a peak on their border falls into one of them.
    above = hertz >= band.low_hz - hertz[1] / 2
    peaks = np.argmax(power * (above & (hertz < band.high_hz - hertz[1] / 2)), axis=1)
    windows = np.arange(len(power))
    near = np.abs(np.arange(len(hertz)) - peaks[:, None]) <= _PEAK_BINS
    lobe = power * near
    strength = lobe.sum(axis=1)
    ringing = (
        (strength > band.rms_rad_s**2)
        & (strength > _PEAK_SHARE * power[:, above].sum(axis=1))
        & (strength > _OVER_DEMAND**2 * (demanded * near).sum(axis=1))
        & (power[windows, peaks] >= lobe.max(axis=1))  # not the flank of a slower motion
    )
    return [
        Oscillation(
            axis,
            float(np.median(lobe[start:end] @ hertz / strength[start:end])),
            float(np.sqrt(strength[start:end].mean())),
            # The taper leaves a window blind to its outer quarters.
            float(starts_s[start] + 0.25 * band.window_s),
            float(starts_s[end - 1] + 0.75 * band.window_s),
        )
        for start, end in runs(ringing)
        if end - start >= _LEAST_WINDOWS
    ]
