"""Slows the reference's clock to what the vehicle can follow."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.vectors import Vec3, add_scaled, clamp, dot, norm, scale

_SLOWEST: Final = 0.1  # so that every leg ends
_LAG_M: Final = 1.0  # that is allowed at full pace; at three times this, the reference stops
_SETTLING_S: Final = 1.5
_LIMITED_S: Final = 2.0  # for which a moment at a limit counts
_SINKING: Final = 2.0  # height that is lost counts this much more than distance
_YAW_LAG: Final = math.radians(8.0)
_YAW_TORQUE: Final = 0.2  # normalised; a lag with less than this is the gains' fault
_YAW_EASING: Final = 3.0  # per second


class Pace:
    """The time of a move, which runs `value` times as fast as the flight's."""

    def __init__(self) -> None:
        self.time = 0.0
        self.value = 1.0
        self._change = 0.0

    def velocity(self, planned: Vec3) -> Vec3:
        return scale(planned, self.value)

    def acceleration(self, planned: Vec3, velocity: Vec3) -> Vec3:
        return add_scaled(scale(planned, self.value * self.value), velocity, self._change)

    def restart(self) -> None:
        """Call when a move begins that has the present pace in its own speed."""
        self.value, self._change = 1.0, 0.0

    def _advance(self, change: float, dt: float) -> None:
        self._change = change
        self.value = clamp(self.value + change * dt, 0.5 * _SLOWEST, 1.0)  # dt may span a gap
        self.time += self.value * dt


class TravelPace(Pace):
    """Like PX4's own, it waits for a vehicle that falls behind, but only at a limit of tilt or
    thrust. A vehicle whose gains are too low still shows its error.
    """

    def __init__(self) -> None:
        super().__init__()
        self.slowed_s = 0.0
        self._limited_s = 0.0

    def update(self, error: Vec3, velocity: Vec3, is_limited: bool, dt: float) -> None:
        self._limited_s = _LIMITED_S if is_limited else self._limited_s - dt
        wanted, speed = 1.0, norm(velocity)
        if self._limited_s > 0.0 and speed > 0.0:
            lag = max(dot(error, velocity) / speed, -_SINKING * error[2])
            wanted = clamp(1.5 - 0.5 * lag / _LAG_M, _SLOWEST, 1.0)
        if wanted == 1.0 and self.value > 0.999:
            self.restart()
        self._advance((wanted - self.value) / _SETTLING_S, dt)
        self.slowed_s += dt * (self.value < 0.95)


class TurnPace(Pace):
    """A frame with weak yaw cannot stop a turn any faster than it began it. So once the heading has
    fallen behind under a large torque, the pace stays low for all later turns.
    """

    def __init__(self) -> None:
        super().__init__()
        self.is_weak = False

    def update(self, error: float, rate: float, planned: float, torque: float, dt: float) -> None:
        way = math.copysign(1.0, planned)
        falls_behind = way * error > _YAW_LAG and way * rate < 0.6 * way * planned * self.value
        self.is_weak = self.is_weak or (falls_behind and way * torque > _YAW_TORQUE)
        slows = self.is_weak and falls_behind and planned != 0.0 and self.value > _SLOWEST
        self._advance(-_YAW_EASING * self.value * slows, dt)
