"""The supervisor of the mission `autotune`, which holds position whenever the pilot asks it to."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import State
from ..messages import NAV_OFFBOARD, Event, Message, Phase
from ..missions.mission import Mission
from ..parameters.settings import Settings
from .active_flight import ActiveFlight
from .active_mission import ActiveMission
from .supervisor import Supervisor
from .transitions import Trigger

_OFFERED_S: Final = 0.3  # after the last heartbeat was due
_PASSING_S: Final = 1.0  # an obstacle that is gone sooner is not worth telling


class Hold(ActiveMission):
    """It brakes, and stays wherever that ends."""

    def __init__(
        self, placed: Mission, state: State, ground_down: float, settings: Settings
    ) -> None:
        super().__init__(placed, state, ground_down, settings)
        self.pause()

    def resume(self) -> None:
        """There is no route to go on with."""


class AutotuneSupervisor(Supervisor):
    """It stands by again after each take-over and each flight. It offers offboard only in the air,
    and only while the pilot has another mode selected, so nothing but the pilot's own selection
    engages it.
    """

    def __init__(self, mission: Mission, settings: Settings) -> None:
        super().__init__(mission, settings)
        self._auto_start = False
        self._least_height = -mission.waypoints[0].position_ned_m[2]
        self._has_held = False  # until the pilot took over, the last time
        self._obstacle_since, self._last_obstacle, self._has_told = 0.0, "", False

    def start(self, now: float) -> bool:
        return self.phase is Phase.PAUSED and super().start(now)

    def land(self, now: float) -> bool:
        holds, lands = self._holds(), super().land(now)
        self.flight.completed = self.flight.completed or (holds and lands)
        return lands

    def receive(self, message: Message, now: float) -> None:
        super().receive(message, now)
        if self.phase is Phase.RELEASED or self.phase is Phase.DONE:
            self._has_held = self.flight.completed and self.phase is Phase.RELEASED
            self._fire(Trigger.START)
        if self._has_held and not self.known.status.armed:
            self._has_held = False
            self.outbox.append(Event("mission-complete"))

    def _holds(self) -> bool:
        return self.phase is Phase.MISSION or self.phase is Phase.PAUSED

    def _is_wanted(self, now: float) -> bool:
        height = self._takeoff.ground_down - self.guard.state.position[2]
        return not self.known.on_ground() and abs(height) > self._least_height

    def _obstacle(self, now: float) -> str:
        status, obstacle = self.known.status, super()._obstacle(now)
        selected = status.armed and NAV_OFFBOARD in (status.nav_state, status.intended_nav_state)
        if not obstacle and selected and now > self._beat_due + _OFFERED_S:
            obstacle = "offboard was selected too soon; select another mode, and hover higher"
        if not obstacle and status.armed and self.flight.adaptation_cut:
            obstacle = "the aircraft has been beyond its safety limits; land, and find out why"
        if obstacle != self._last_obstacle:
            self._obstacle_since, self._last_obstacle, self._has_told = now, obstacle, False
        is_due = status.armed and now - self._obstacle_since > _PASSING_S
        if obstacle and is_due and not self._has_told:
            self._has_told = True
            self.outbox.append(Event("refused", obstacle, "warning"))
        return obstacle

    def _begin(self, placed: Mission) -> ActiveFlight:
        self._has_held = False
        return Hold(placed, self.guard.state, self._takeoff.ground_down, self._settings)

    def _switched(self, nav_state: int) -> Event | None:
        self.flight.completed = self._holds()
        return Event("pilot-takeover", f"PX4 is now in mode {nav_state}") if self._holds() else None
