"""The limits that first turn adaptation off, and then hand the vehicle to PX4."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.rotations import Quat, tilt_of
from ..control.maths.vectors import Vec3, horizontal_norm, norm, sub
from ..missions.mission import Mission
from ..parameters.settings import Settings

_GRACE_S: Final = 2.0
_TILT_GRACE_S: Final = 0.3
_NO_GRACE_RATIO: Final = 1.25


class Envelope:
    def __init__(self, mission: Mission, centre: Vec3, settings: Settings) -> None:
        """`centre` is on the take-off ground, below where the mission began."""
        self._fence = mission.fence
        self._centre = centre
        self._tilt = math.radians(settings.number("safety.max_tilt_deg"))
        self._error = settings.number("safety.max_error_m")
        self._height = settings.number("safety.max_height_m")
        self._distance = settings.number("safety.max_distance_m")
        self.broken = ""  # the limit that is exceeded now, if any
        self.hand_over = False
        self._outside = 0.0

    def update(self, position: Vec3, attitude: Quat, error: Vec3, dt: float) -> None:
        ratio, name, grace = tilt_of(attitude) / self._tilt, "safety.max_tilt_deg", _TILT_GRACE_S
        if ratio <= 1.0:
            ratio, name, grace = norm(error) / self._error, "safety.max_error_m", _GRACE_S
        if ratio <= 1.0:
            ratio, name = self._reach(position)
        self.broken = name if ratio > 1.0 else ""
        # Time inside only slowly pays back time outside, so that an oscillation counts too.
        self._outside = max(self._outside + (dt if ratio > 1.0 else -0.25 * dt), 0.0)
        self.hand_over = ratio > 1.0 and (self._outside > grace or ratio > _NO_GRACE_RATIO)

    def beyond(self, position: Vec3) -> str:
        """Return the limit that forbids this place, if any."""
        ratio, name = self._reach(position)
        if position[2] - self._centre[2] > self._height:
            return "safety.max_height_m, under the take-off point"
        return name if ratio > 1.0 else ""

    def _reach(self, position: Vec3) -> tuple[float, str]:
        offset = sub(position, self._centre)
        ratio, name = -offset[2] / self._height, "safety.max_height_m"
        if ratio <= 1.0:
            ratio, name = horizontal_norm(offset) / self._distance, "safety.max_distance_m"
        if ratio <= 1.0 and not self._fence.contains(position):
            ratio, name = 1.01, "the plan's geofence"
        return ratio, name
