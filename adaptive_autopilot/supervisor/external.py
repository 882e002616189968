"""The supervisor of the mission `external`, in which the user's node says where to fly."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import Reference
from ..control.maths.rotations import yaw_of
from ..control.maths.vectors import Vec3
from ..messages import NAV_LAND, NAV_RETURN, Asked, Event, Message, Odometry, Phase, UserMessage
from ..missions.mission import Mission, is_autotune
from ..missions.requests import SETPOINT
from ..parameters.settings import Settings
from .active_flight import ActiveFlight
from .autotune import AutotuneSupervisor
from .envelope import Envelope
from .external_flight import ExternalFlight, leaves_height
from .supervisor import Supervisor
from .transitions import Trigger
from .user_input import UserInput

_ABOVE_M: Final = 0.2  # the estimated height drifts on the ground
_RISING_M_S: Final = 0.05
_FRESH_S: Final = 1.0  # as in PX4, an older setpoint starts no take-off
_NEAR_GROUND_M: Final = 0.7
_DESCENDING_M_S: Final = 0.275  # as for PX4's land detector
_BLOCKED_M: Final = 0.3
_STILL_M_S: Final = 0.25


def supervisor_for(mission: Mission, settings: Settings) -> Supervisor:
    if mission.external:
        return ExternalSupervisor(mission, settings)
    return (AutotuneSupervisor if is_autotune(settings) else Supervisor)(mission, settings)


class ExternalSupervisor(Supervisor):
    """As on PX4 alone, offboard can be selected only while the user's node is heard. So a node
    that was not remapped never has this package's stream beside its own.
    """

    def __init__(self, mission: Mission, settings: Settings) -> None:
        super().__init__(mission, settings)
        self.user = UserInput(settings)
        self._external: ExternalFlight | None = None
        self._climbs = False  # on the `start` service, rather than on a setpoint

    def receive(self, message: Message, now: float) -> None:
        if isinstance(message, UserMessage):
            self.user.receive(message, yaw_of(self.guard.state.attitude), now, self.outbox)
            return
        super().receive(message, now)
        if not isinstance(message, Odometry):
            return
        fault, flight = self.user.fault, self._external
        if fault is not None:  # it was not flying on the user's setpoints
            self.user.fault = None
            self.user.warn(fault, now, self.outbox)
        if flight is not None and self._is_following():
            asked = flight.asked()
            self.outbox.append(Asked(message.stamp_us, asked.position, asked.yaw))

    def land(self, now: float) -> bool:
        flight = self._external
        if flight is None or self.phase not in (Phase.MISSION, Phase.PAUSED, Phase.LANDING):
            return super().land(now)
        flight.follows, self.flight.completed = False, True
        if not super().land(now):  # the user's node was descending already
            self.outbox.append(Event("landing", "on request"))
            flight.descend()
        return True

    def _is_following(self) -> bool:
        aloft = self.phase is Phase.MISSION or self.phase is Phase.LANDING
        return aloft and self._external is not None and self._external.follows

    # Before lift-off

    def _is_wanted(self, now: float) -> bool:
        user = self.user
        return user.is_present(now) or (self._start_asked and not user.has_wrong_level(now))

    def _starts_itself(self) -> bool:
        """A node that speaks PX4's types arms the vehicle itself; ROS's types cannot."""
        request = self.user.request
        return request is not None and request.source != SETPOINT

    def _takes_off(self, now: float) -> bool:
        request = self.user.request
        self._climbs = self._start_asked and self.phase is Phase.GROUND
        if request is None:
            return self._climbs
        flight, position = self._external, self.guard.state.position
        if flight is not None and not flight.follows:
            return False
        ahead = request.ahead()  # a trajectory may well begin on the ground
        if not (self._climbs and leaves_height(ahead[0])):
            self._climbs = False
            stale = request.source == SETPOINT and now - request.heard_at > _FRESH_S
            if stale or self.user.silence(now) or not any(self._rises(each) for each in ahead):
                return False
        limit = self._limit_at(_given(ahead[0].position, position))
        if limit:
            detail = f"{request.source} is beyond {limit}; it will not take off"
            self.user.warn(Event("external-refused", detail), now, self.outbox)
        return not limit

    def _rises(self, setpoint: Reference) -> bool:
        down, sink = setpoint.position[2], setpoint.velocity[2]
        if math.isnan(down) and math.isnan(sink):
            return setpoint.acceleration[2] < 0.0
        return down < self.guard.state.position[2] - _ABOVE_M or sink < -_RISING_M_S

    def _limit_at(self, point: Vec3) -> str:
        if self._external is not None:
            return self._external.limit_at(point)
        position = self.guard.state.position
        placed = self._takeoff.placed(position, self.known.frame.origin)
        return "" if placed is None else Envelope(placed, position, self._settings).beyond(point)

    # In flight

    def _failure(self, now: float) -> Event | None:
        failure, user = super()._failure(now), self.user
        starting = self.phase is Phase.GROUND or self.phase is Phase.SPOOL_UP
        if failure is not None or not (starting or self._is_following()):
            return failure
        # On the ground a bad setpoint is only not flown, as in PX4.
        if user.fault is not None and (self.phase is not Phase.GROUND or user.has_wrong_level(now)):
            failure, user.fault = user.fault, None
            return failure
        silence = user.silence(now)
        return Event("external-silent", silence, "error") if silence else None

    def _begin(self, placed: Mission) -> ActiveFlight:
        ground_down = self._takeoff.ground_down
        flight = self._external = ExternalFlight(
            placed, self.guard.state, ground_down, self._settings
        )
        if self._climbs:
            flight.take_off(ground_down - self._settings.number("external.takeoff_height_m"))
        return flight

    def _follow(self, active: ActiveFlight, dt: float) -> None:
        flight = self._external
        assert flight is not None
        flight.follow(self.user.request, dt, self._now)
        super()._follow(flight, dt)
        if not self._is_following():
            return
        limit = flight.breach()
        if limit:
            self._fire(Trigger.FAULT, Event("limit", f"the setpoints lead beyond {limit}", "error"))
        elif self._meets_ground(flight):
            if self.phase is Phase.MISSION:
                self.flight.completed = self._fire(Trigger.LAND)
        elif self._fire(Trigger.GO_AROUND):
            self.flight.completed = False

    def _meets_ground(self, flight: ExternalFlight) -> bool:
        """Whether a descent is asked for that the ground is about to end, or has ended."""
        state, setpoint = self.guard.state, flight.setpoint
        down, ground_down = state.position[2], self._takeoff.ground_down
        landing = self.phase is Phase.LANDING
        wanted, sink = setpoint.position[2], setpoint.velocity[2]
        if abs(down - ground_down) < _NEAR_GROUND_M * (1.5 if landing else 1.0):
            if not math.isnan(wanted):
                sinking = wanted > down or landing
                return sinking and wanted > ground_down - _ABOVE_M and not sink < -_RISING_M_S
            return sink > _RISING_M_S or (math.isnan(sink) and flight.reference.velocity[2] > 0.0)
        blocked = flight.reference.position[2] - down > _BLOCKED_M
        still = abs(state.velocity[2]) < _STILL_M_S * (2.0 if landing else 1.0)
        return sink > _DESCENDING_M_S and blocked and still

    def _switched(self, nav_state: int) -> Event | None:
        """The user's node ends its flight as a pilot would, and we cannot tell them apart."""
        flown = self._external is not None and self.phase is not Phase.HOLDING
        self.flight.completed = flown and nav_state in (NAV_LAND, NAV_RETURN)
        if not self.flight.completed:
            return None
        return Event("landing", f"by PX4, which was switched to mode {nav_state}")

    def _enter(self, phase: Phase, before: Phase) -> None:
        if phase is Phase.WAITING and before is not Phase.STANDBY:
            self.user, self._external, self._climbs = UserInput(self._settings), None, False
        elif phase is Phase.SPOOL_UP or phase is Phase.PAUSED:
            self.flight.completed = False
        super()._enter(phase, before)


def _given(values: Vec3, otherwise: Vec3) -> Vec3:
    north, east, _ = otherwise if math.isnan(values[0]) else values
    return (north, east, otherwise[2] if math.isnan(values[2]) else values[2])
