"""A flight's motion and commands at even steps, which is what the detectors of upsets read."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..logs.samples import runs
from ..logs.table import Array, Mask

STEP_S = 0.05


@dataclass(frozen=True)
class Motion:
    """From lift-off to the landing or the impact, in NED and FRD. What a log lacks is NaN."""

    time_s: Array
    is_free: Mask
    """It is neither in its final descent nor on the ground."""
    is_aerobatic: Mask
    """The pilot may turn it over on purpose."""
    position: Array
    position_setpoint: Array
    velocity: Array
    attitude: Array
    tilt: Array
    rates: Array
    rates_setpoint: Array
    thrust: Array
    torque: Array
    """What the rate loop asked for."""
    motors: Array
    """With no columns if the log has none."""


def steps(seconds: float) -> int:
    return round(seconds / STEP_S)


def first_run(marks: Mask, seconds: float) -> slice | None:
    """Return the first run of marks that lasts that long."""
    return next((slice(a, b) for a, b in runs(marks) if b - a >= steps(seconds)), None)


def smoothed(values: Array, seconds: float) -> Array:
    """Return the running mean, with NaN where its window reaches past an end."""
    width = steps(seconds) | 1
    padded = np.pad(values, width // 2, constant_values=np.nan)
    return np.convolve(padded, np.ones(width) / width, "valid")
