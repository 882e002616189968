"""What a simulation flies, with a notice, although an aircraft would refuse it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Final

from ..control.maths.vectors import ZERO, horizontal_norm, norm, sub
from ..errors import InputError
from ..parameters.schema import SCHEMA
from ..parameters.settings import Settings
from .mission import Mission

_MARGIN_M: Final = 50.0
_LONGEST_S: Final = 3 * 3600.0  # its bag takes gigabytes


def for_simulation(mission: Mission, settings: Settings) -> Mission:
    """Accept a plan's shortcuts, and raise the limits on its size that the user has left alone."""
    if mission.home is None:
        return mission
    notices = [f"{mission.name}: {shortcut.notice}" for shortcut in mission.shortcuts]
    points = [waypoint.position_ned_m for waypoint in mission.waypoints]
    raised: list[tuple[str, float]] = []
    for name, size, words in (
        ("safety.max_distance_m", max(horizontal_norm(point) for point in points), "from"),
        ("safety.max_height_m", max(-point[2] for point in points), "above"),
    ):
        limit = settings.number(name)
        if size > limit and limit == SCHEMA[name].default:
            raised.append((name, float(math.ceil(size + _MARGIN_M))))
            notices.append(
                f"{mission.name} goes {size:.0f} m {words} its home; the simulation flies it, but "
                f"an aircraft refuses it while {name} is {limit:g}"
            )
    if raised:
        _check_duration(mission, settings)
    return replace(
        mission, notices=(*mission.notices, *notices), shortcuts=(), raised_limits=tuple(raised)
    )


def _check_duration(mission: Mission, settings: Settings) -> None:
    metres = seconds = 0.0
    start = ZERO
    for waypoint in mission.waypoints:
        leg = sub(waypoint.position_ned_m, start)
        metres += norm(leg)
        seconds += max(
            norm(leg) / (waypoint.speed_m_s or settings.number("mission.speed_m_s")),
            abs(leg[2]) / settings.number("mission.climb_speed_m_s"),
        )
        start = waypoint.position_ned_m
    if seconds > _LONGEST_S:
        raise InputError(
            f"{mission.name}: the route is {metres / 1000:.0f} km long from its planned home, "
            f"over {_LONGEST_S / 3600:g} hours of flight; check the home's position, or raise "
            "mission.speed_m_s"
        )
