"""The mission `external`, which has no waypoints: the user's own node says where to fly."""

from __future__ import annotations

from ..errors import InputError
from ..parameters.settings import Settings
from .files.reader import load_mission
from .mission import EXTERNAL, Mission


def is_external(settings: Settings) -> bool:
    return settings.text("mission.source") == EXTERNAL


def external_mission(settings: Settings) -> Mission:
    height = settings.number("external.takeoff_height_m")
    if height >= settings.number("safety.max_height_m"):
        raise InputError(
            f"external.takeoff_height_m is {height:g}, which safety.max_height_m does not allow; "
            "lower the first or raise the second"
        )
    for frame in ("external.world_frame", "external.odom_frame"):
        if settings.text(frame) == settings.text("external.body_frame"):
            raise InputError(f"{frame} and external.body_frame are the same; rename one")
    source = settings.text("external.geofence")
    if not source:
        return Mission(EXTERNAL, (), external=True)
    plan = load_mission(source)
    if not plan.fence.zones:
        raise InputError(f"external.geofence: {source} has no geofence; draw one in QGroundControl")
    return Mission(EXTERNAL, (), plan.home, fence=plan.fence, external=True)
