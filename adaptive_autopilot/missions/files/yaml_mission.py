"""This package's own mission format."""

from __future__ import annotations

import math
from pathlib import Path

from ...control.maths.vectors import Vec3
from ...errors import InputError
from ...text import read_yaml
from ...text.fields import as_list, as_mapping, as_number, check_format_version, show
from ..mission import Mission, Waypoint
from .limits import as_hold, as_radius, as_speed, check_point_count

_FORMAT_VERSION = 1
_MAX_COORDINATE_M = 1e6
_SHARED_KEYS = ("yaw_deg", "hold_s", "radius_m", "speed_m_s")
_MISSION_KEYS = ("format_version", "frame", "waypoints", *_SHARED_KEYS)
_WAYPOINT_KEYS = ("position", "via", *_SHARED_KEYS)
_FRAMES = {
    "ned": "z points down in the ned frame, so 3 m above the ground is -3",
    "enu": "z points up in the enu frame, so 3 m above the ground is 3",
}


def read_yaml_mission(path: Path) -> Mission:
    document = as_mapping(read_yaml(path), str(path))
    check_format_version(document, _FORMAT_VERSION, str(path))
    as_mapping(document, str(path), _MISSION_KEYS)
    frame = str(document.get("frame")).strip().lower()
    if frame not in _FRAMES:
        raise InputError(
            f"{path}: frame is {show(document.get('frame'))}; write `frame: ned` for north, east, "
            "down or `frame: enu` for east, north, up"
        )
    entries = as_list(document.get("waypoints"), f"{path}: waypoints")
    if not entries:
        raise InputError(f"{path}: waypoints is empty; list at least one")
    shared = {key: document[key] for key in _SHARED_KEYS if key in document}
    _options(shared, frame, f"{path}: ")
    waypoints, count = [], 0
    for number, entry in enumerate(entries, 1):
        where = f"{path}: waypoint {number}"
        if not isinstance(entry, dict):
            entry = {"position": entry}
        fields = shared | as_mapping(entry, where, _WAYPOINT_KEYS)
        corners = as_list(fields.get("via", []), f"{where}, via")
        count += 1 + len(corners)
        check_point_count(count, where)
        position = _point(fields.get("position"), frame, f"{where}, position")
        via = tuple(_point(raw, frame, f"{where}, via {n}") for n, raw in enumerate(corners, 1))
        waypoints.append(Waypoint(position, *_options(fields, frame, f"{where}, "), via_ned_m=via))
    return Mission(path.stem, tuple(waypoints))


def _point(raw: object, frame: str, where: str) -> Vec3:
    x, y, z = (
        as_number(item, where, low=-_MAX_COORDINATE_M, high=_MAX_COORDINATE_M)
        for item in as_list(raw, where, 3)
    )
    point = (x, y, z) if frame == "ned" else (y, x, -z)
    if point[2] >= 0:
        raise InputError(
            f"{where} has z = {z:g}, which is {'underground' if z else 'on the ground'}; "
            f"{_FRAMES[frame]} (take-off and landing need no waypoint)"
        )
    return point


def _options(
    fields: dict[str, object], frame: str, prefix: str
) -> tuple[float | None, float, float | None, float | None]:
    """Return the yaw, hold, radius and speed, in `Waypoint`'s order."""
    yaw, hold, radius, speed = (fields.get(key) for key in _SHARED_KEYS)
    return (
        None if yaw is None else _yaw(yaw, frame, f"{prefix}yaw_deg"),
        0.0 if hold is None else as_hold(hold, f"{prefix}hold_s"),
        None if radius is None else as_radius(radius, f"{prefix}radius_m"),
        None if speed is None else as_speed(speed, f"{prefix}speed_m_s"),
    )


def _yaw(raw: object, frame: str, where: str) -> float:
    degrees = as_number(raw, where, low=-360, high=360)
    return math.radians(math.remainder(degrees if frame == "ned" else 90 - degrees, 360))
