"""Horizontal areas that the vehicle must stay inside or outside of."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ..control.maths.vectors import Vec3, clamp

Point = tuple[float, float]
"""North and east, in metres."""


@dataclass(frozen=True)
class Circle:
    centre: Point
    radius_m: float
    inclusion: bool

    def covers(self, point: Point) -> bool:
        return math.dist(point, self.centre) < self.radius_m

    def is_crossed(self, start: Point, end: Point) -> bool:
        """Whether the straight line between two points passes through the boundary."""
        north, east = end[0] - start[0], end[1] - start[1]
        along = (self.centre[0] - start[0]) * north + (self.centre[1] - start[1]) * east
        share = clamp(along / (north * north + east * east or 1.0), 0.0, 1.0)
        nearest = (start[0] + share * north, start[1] + share * east)
        return self.covers(nearest) and not (self.covers(start) and self.covers(end))

    def mapped(self, move: Callable[[Point], Point]) -> Circle:
        return replace(self, centre=move(self.centre))


@dataclass(frozen=True)
class Polygon:
    corners: tuple[Point, ...]
    inclusion: bool

    def covers(self, point: Point) -> bool:
        """Count the edges that lie due north of the point: an odd number puts it inside."""
        inside = False
        for a, b in self._edges():
            if (a[1] > point[1]) != (b[1] > point[1]):
                inside ^= point[0] < a[0] + (b[0] - a[0]) * (point[1] - a[1]) / (b[1] - a[1])
        return inside

    def is_crossed(self, start: Point, end: Point) -> bool:
        """Whether the straight line between two points passes through the boundary."""
        return any(
            _is_left(start, end, a) != _is_left(start, end, b)
            and _is_left(a, b, start) != _is_left(a, b, end)
            for a, b in self._edges()
        )

    def mapped(self, move: Callable[[Point], Point]) -> Polygon:
        return replace(self, corners=tuple(map(move, self.corners)))

    def _edges(self) -> Iterator[tuple[Point, Point]]:
        return zip(self.corners, self.corners[1:] + self.corners[:1], strict=True)


@dataclass(frozen=True)
class Fence:
    """As in PX4, the vehicle must be inside every inclusion zone and outside every other."""

    zones: tuple[Circle | Polygon, ...] = ()

    def contains(self, position_ned: Vec3) -> bool:
        point = (position_ned[0], position_ned[1])
        return all(zone.covers(point) == zone.inclusion for zone in self.zones)

    def is_crossed(self, start_ned: Vec3, end_ned: Vec3) -> bool:
        return any(zone.is_crossed(start_ned[:2], end_ned[:2]) for zone in self.zones)

    def mapped(self, move: Callable[[Point], Point]) -> Fence:
        return Fence(tuple(zone.mapped(move) for zone in self.zones))


def _is_left(start: Point, end: Point, point: Point) -> bool:
    north, east = end[0] - start[0], end[1] - start[1]
    return north * (point[1] - start[1]) < east * (point[0] - start[0])
