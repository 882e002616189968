"""A flight on the user's setpoints, from lift-off to touchdown."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import Reference, State
from ..control.maths.vectors import ZERO, Vec3, sub
from ..missions.follower import Follower
from ..missions.mission import Mission
from ..missions.requests import FREE, Request
from ..parameters.settings import Settings
from .active_flight import ActiveFlight, resting

_CLEAR_M: Final = 0.5  # below the take-off height, from where it may move sideways
_WAITED_S: Final = 0.5  # a trajectory that came on the ground begins at lift-off


def leaves_height(setpoint: Reference) -> bool:
    """Whether it only asks to keep the height, as a planar planner does."""
    return math.isnan(setpoint.position[2]) and setpoint.velocity[2] == 0.0


class ExternalFlight(ActiveFlight):
    def __init__(
        self, placed: Mission, state: State, ground_down: float, settings: Settings
    ) -> None:
        super().__init__(placed, state, ground_down, settings)
        self.follows = True  # unless a service has paused it, or made it land
        self.setpoint = Reference(FREE, yaw=math.nan)  # the user's, now
        self._settings = settings
        self._follower = Follower(self.reference, settings)
        self._request: Request | None = None
        self._time = 0.0  # along it
        self._due = False  # it has yet to be handed to the follower
        self._climb_to = math.nan
        self._sink = 0.0  # while it does not follow

    def take_off(self, down: float) -> None:
        """Climb to this height, unless the user's node has a height of its own."""
        self._climb_to = down
        self._follower.take(Reference((math.nan, math.nan, down), yaw=math.nan))

    def follow(self, request: Request | None, dt: float, now: float) -> None:
        """Call before each `update`."""
        if request is None:
            return
        fresh, is_path = request is not self._request, len(request.points) > 1
        if fresh and not (is_path and request.begun):
            self._time = now - dt - request.begins_at
            if is_path and now - request.heard_at > _WAITED_S:
                self._time = min(self._time, 0.0)
        self._request = request
        if self.follows:
            self.setpoint = request.at(self._time)
            if is_path and (self._due or fresh or self._time < request.times[-1] + dt):
                self._take(dt, 0.0, True)
            elif not is_path and (self._due or fresh):
                self._take(request.interval, self._time, False)
        if is_path:  # its clock stops with the flight's
            request.begins_at = now - dt - self._time
        if self.follows or not is_path:
            self._time += dt

    def _take(self, interval: float, age: float, is_path: bool) -> None:
        setpoint, height = self.setpoint, self._climb_to
        if not leaves_height(setpoint):
            height = self._climb_to = math.nan
        self._due = self.reference.position[2] > height + _CLEAR_M
        if self._due:
            return
        if not math.isnan(height):
            setpoint = Reference(
                (setpoint.position[0], setpoint.position[1], height),
                setpoint.velocity,
                setpoint.acceleration,
                setpoint.yaw,
                setpoint.yaw_rate,
            )
        self._follower.take(setpoint, interval, age, is_path)

    def asked(self) -> Reference:
        asked = self._follower.asked()
        if not math.isnan(self._climb_to):
            asked.position = (asked.position[0], asked.position[1], self.reference.position[2])
        return asked

    def breach(self) -> str:
        """Return the limit that the setpoint is beyond, or that braking later would pass."""
        follower = self._follower
        return self.limit_at(follower.asked().position) or self.limit_at(follower.stopping_point())

    def limit_at(self, point: Vec3) -> str:
        return self.envelope.beyond(sub(point, self.offset))

    def shift(self, jump: Vec3, yaw_jump: float) -> None:
        super().shift(jump, yaw_jump)
        self._follower.shift(jump, yaw_jump)
        self._climb_to += jump[2]

    def advance(self, state: State, dt: float) -> Reference:
        if not self.follows:
            self._follower.take(Reference(FREE, (0.0, 0.0, self._sink), ZERO, math.nan))
        return self._follower.advance(state, dt)

    def pause(self) -> None:
        self._override(0.0)

    def resume(self) -> None:
        self._due = self._due or not self.follows
        self.follows = True

    def descend(self) -> None:
        if not self.follows:
            self._override(self._settings.number("mission.landing_speed_m_s"))

    def descend_from(self, state: State) -> None:
        self.climb_from(state)
        self.descend()

    def restart_from(self, state: State) -> None:
        self.climb_from(state)

    def climb_from(self, state: State) -> None:
        self.reference = resting(state)
        self._follower, self._due = Follower(self.reference, self._settings), True

    def _override(self, sink: float) -> None:
        self.follows, self._sink, self._climb_to = False, sink, math.nan
