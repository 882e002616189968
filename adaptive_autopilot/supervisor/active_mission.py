"""One mission from lift-off to touchdown, kept steady across estimator resets."""

from __future__ import annotations

from ..control.rotations import wrap_angle, yaw_of
from ..control.signals import Reference, State
from ..control.vectors import ZERO, Vec3, add, sub
from ..missions.mission import Mission
from ..missions.navigator import Navigator
from ..parameters.settings import Settings
from .envelope import Envelope


class ActiveMission:
    """The navigator and the envelope work in the estimator's frame as it was at the start."""

    def __init__(
        self, placed: Mission, state: State, ground_down: float, settings: Settings
    ) -> None:
        start = Reference(state.position, state.velocity, yaw=yaw_of(state.attitude))
        self.navigator = Navigator(placed.waypoints, start, settings)
        self.envelope = Envelope(
            placed, (state.position[0], state.position[1], ground_down), placed.under(settings)
        )
        self.reference = start  # in the estimator's present frame
        self._offset = ZERO
        self._yaw_offset = 0.0
        self._shifted = False

    def shift(self, jump: Vec3, yaw_jump: float) -> None:
        self._offset = add(self._offset, jump)
        self._yaw_offset += yaw_jump
        self._shifted = True

    def update(self, state: State, dt: float) -> None:
        position = sub(state.position, self._offset)
        self.navigator.update(position, yaw_of(state.attitude) - self._yaw_offset, dt)
        own = self.reference = self.navigator.reference
        self.envelope.update(position, state.attitude, sub(own.position, position), dt)
        if self._shifted:
            self.reference = Reference(
                add(own.position, self._offset),
                own.velocity,
                own.acceleration,
                wrap_angle(own.yaw + self._yaw_offset),
                own.yaw_rate,
            )

    def descend_from(self, state: State) -> None:
        self.navigator.descend(sub(state.position, self._offset))

    def climb_from(self, state: State) -> None:
        yaw = yaw_of(state.attitude)
        self.reference = Reference(state.position, state.velocity, yaw=yaw)
        position = sub(state.position, self._offset)
        self.navigator.climb(Reference(position, state.velocity, yaw=yaw - self._yaw_offset))
