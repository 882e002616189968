"""The bounds that a mission file keeps, whatever its format."""

from __future__ import annotations

from ...errors import InputError
from ...parameters.schema import SCHEMA
from ...text.fields import as_number

MAX_POINTS = 5000
"""Waypoints and corners together."""
MAX_FENCE_POINTS = 500
MAX_HOLD_S = 86_400.0


def check_point_count(count: int, where: str) -> None:
    if count > MAX_POINTS:
        raise InputError(f"{where}: the mission has over {MAX_POINTS} points; split it")


def as_hold(raw: object, where: str) -> float:
    return as_number(raw, where, low=0, high=MAX_HOLD_S)


def as_speed(raw: object, where: str) -> float:
    return as_number(raw, where, low=0.01, high=SCHEMA["mission.speed_m_s"].high)


def as_radius(raw: object, where: str) -> float:
    return as_number(raw, where, above=0, high=SCHEMA["mission.acceptance_radius_m"].high)
