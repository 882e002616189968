"""Vibration and clipping of the accelerometer, by the measure and the limits of Flight Review."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..logs.crashes import HARD_LANDING, IMPACT
from ..logs.table import Array, Flight, Mask, Series

RAISED_M_S2, HIGH_M_S2 = 4.905, 9.81
_LEAST_RATE_HZ = 100.0
_TOUCH_S = 2.0  # around a shock and before the land detector agrees, the ground shakes the vehicle


class Vibration(NamedTuple):
    level_m_s2: float | None
    """That a tenth of the flight exceeds."""
    clipped_samples: int | None


def vibration(flight: Flight) -> Vibration:
    def flown(signal: Series | None) -> Array:
        values = np.zeros(0) if signal is None else signal.values[_clear(flight, signal.time_s)]
        return values[np.isfinite(values)]

    levels, clipped = flown(vibration_level(flight)), flown(flight.signal("clipping"))
    return Vibration(
        float(np.percentile(levels, 90)) if len(levels) else None,
        int(clipped.sum()) if len(clipped) else None,
    )


def vibration_level(flight: Flight) -> Series | None:
    """Return PX4's metric, or work it out as PX4 does: the mean step from sample to sample."""
    logged, force = flight.signal("vibration"), flight.signal("specific_force")
    if (
        logged
        or force is None
        or len(force.time_s) <= _LEAST_RATE_HZ * max(np.ptp(force.time_s), 1)
    ):
        return logged
    steps = np.linalg.norm(np.diff(force.values, axis=0), axis=1)
    blocks = len(steps) // 100
    means = steps[: 100 * blocks].reshape(blocks, 100).mean(axis=1)
    return Series(force.time_s[100::100][:blocks], means)


def _clear(flight: Flight, time_s: Array) -> Mask:
    """Mark the times in flight, clear of the ground."""
    row = np.searchsorted(flight.time_s, time_s, "right") - 1
    clear: Mask = flight.airborne[row] & (row >= 0)
    if not flight.airborne[-1]:
        clear &= time_s < flight.end_s - _TOUCH_S
    for event in flight.events:
        if event.name == IMPACT:
            clear &= time_s < event.time_s - 0.1
        elif event.name == HARD_LANDING:
            clear &= np.abs(time_s - event.time_s) > _TOUCH_S
    return clear
