"""A stand-in for the user's node, which flies a function of time in the mission `external`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Final

from ..control.cascade.signals import Reference, State, is_usable
from ..control.maths.rotations import yaw_of
from ..messages import (
    CMD_ARM,
    CMD_LAND,
    CMD_SET_MODE,
    MODE_OFFBOARD,
    NAV_OFFBOARD,
    Command,
    Event,
    Message,
    NodeLogic,
    Odometry,
    Status,
    UserHeartbeat,
    UserSetpoint,
)
from ..missions.mission import Waypoint
from ..missions.navigator import Navigator
from ..missions.requests import FREE
from ..parameters.settings import Settings

_PERIOD_S: Final = 0.019  # every other sample, at 100 Hz
_SETTLE_S: Final = 1.0
_LIFTED_M: Final = 0.3
_TAKE_OFF_M_S: Final = 0.7


class ScriptedUser(NodeLogic):
    """It arms, flies to where the function begins, follows it for `mission.duration_s`, and has
    PX4 land.
    """

    def __init__(
        self, script: Callable[[float], Reference], settings: Settings, now: float = 0.0
    ) -> None:
        super().__init__()
        self._script = script
        self._settings = settings
        self._system_id = settings.integer("px4.system_id")
        self._first = script(0.0)
        self._approach: Navigator | None = None
        self._asked = self._offboard = False
        self._sent_at = self._started_at = now
        self._began = self._ground_down = math.nan

    def receive(self, message: Message, now: float) -> None:
        if isinstance(message, Status):
            self._offboard = message.nav_state == NAV_OFFBOARD
        elif isinstance(message, Odometry) and now - self._sent_at >= _PERIOD_S:
            dt, self._sent_at = now - self._sent_at, now
            self.outbox.append(UserHeartbeat("position"))
            if is_usable(message.state):
                self._act(message.state, dt, now)

    def _act(self, state: State, dt: float, now: float) -> None:
        if not self._asked and now - self._started_at > _SETTLE_S:
            self._asked, self._ground_down = True, state.position[2]
            self.outbox.append(Command(CMD_SET_MODE, MODE_OFFBOARD, self._system_id))
            self.outbox.append(Command(CMD_ARM, (1.0, 0.0, 0.0), self._system_id))
        if not self._offboard:
            return
        if math.isnan(self._began):
            self.outbox.append(UserSetpoint(self._to_start(state, dt, now)))
        elif now - self._began <= self._settings.number("mission.duration_s"):
            self.outbox.append(UserSetpoint(self._script(now - self._began)))
        else:
            self.outbox.append(Command(CMD_LAND, (0.0, 0.0, 0.0), self._system_id))

    def _to_start(self, state: State, dt: float, now: float) -> Reference:
        approach, yaw = self._approach, yaw_of(state.attitude)
        if approach is None:
            # A vehicle that stays down is given its setpoints too, or the flight would never end.
            patient = now - self._started_at < self._settings.number("mission.waypoint_timeout_s")
            if state.position[2] > self._ground_down - _LIFTED_M and patient:
                return Reference(FREE, (0.0, 0.0, -_TAKE_OFF_M_S), yaw=math.nan)
            start = Reference(state.position, state.velocity, yaw=yaw)
            once = Settings(self._settings.values | {"mission.duration_s": 0.0})
            approach = self._approach = Navigator((self._start(start),), start, once)
        approach.update(state.position, yaw, dt)
        # A vehicle too badly tuned to arrive shows that in its tracking.
        if approach.finished or approach.waited > self._settings.number(
            "mission.waypoint_timeout_s"
        ):
            self._began = now
            self.outbox.append(Event("function-begins"))
        return approach.reference

    def _start(self, here: Reference) -> Waypoint:
        first = self._first
        north, east, _ = here.position if math.isnan(first.position[0]) else first.position
        down = first.position[2]
        if math.isnan(down):
            down = self._ground_down - self._settings.number("external.takeoff_height_m")
        return Waypoint((north, east, down), here.yaw if math.isnan(first.yaw) else first.yaw)
