"""What identification takes from a log, whatever its kind, and why it may not be enough."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import distance_transform_edt

from ..control.maths.vectors import GRAVITY
from ..logs.table import Array, Mask, Series
from .tune import Tune

STEP_S = 0.004
"""Of the even grid that every signal is brought onto."""
CHANNELS = ("roll", "pitch", "yaw", "thrust")
WHAT_TO_FLY = (
    "set SDLOG_PROFILE to 25 and fly PX4's autotune or stick sweeps (roll, pitch and yaw for 15 s "
    "each, from slow to as fast as you can), or fly the mission `identify` from a companion "
    "computer"
)
_FADE_S = 0.35


class CannotTell(Exception):
    """The log is sound, but does not determine the model. The message says what to fly instead."""


@dataclass(frozen=True)
class Channel:
    """A command and its response on the grid, in one segment of flight."""

    command: Array
    response: Array
    instruments: list[Array]
    """Signals that move the command, and that noise and gusts do not move."""
    sample_hz: float
    """Of the log, before it was brought onto the grid."""
    weight: Array
    """1 where both signals are sound, fading to 0 at dropouts and saturated motors."""


@dataclass(frozen=True)
class Translation:
    """On the grid, in NED."""

    velocity: Array
    down: Array
    """The body's down axis."""
    thrust: Array
    wanted_velocity: Array


@dataclass(frozen=True)
class Evidence:
    """One segment of flight."""

    channels: list[Channel]
    translation: Translation | None
    tune: Tune
    linked: bool
    """The commands are rate setpoints sent over the link, not PX4's torque."""
    gyro_noise: tuple[float, float, float]
    velocity_noise: float
    notes: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return float(self.channels[0].weight.sum() * STEP_S)


def faded(sound: Mask, step_s: float = STEP_S) -> Array:
    """Return a weight that is 0 where a signal is not sound, and rises smoothly from there."""
    if sound.all():
        return np.ones(len(sound))
    apart_s = np.maximum(distance_transform_edt(sound) - 1.0, 0.0) * step_s
    weight: Array = np.sin(0.5 * np.pi * np.minimum(apart_s / _FADE_S, 1.0)) ** 2
    return weight


def smooth(signal: Series, grid: Array) -> Array:
    values: Array = CubicSpline(signal.time_s, signal.values)(grid)
    return values


def held(signal: Series, grid: Array) -> Array:
    """Return the mean over each step of a signal that keeps its value until the next sample."""
    area = np.r_[0.0, np.cumsum(signal.values[:-1] * np.diff(signal.time_s))]
    edges = np.r_[grid - 0.5 * STEP_S, grid[-1] + 0.5 * STEP_S]
    return np.diff(np.interp(edges, signal.time_s, area)) / STEP_S


def down_axis(attitude: Array) -> Array:
    w, x, y, z = attitude.T
    return np.column_stack((2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)))


def specific_force(velocity: Series, down: Array, grid: Array) -> Array:
    """Return the force along the rotors' axis for a unit of mass."""
    falling = np.array([0.0, 0.0, GRAVITY]) - CubicSpline(*velocity)(grid, 1)
    force: Array = np.sum(falling * down, axis=1)
    return force


def random_walk(velocity: Series) -> float:
    """Return the horizontal estimate's noise, as `control.noise` measures it, for one axis."""
    step = np.diff(velocity.time_s)[:, None]
    bend = np.diff(np.diff(velocity.values[:, :2], axis=0) / step, axis=0)
    return float(
        np.sqrt(np.median(np.mean(bend**2 / (1 / step[1:] + 1 / step[:-1]), axis=1)) / np.log(2))
    )
