"""A whole plan: its header, home, route and fence."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ....errors import InputError
from ....messages import GeoPoint
from ....text import read_json
from ....text.fields import as_list, as_mapping, show
from ...mission import Mission
from .assembly import assemble
from .coordinates import as_altitude, as_degrees
from .fence import read_fence
from .items import read_items


def read_plan(path: Path) -> Mission:
    source = str(path)
    plan = as_mapping(read_json(path), source)
    if plan.get("fileType") != "Plan":
        raise InputError(
            f"{source}: fileType is {show(plan.get('fileType'))}, not 'Plan'; open it in "
            "QGroundControl and save it as a .plan"
        )
    if plan.get("version", 1) != 1:
        raise InputError(
            f"{source}: version is {show(plan['version'])}, and only 1 is known; save the plan "
            "with another QGroundControl"
        )
    mission = as_mapping(plan.get("mission"), f"{source}: mission")
    home, has_altitude = _home(mission, source)
    items = list(read_items(as_list(mission.get("items"), f"{source}: mission.items"), source))
    flown = assemble(path, items, home, has_altitude)
    return replace(flown, fence=read_fence(plan.get("geoFence"), source, home))


def _home(mission: dict[str, Any], source: str) -> tuple[GeoPoint, bool]:
    """Return the planned home, and whether the file gives its altitude."""
    where = f"{source}: plannedHomePosition"
    raw: Any = mission.get("plannedHomePosition")
    if isinstance(raw, dict):  # the oldest plans write it as an item
        raw = raw.get("coordinate")
    latitude, longitude = as_degrees(raw, where)
    altitude = raw[2] if len(raw) == 3 else None
    return GeoPoint(latitude, longitude, as_altitude(altitude or 0, where)), altitude is not None
