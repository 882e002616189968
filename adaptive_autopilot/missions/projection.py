"""PX4's map projection: azimuthal equidistant, on a sphere."""

from __future__ import annotations

import math

from ..messages import GeoPoint
from .geofence import Point

_EARTH_RADIUS_M = 6_371_000.0


def project(origin: GeoPoint, latitude_deg: float, longitude_deg: float) -> Point:
    """Return metres north and east of `origin`."""
    centre, latitude = math.radians(origin.latitude_deg), math.radians(latitude_deg)
    turn = math.radians(longitude_deg - origin.longitude_deg)
    # The point as a unit vector in the origin's north, east and up axes.
    outward, polar = math.cos(latitude) * math.cos(turn), math.sin(latitude)
    north = math.cos(centre) * polar - math.sin(centre) * outward
    east = math.cos(latitude) * math.sin(turn)
    up = math.sin(centre) * polar + math.cos(centre) * outward
    distance = _EARTH_RADIUS_M * math.atan2(math.hypot(north, east), up)
    bearing = math.atan2(east, north)
    return (distance * math.cos(bearing), distance * math.sin(bearing))


def unproject(origin: GeoPoint, point: Point) -> tuple[float, float]:
    """Return the latitude and longitude, in degrees, of a point north and east of `origin`."""
    centre = math.radians(origin.latitude_deg)
    arc, bearing = math.hypot(*point) / _EARTH_RADIUS_M, math.atan2(point[1], point[0])
    north, east = math.sin(arc) * math.cos(bearing), math.sin(arc) * math.sin(bearing)
    polar = math.sin(centre) * math.cos(arc) + math.cos(centre) * north
    outward = math.cos(centre) * math.cos(arc) - math.sin(centre) * north
    return (
        math.degrees(math.atan2(polar, math.hypot(outward, east))),
        origin.longitude_deg + math.degrees(math.atan2(east, outward)),
    )
