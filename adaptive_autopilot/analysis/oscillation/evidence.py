"""What the other signals say of a peak: whether it is real motion, and which loop drives it."""

from __future__ import annotations

import numpy as np

from ...control.maths.vectors import GRAVITY
from ...logs.table import Array, Flight, Mask, Series
from .demand import HEIGHT, angles
from .spectra import BODY_AXES, Peaks, axis_of

_REAL = 0.3
# A loop that sustains an oscillation has a gain near 1 at its frequency. So its output is about
# as large as the motion, while the loops outside it are nearly still.
_DRIVES, _STILL = 0.55, 0.4


def is_folded(flight: Flight, axis: str, peaks: Peaks) -> Mask:
    """Mark the peaks that are something faster, folded down by the logging rate, or vibration.

    Real motion at the peak's frequency turns the vehicle by rate / ω, and passes PX4's gyro filter.
    """
    if axis == HEIGHT:
        return np.zeros(len(peaks.hertz), bool)
    n, least = BODY_AXES.index(axis), _REAL * _motion(flight, axis, peaks)
    turned = [peaks.tone(angles(flight, "attitude", k), folded=True) for k in range(3)]
    filtered = peaks.tone(axis_of(flight.signal("rates"), n), folded=True)
    folded: Mask = (peaks.omega * np.linalg.norm(turned, axis=0) < least) | (filtered < least)
    return folded


def driving_loop(flight: Flight, axis: str, peaks: Peaks) -> str | None:
    """Return `rate`, `attitude` or `position`, which stands for the velocity loop too."""
    motion = _motion(flight, axis, peaks)

    def share(rms: Array) -> float:
        known = np.isfinite(rms) & (motion > 0)
        return float(np.median(rms[known] / motion[known])) if known.mean() >= 0.5 else np.nan

    if axis == HEIGHT:
        thrust = flight.signal("thrust")
        if thrust is None or not _is_controlled(flight, peaks, 2):
            return None
        hover = max(np.nan_to_num(np.median(np.interp(peaks.middles_s, *thrust))), 0.05)
        drives = share(GRAVITY * peaks.tone(thrust) / hover / peaks.omega) > _DRIVES
        return "position" if drives else None
    n = BODY_AXES.index(axis)
    rate = share(peaks.tone(axis_of(flight.signal("rates_setpoint"), n)))
    attitude = share(peaks.omega * peaks.tone(angles(flight, "attitude_setpoint", n)))
    if rate < _STILL:
        return "rate"
    if attitude > _DRIVES:
        return "position" if axis != "yaw" and _is_controlled(flight, peaks, 0) else None
    return "attitude" if rate > _DRIVES and attitude < _STILL else None


def _motion(flight: Flight, axis: str, peaks: Peaks) -> Array:
    signal: Series | None = axis_of(flight.signal("velocity"), 2)
    if axis != HEIGHT:
        signal = axis_of(flight.signal("gyro") or flight.signal("rates"), BODY_AXES.index(axis))
    return peaks.tone(signal, folded=True)


def _is_controlled(flight: Flight, peaks: Peaks, direction: int) -> bool:
    rows = np.minimum(np.searchsorted(flight.time_s, peaks.middles_s), len(flight.time_s) - 1)
    return any(
        np.isfinite(flight.columns[name][rows, direction]).mean() > 0.5
        for name in flight.columns.keys() & {"position_setpoint", "velocity_setpoint"}
    )
