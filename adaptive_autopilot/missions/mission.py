"""A mission as data: what every mission file is read into."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from ..control.cascade.signals import Reference
from ..control.maths.vectors import Vec3
from ..messages import GeoPoint
from ..parameters.settings import Settings
from .geofence import Fence

EXTERNAL = "external"
AUTOTUNE = "autotune"


@dataclass(frozen=True)
class Waypoint:
    """A point where the reference stops until the vehicle has arrived and turned."""

    position_ned_m: Vec3
    yaw_rad: float | None = None
    """None faces the direction of travel, or keeps the heading on a vertical leg."""
    hold_s: float = 0.0
    radius_m: float | None = None
    """Acceptance radius; None takes `mission.acceptance_radius_m`."""
    speed_m_s: float | None = None
    """Speed of the leg that ends here; None takes `mission.speed_m_s`."""
    via_ned_m: tuple[Vec3, ...] = ()
    """Corners of that leg, which are rounded and flown without stopping."""
    above_sea: bool = False
    """The height was given above sea level, so it does not move with the take-off ground."""
    at_launch: bool = False
    """It is above wherever the mission begins, which need not be the plan's home."""
    lands: bool = False
    """The vehicle lands below it, stays armed, and takes off again for the next."""
    label: str = field(default="", compare=False)
    """What its file calls it, for messages: `item 4`."""


@dataclass(frozen=True)
class Shortcut:
    """Something that is not flown as the file asks, which only a simulation may overlook."""

    refusal: str
    notice: str


@dataclass(frozen=True)
class Mission:
    """The vehicle climbs straight up to the first waypoint's height, visits every waypoint and
    lands below the last. Positions count from the take-off point, or from `home` if there is one.
    """

    name: str
    waypoints: tuple[Waypoint, ...]
    home: GeoPoint | None = None
    notices: tuple[str, ...] = ()
    """What the user should be told about how the file was read."""
    fence: Fence = field(default_factory=Fence)
    shortcuts: tuple[Shortcut, ...] = ()
    """It cannot be placed while it has one."""
    raised_limits: tuple[tuple[str, float], ...] = ()
    """Parameters that a simulation raises to make room for it."""
    external: bool = False
    """It has no waypoints, and follows the user's node."""
    script: Callable[[float], Reference] | None = None
    """In a simulation, what a stand-in for that node sends at each time."""

    def under(self, settings: Settings) -> Settings:
        """Return the settings whose limits apply to this mission."""
        if not self.raised_limits:
            return settings
        return Settings(settings.values | dict(self.raised_limits))


def is_autotune(settings: Settings) -> bool:
    return settings.text("mission.source") == AUTOTUNE
