"""Latitudes, longitudes and altitudes as a plan writes them."""

from __future__ import annotations

from ....errors import InputError
from ....messages import GeoPoint
from ....text.fields import as_list, as_number, show
from ...geofence import Point
from ...projection import project


def as_degrees(raw: object, where: str) -> tuple[float, float]:
    """Return the latitude and longitude at the head of a list, which may end in an altitude."""
    values = as_list(raw, where)
    if len(values) not in (2, 3):
        raise InputError(f"{where} is {show(raw)}; it must be a latitude and a longitude")
    return (
        as_number(values[0], f"{where}, latitude", low=-90, high=90),
        as_number(values[1], f"{where}, longitude", low=-180, high=180),
    )


def as_point(raw: object, where: str, home: GeoPoint) -> Point:
    return project(home, *as_degrees(as_list(raw, where, 2), where))


def as_altitude(raw: object, where: str) -> float:
    return as_number(raw, f"{where}, altitude", low=-1e5, high=1e5)
