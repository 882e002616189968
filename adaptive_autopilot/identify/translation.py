"""Hover thrust and drag. Standard deviations come from the scatter between parts of a flight."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..control.maths.vectors import GRAVITY
from ..logs.table import Array
from .evidence import STEP_S, Translation

_BLOCK = round(3.0 / STEP_S)
_LEAST_MOTION = 0.5  # (m/s)² s
_SMOOTH = round(0.5 / STEP_S)


class Measured(NamedTuple):
    value: float
    sd: float


def _forces(flight: Translation) -> tuple[Array, Array]:
    """Return the rotors' specific force, and the horizontal acceleration that it leaves over."""
    acceleration = np.gradient(flight.velocity, STEP_S, axis=0)
    force = (GRAVITY - acceleration[:, 2]) / np.maximum(flight.down[:, 2], 0.3)
    return force, acceleration[:, :2] + force[:, None] * flight.down[:, :2]


def _blocks(values: Array) -> Array:
    sums: Array = np.add.reduceat(values, np.arange(0, len(values), _BLOCK))
    return sums


def _ratio(above: list[Array], below: list[Array], least_sd: float) -> Measured | None:
    top, bottom = np.concatenate(above), np.concatenate(below)
    if len(top) < 4 or bottom.sum() <= 0.0:
        return None
    value = top.sum() / bottom.sum()
    spread = np.sqrt(np.sum((top - value * bottom) ** 2) * len(top) / (len(top) - 3)) / bottom.sum()
    return Measured(float(value), float(np.hypot(spread, least_sd)))


def hover_thrust(flights: list[Translation], effectiveness: float | None = None) -> Measured | None:
    """The thrust that was sent, less what went into accelerating."""
    held, counts = [np.zeros(0)], [np.zeros(0)]
    for flight in flights:
        slope = effectiveness or 1.4 * GRAVITY / max(float(flight.thrust.mean()), 0.05)
        held.append(_blocks(flight.thrust - (_forces(flight)[0] - GRAVITY) / slope))
        counts.append(_blocks(np.ones(len(flight.thrust))))
    # Motors that speed up faster than they slow down turn probing into a little extra thrust.
    return _ratio(held, counts, 0.008)


def drag(flights: list[Translation]) -> Measured | None:
    """Wind is the mean; the commanded velocity is the instrument, since gusts do not move it."""
    slowed, moved = [np.zeros(0)], [np.zeros(0)]
    for flight in flights:
        push, velocity, wanted = (
            uniform_filter1d(each - each.mean(axis=0), _SMOOTH, axis=0)
            for each in (_forces(flight)[1], flight.velocity[:, :2], flight.wanted_velocity[:, :2])
        )
        slowed.append(_blocks(-np.sum(push * wanted, axis=1)))
        moved.append(_blocks(np.sum(velocity * wanted, axis=1)))
    found = _ratio(slowed, moved, 0.02)
    if np.concatenate(moved).sum() * STEP_S < _LEAST_MOTION:
        return None
    return found if found is not None and found.sd < 0.5 else None
