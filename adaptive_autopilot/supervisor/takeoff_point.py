"""Where the flight takes place: the take-off ground, and the mission placed over it."""

from __future__ import annotations

from typing import Final

from ..control.maths.vectors import Vec3
from ..errors import InputError
from ..messages import GeoPoint
from ..missions.mission import Mission
from ..missions.placement import place
from ..parameters.settings import Settings

_RETRY_S: Final = 1.0


class TakeoffPoint:
    def __init__(self, mission: Mission, settings: Settings) -> None:
        self.ground_down = 0.0  # PX4's origin, unless the vehicle has been seen on the ground
        self.problem = ""  # why the mission could not be placed the last time
        self._mission = mission
        self._settings = settings
        self._due = 0.0

    def placed(self, position: Vec3, origin: GeoPoint | None) -> Mission | None:
        try:
            mission = place(self._mission, position, self.ground_down, origin, self._settings)
        except InputError as error:
            self.problem = str(error)
            return None
        self.problem = ""
        return mission

    def obstacle(self, position: Vec3, origin: GeoPoint | None, now: float) -> str:
        """Return why the mission cannot begin here. A large plan is too slow for each sample."""
        if now >= self._due:
            self._due = now + _RETRY_S
            self.placed(position, origin)
        return self.problem
