"""A plan's geofence."""

from __future__ import annotations

from ....errors import InputError
from ....messages import GeoPoint
from ....text.fields import as_list, as_mapping, as_number, show
from ...geofence import Circle, Fence, Polygon
from ..limits import MAX_FENCE_POINTS
from .coordinates import as_point
from .items import as_flag

# An unknown key might hold a zone, which must not be dropped.
_KEYS = ("version", "polygons", "circles", "polygon", "breachReturn", "parameters")


def read_fence(raw: object, source: str, home: GeoPoint) -> Fence:
    where = f"{source}: geoFence"
    fields = as_mapping({} if raw is None else raw, where, _KEYS)
    if fields.get("version", 2) not in (1, 2):
        raise InputError(
            f"{where} has version {show(fields['version'])}, and only 1 and 2 are known; "
            "save the plan with another QGroundControl"
        )
    polygons = as_list(fields.get("polygons", []), f"{where}, polygons")
    if fields.get("polygon"):  # version 1 has one polygon, to stay inside
        polygons = [*polygons, {"polygon": fields["polygon"]}]
    circles = as_list(fields.get("circles", []), f"{where}, circles")
    zones: list[Circle | Polygon] = []
    count = 0
    for kind, read, entries in (("polygon", _polygon, polygons), ("circle", _circle, circles)):
        for number, entry in enumerate(entries, 1):
            at = f"{where}, {kind} {number}"
            shape = as_mapping(entry, at).get(kind)
            count += len(shape) if isinstance(shape, list) else 1
            if count > MAX_FENCE_POINTS:
                raise InputError(f"{where} has over {MAX_FENCE_POINTS} points; simplify it")
            inclusion = as_flag(entry.get("inclusion", True), f"{at}, inclusion")
            zones.append(read(shape, inclusion, at, home))
    return Fence(tuple(zones))


def _polygon(shape: object, inclusion: bool, where: str, home: GeoPoint) -> Polygon:
    corners = tuple(as_point(corner, where, home) for corner in as_list(shape, where))
    if len(corners) < 3:
        raise InputError(f"{where} has {len(corners)} corners; give it at least 3, or remove it")
    return Polygon(corners, inclusion)


def _circle(shape: object, inclusion: bool, where: str, home: GeoPoint) -> Circle:
    fields = as_mapping(shape, where)
    centre = as_point(fields.get("center"), f"{where}, center", home)
    return Circle(centre, as_number(fields.get("radius"), f"{where}, radius", above=0), inclusion)
