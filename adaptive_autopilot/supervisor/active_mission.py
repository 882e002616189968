"""A flight along a mission's waypoints, kept steady across estimator resets."""

from __future__ import annotations

from ..control.cascade.signals import Preview, Reference, State
from ..control.maths.rotations import wrap_angle, yaw_of
from ..control.maths.vectors import Vec3, add, sub
from ..messages import Event, Message
from ..missions.mission import Mission
from ..missions.navigator import Navigator
from ..parameters.settings import Settings
from .active_flight import ActiveFlight, resting


class ActiveMission(ActiveFlight):
    """The navigator works in the estimator's frame as it was at the start."""

    def __init__(
        self, placed: Mission, state: State, ground_down: float, settings: Settings
    ) -> None:
        super().__init__(placed, state, ground_down, settings)
        self.navigator = Navigator(placed.waypoints, self.reference, settings)
        self._yaw_offset = 0.0
        self._shifted = self._told_of_yaw = False

    def shift(self, jump: Vec3, yaw_jump: float) -> None:
        super().shift(jump, yaw_jump)
        self._yaw_offset += yaw_jump
        self._shifted = True

    def advance(self, state: State, dt: float) -> Reference:
        position = sub(state.position, self.offset)
        self.navigator.update(position, yaw_of(state.attitude) - self._yaw_offset, dt)
        own = self.navigator.reference
        if not self._shifted:
            return own
        return Reference(
            add(own.position, self.offset),
            own.velocity,
            own.acceleration,
            wrap_angle(own.yaw + self._yaw_offset),
            own.yaw_rate,
        )

    def take_effort(self, is_limited: bool, yaw_torque: float, state: State) -> None:
        effort = self.navigator.effort
        effort.is_limited, effort.yaw_torque, effort.yaw_rate = (
            is_limited,
            yaw_torque,
            state.rates[2],
        )

    def report_pace(self, outbox: list[Message]) -> None:
        """Each slowing is reported once it is over, or its leg is."""
        travel, turning = self.navigator.travel, self.navigator.turning
        if travel.slowed_s > 0.0 and travel.value == 1.0:
            detail = f"for {travel.slowed_s:.1f} s, because tilt or thrust was at its limit"
            outbox.append(Event("reference-slowed", detail, "warning"))
            travel.slowed_s = 0.0
        if turning.is_weak and not self._told_of_yaw:
            self._told_of_yaw = True
            detail = "the aircraft cannot turn as fast as the mission asks, so turns are slowed"
            outbox.append(Event("weak-yaw", detail, "warning"))

    def preview(self) -> Preview | None:
        return self.navigator.preview()

    def pause(self) -> None:
        self.navigator.pause()

    def resume(self) -> None:
        self.navigator.resume()

    def descend(self) -> None:
        self.navigator.descend()

    def descend_from(self, state: State) -> None:
        self.navigator.descend(sub(state.position, self.offset))

    def restart_from(self, state: State) -> None:
        self.navigator.reference = self._pick_up(state)
        self.navigator.pause()

    def climb_from(self, state: State) -> None:
        self.navigator.climb(self._pick_up(state))

    def _pick_up(self, state: State) -> Reference:
        """Take the vehicle's motion as the reference, and return it in the navigator's frame."""
        self.reference = resting(state)
        position, yaw = sub(state.position, self.offset), self.reference.yaw - self._yaw_offset
        return Reference(position, state.velocity, yaw=yaw)
