"""The search for narrow peaks that last, in the body rates and the climb rate, and for ringing."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...logs.crashes import crash_s
from ...logs.samples import runs
from ...logs.table import Array, Flight, Mask, Series
from ..memo import remembered
from .demand import HEIGHT, explained
from .evidence import driving_loop, is_folded
from .ringing import ringing_in
from .spectra import BODY_AXES, HOPS, Peaks, axis_of, even_gyro, in_flight, spectrogram

_BUZZ_HZ = 20.0


@dataclass(frozen=True)
class _Band:
    low_hz: float
    high_hz: float
    window_s: float
    least_windows: int
    """In a row, so many that the first and the last do not overlap."""
    rms_rad_s: float
    """The least that counts. Manoeuvres put more into slow frequencies than into fast ones."""
    rms_m_s: float

    @property
    def shortest_s(self) -> float:
        return self.window_s * (1 + (self.least_windows - 1) / HOPS)


_SLOW = _Band(0.3, 1.0, 10.0, 5, 0.3, 0.3)
_FAST = _Band(1.0, _BUZZ_HZ, 3.0, 5, 0.12, 0.15)
_BUZZ = _Band(_BUZZ_HZ, np.inf, 1.0, 13, 0.12, np.inf)
_PEAK_BINS = 2  # on each side: the main lobe of a Hann window
_PEAK_SHARE = 0.6  # of the power in and above the band; vibration does not count against motion
_KICK_SHARE = 0.3
_GROWING = -0.005  # as a damping ratio
_BEFORE_CRASH_S = 10.0
_EVIDENCE = {
    "rate": "its rate setpoint is steady, which points to the rate loop or the airframe",
    "attitude": "its rate setpoint swings and its attitude setpoint does not, which points to the "
    "attitude loop",
    "position": "the position or velocity loop commands it",
}


@dataclass(frozen=True)
class Oscillation:
    axis: str
    frequency_hz: float
    rms_rad_s: float | None
    start_s: float
    end_s: float
    rms_m_s: float | None = None
    """Of the climb rate, where the axis is the height."""
    loop: str | None = None
    damping_ratio: float | None = None
    """Of ringing that is too short to count as sustained; below 0 if it grows."""

    @property
    def size(self) -> float:
        return self.rms_rad_s or self.rms_m_s or 0.0

    def __str__(self) -> str:
        vertical = self.axis == HEIGHT
        verb, trend = "oscillates" + " vertically" * vertical, ""
        if self.damping_ratio is not None:
            verb = "rings"
            trend = (
                ", growing"
                if self.damping_ratio < _GROWING
                else f", damping ratio {max(self.damping_ratio, 0.0):.2f}"
            )
        text = (
            f"{self.axis} {verb} at {self.frequency_hz:.1f} Hz "
            f"({self.size:.2f} {'m/s' if vertical else 'rad/s'} RMS{trend}) "
            f"from {self.start_s:.0f} s to {self.end_s:.0f} s"
        )
        return f"{text}; {_EVIDENCE[self.loop]}" if self.loop else text


@dataclass
class Search:
    low_hz: float
    high_hz: float
    """The body rates were searched between these."""
    found: list[Oscillation] = field(default_factory=list)
    folded: list[Oscillation] = field(default_factory=list)
    """Tones in the gyro whose true frequency the log does not show."""


def oscillations(flight: Flight) -> list[Oscillation] | None:
    """Return every sustained narrow peak and all poorly damped ringing, strongest first; None if
    the log does not show.
    """
    result = search(flight)
    return None if result is None else list(result.found)


def before_crash(flight: Flight) -> Oscillation | None:
    """Return the strongest oscillation that led up to a crash."""
    end_s = crash_s(flight) if flight.crashed else None
    found = [] if end_s is None else oscillations(flight) or []
    return next((each for each in found if each.end_s > (end_s or 0.0) - _BEFORE_CRASH_S), None)


@remembered
def search(flight: Flight) -> Search | None:
    gyro = even_gyro(flight)
    if gyro is None:
        return None
    slow_too = np.ptp(gyro.time_s) >= _SLOW.shortest_s and _knows_commands(flight, gyro)
    nyquist_hz = 0.5 / float(gyro.time_s[1] - gyro.time_s[0])
    result = Search(_SLOW.low_hz if slow_too else _FAST.low_hz, nyquist_hz)
    signals = {axis: axis_of(gyro, n) for n, axis in enumerate(BODY_AXES)}
    signals[HEIGHT] = axis_of(in_flight(flight, axis_of(flight.signal("velocity"), 2)), 0)
    for axis, signal in signals.items():
        for band in (_FAST, _SLOW) if axis == HEIGHT else (_FAST, _SLOW, _BUZZ):
            if signal and np.ptp(signal.time_s) >= band.shortest_s:
                _search(flight, axis, signal, band, result)
    for n, axis in enumerate(BODY_AXES):
        _add_ringing(flight, axis, Series(gyro.time_s, gyro.values[:, n]), result)
    if not result.found and np.ptp(gyro.time_s) < _FAST.shortest_s:
        return None
    for entries in (result.found, result.folded):
        entries.sort(key=lambda entry: -entry.size)
    return result


def _knows_commands(flight: Flight, gyro: Series) -> bool:
    """Without them slow motion may be the pilot's wish, and is not judged."""
    starts_s = np.linspace(gyro.time_s[0], gyro.time_s[-1] - _SLOW.window_s, 8)
    probe = Peaks(starts_s, np.full(len(starts_s), _SLOW.low_hz), _SLOW.window_s)
    return bool(np.isnan(explained(flight, "roll", probe)).mean() <= 0.5)


def _search(flight: Flight, axis: str, signal: Series, band: _Band, result: Search) -> None:
    starts_s, hertz, rms = _narrow_peaks(signal, band)
    ringing = rms > (band.rms_m_s if axis == HEIGHT else band.rms_rad_s)
    for first, last in _lasting(ringing, band):
        peaks, size = Peaks(starts_s[first:last], hertz[first:last], band.window_s), rms[first:last]
        allowed = np.nan_to_num(explained(flight, axis, peaks), nan=np.inf if band is _SLOW else 0)
        # A command is measured at one frequency, so the motion set against it must be too.
        for start, end in _lasting(np.fmin(peaks.tone(signal), size) > allowed, band):
            if _is_one_kick(size[start:end], band):
                continue
            part = peaks.part(slice(start, end))
            folded = is_folded(flight, axis, part).mean() > 0.5
            strength = float(np.sqrt(np.mean(size[start:end] ** 2)))
            entry = Oscillation(
                axis,
                float(np.median(part.hertz)),
                None if axis == HEIGHT else strength,
                # The taper leaves a window blind to its outer quarters.
                float(part.starts_s[0] + 0.25 * band.window_s),
                float(part.starts_s[-1] + 0.75 * band.window_s),
                strength if axis == HEIGHT else None,
                None if folded else driving_loop(flight, axis, part),
            )
            entries = result.folded if folded else result.found
            if not any(_is_same(entry, other) for other in entries):
                entries.append(entry)


def _add_ringing(flight: Flight, axis: str, signal: Series, result: Search) -> None:
    sustained = [each for each in (*result.found, *result.folded) if each.axis == axis]
    for ring in ringing_in(signal):
        if any(each.start_s < ring.end_s and ring.start_s < each.end_s for each in sustained):
            continue
        peaks = Peaks(np.array([ring.start_s]), np.array([ring.hertz]), ring.end_s - ring.start_s)
        unknown = np.inf if ring.hertz < _FAST.low_hz else 0.0
        allowed = np.nan_to_num(explained(flight, axis, peaks), nan=unknown)
        if (peaks.tone(signal) > allowed).all() and not is_folded(flight, axis, peaks).any():
            loop = driving_loop(flight, axis, peaks)
            times = (ring.start_s, ring.end_s)
            result.found.append(
                Oscillation(axis, ring.hertz, ring.rms, *times, None, loop, ring.damping_ratio)
            )


def _lasting(ringing: Mask, band: _Band) -> list[tuple[int, int]]:
    return [(start, end) for start, end in runs(ringing) if end - start >= band.least_windows]


def _is_one_kick(rms: Array, band: _Band) -> bool:
    """A strong burst that dies at once still shows in every window that touches it."""
    strong = int(np.count_nonzero(rms > _KICK_SHARE * rms.max()))
    return strong < band.least_windows and len(rms) < 2 * band.least_windows


def _is_same(one: Oscillation, other: Oscillation) -> bool:
    """A peak on the border of two bands is found in both."""
    return (
        one.axis == other.axis
        and abs(one.frequency_hz / other.frequency_hz - 1) < 0.1
        and other.start_s < (one.start_s + one.end_s) / 2 < other.end_s
    )


def _narrow_peaks(signal: Series, band: _Band) -> tuple[Array, Array, Array]:
    """Return each window's start, and the frequency and RMS of its peak; 0 where it has none."""
    if (signal.time_s[1] - signal.time_s[0]) * band.low_hz > 0.4:
        return np.zeros(0), np.zeros(0), np.zeros(0)
    hertz, starts_s, power = spectrogram(signal, band.window_s)
    # Bands overlap by half a bin, so that a peak on their border falls into one of them.
    low, high, top = np.searchsorted(
        hertz + hertz[1] / 2, (band.low_hz, band.high_hz, max(band.high_hz, _BUZZ_HZ))
    )
    peaks = low + np.argmax(power[:, low:high], axis=1)
    near = peaks[:, None] + np.arange(-_PEAK_BINS, _PEAK_BINS + 1)
    bins = near.clip(0, len(hertz) - 1)
    lobe = np.take_along_axis(power, bins, axis=1) * (bins == near)
    strength = lobe.sum(axis=1)
    narrow = (strength > _PEAK_SHARE * power[:, low:top].sum(axis=1)) & (
        lobe[:, _PEAK_BINS] >= lobe.max(axis=1)  # not the flank of a slower motion
    )
    centres = (lobe * hertz[bins]).sum(axis=1) / np.maximum(strength, 1e-30)
    return starts_s, centres, np.sqrt(strength) * narrow
