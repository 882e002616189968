"""A mission moved into PX4's local frame, and checked against the limits of this flight."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import astuple, replace

from ..control.maths.vectors import Vec3, horizontal_norm, sub
from ..errors import InputError
from ..messages import GeoPoint
from ..parameters.settings import Settings
from .geofence import Point
from .mission import Mission, Waypoint
from .projection import project, unproject


def place(
    mission: Mission,
    position_ned: Vec3,
    ground_down: float,
    origin: GeoPoint | None,
    settings: Settings,
) -> Mission:
    """Return the mission in local NED, for a vehicle that begins it at `position_ned`.

    `ground_down` is the z of the take-off ground, and `origin` the local frame's place on Earth.
    """
    refuse_shortcuts(mission)
    home, settings = mission.home, mission.under(settings)
    if home is None or not settings.flag("mission.true_coordinates"):
        # A buried mission must not pass merely because it is raised to a vehicle in the air.
        for where, point in _points(mission):
            _check_above_ground(where, -point[2])
        base = ground_down
        if mission.waypoints:
            base = min(base, position_ned[2] - mission.waypoints[0].position_ned_m[2])
        placed = _moved(
            mission,
            lambda point: (point[0] + position_ned[0], point[1] + position_ned[1]),
            position_ned,
            base,
            base,
        )
    elif origin is None or not all(map(math.isfinite, astuple(origin))):
        raise InputError(
            f"{mission.name}: PX4 has no global position to place the plan by; wait for a GPS fix, "
            "or set mission.true_coordinates to false to fly it from here"
        )
    else:
        placed = _moved(
            mission,
            lambda point: project(origin, *unproject(home, point)),
            position_ned,
            ground_down,
            origin.altitude_amsl_m - home.altitude_amsl_m,
        )
        _check_nearby(placed, position_ned, settings)
    _check_limits(placed, position_ned, ground_down, settings)
    _check_fence(placed, position_ned)
    return _slowed(placed, settings.number("limits.horizontal_speed_m_s"))


def refuse_shortcuts(mission: Mission) -> None:
    if mission.shortcuts:
        raise InputError(mission.shortcuts[0].refusal)


def _slowed(mission: Mission, limit: float) -> Mission:
    """A reference faster than the position loop may command would leave the vehicle behind."""
    waypoints = tuple(
        replace(waypoint, speed_m_s=limit) if (waypoint.speed_m_s or 0) > limit else waypoint
        for waypoint in mission.waypoints
    )
    return replace(mission, waypoints=waypoints)


def _moved(
    mission: Mission,
    move: Callable[[Point], Point],
    launch: Vec3,
    ground_down: float,
    home_down: float,
) -> Mission:
    """Heights count from `ground_down`, or from `home_down` if they were given above sea level."""

    def moved(waypoint: Waypoint) -> Waypoint:
        down = home_down if waypoint.above_sea else ground_down
        *via, end = (
            (*move(point[:2]), point[2] + down)
            for point in (*waypoint.via_ned_m, waypoint.position_ned_m)
        )
        if waypoint.at_launch:
            end = (launch[0], launch[1], end[2])
        return replace(waypoint, position_ned_m=end, via_ned_m=tuple(via))

    waypoints = tuple(map(moved, mission.waypoints))
    return replace(mission, waypoints=waypoints, home=None, fence=mission.fence.mapped(move))


def _points(mission: Mission) -> list[tuple[str, Vec3]]:
    """Return every corner and waypoint in the order flown, each with its name for messages."""
    return [
        (f"{mission.name}: {waypoint.label or f'waypoint {number}'}", point)
        for number, waypoint in enumerate(mission.waypoints, 1)
        for point in (*waypoint.via_ned_m, waypoint.position_ned_m)
    ]


def _check_above_ground(where: str, height: float) -> None:
    if height <= 0:
        raise InputError(
            f"{where} is {abs(height):.1f} m under the take-off ground; raise it, and if its "
            "height is above sea level, check the altitude of the plan's home and of the vehicle"
        )


def _check_nearby(mission: Mission, start: Vec3, settings: Settings) -> None:
    fixed = (waypoint for waypoint in mission.waypoints if not waypoint.at_launch)
    nearest = min((horizontal_norm(sub(each.position_ned_m, start)) for each in fixed), default=0)
    limit = settings.number("safety.max_distance_m")
    if nearest > limit:
        raise InputError(
            f"{mission.name}: the plan is {nearest:.0f} m from the vehicle, and "
            f"safety.max_distance_m is {limit:g}; load a plan made for this place, or set "
            "mission.true_coordinates to false to fly it from here"
        )


def _check_limits(mission: Mission, start: Vec3, ground_down: float, settings: Settings) -> None:
    for where, point in _points(mission):
        height, distance = ground_down - point[2], horizontal_norm(sub(point, start))
        _check_above_ground(where, height)
        for size, words, name in (
            (height, "above the take-off ground", "safety.max_height_m"),
            (distance, "from the start", "safety.max_distance_m"),
        ):
            if size > settings.number(name):
                raise InputError(
                    f"{where} is {size:.1f} m {words}, and {name} is {settings.number(name):g}; "
                    "move it or raise the limit"
                )


def _check_fence(mission: Mission, start: Vec3) -> None:
    fence = mission.fence
    if not fence.contains(start):
        raise InputError(
            f"{mission.name}: the vehicle is where the geofence forbids; move it or the fence"
        )
    for where, point in _points(mission):
        if not fence.contains(point):
            raise InputError(f"{where} is where the geofence forbids; move it or the fence")
        if fence.is_crossed(start, point):
            raise InputError(
                f"{where} is reached by a leg that crosses the geofence; add a waypoint to go round"
            )
        start = point
