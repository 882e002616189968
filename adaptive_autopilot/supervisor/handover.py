"""The supervisor's own position hold, which PX4's on-board loops fly."""

from __future__ import annotations

import math

from ..control.cascade.signals import Reference
from ..control.maths.rotations import wrap_angle, yaw_of
from ..control.maths.vectors import ZERO, add
from ..loops.authority import ModeRequest, Stream
from ..loops.samples import GOOD, INVALID, RESET, SampleGuard
from ..messages import Message, TrajectorySetpoint
from ..missions.navigator import move_limits
from ..missions.trajectory import towards
from ..parameters.settings import Settings

_FREE = (math.nan, math.nan, math.nan)


class Handover:
    def __init__(self, guard: SampleGuard, settings: Settings, now: float) -> None:
        state = guard.state
        self.began = now
        self.request: ModeRequest | None = None
        self._stream = Stream("position", settings.integer("px4.system_id"))
        self._brake = towards(state.position, state.velocity, ZERO, move_limits(settings))
        self._yaw = yaw_of(state.attitude)
        self._offset = ZERO
        self._time = 0.0

    def has_stopped(self) -> bool:
        return self._time >= self._brake.duration

    def update(self, verdict: int, guard: SampleGuard, now: float, outbox: list[Message]) -> None:
        """Send the hold, and the request that PX4 take the vehicle, if there is one."""
        if verdict == RESET:
            self._offset = add(self._offset, guard.jump)
            self._yaw = wrap_angle(self._yaw + guard.yaw_jump)
        if verdict >= GOOD:
            self._time += guard.elapsed
        brake = self._brake
        brake.sample(self._time)
        if verdict == INVALID:  # we cannot tell where PX4 thinks it is, so only ask it to stop
            hold = Reference(_FREE, ZERO, ZERO, math.nan)
        else:
            position = add(brake.position, self._offset)
            hold = Reference(position, brake.velocity, brake.acceleration, self._yaw)
        outbox.append(TrajectorySetpoint(hold))
        self._stream.beat(now, outbox)
        if self.request is not None:
            self.request.repeat(now, outbox)
