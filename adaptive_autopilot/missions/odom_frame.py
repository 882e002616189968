"""REP 105's `odom`: a frame in which the vehicle never jumps, unlike in PX4's local frame."""

from __future__ import annotations

from ..control.maths.rotations import Quat, from_euler, inverse, multiply, rotate
from ..control.maths.vectors import ZERO, Vec3, sub
from .frames import swap_world, to_enu


class OdomFrame:
    """It begins as PX4's local frame, and takes up each estimator reset. Inputs are in NED."""

    def __init__(self) -> None:
        self._origin = ZERO
        self._yaw = 0.0

    def take_up(self, position: Vec3, jump: Vec3, yaw_jump: float) -> None:
        """`position` is the first after the reset."""
        before = self._inside(sub(position, jump))
        self._yaw += yaw_jump
        self._origin = sub(position, rotate(self._turn(), before))

    def in_map(self) -> tuple[Vec3, Quat]:
        """Return this frame's own pose, in ENU."""
        return swap_world(self._origin), from_euler(-self._yaw, 0.0, 0.0)

    def pose(self, position: Vec3, attitude: Quat) -> tuple[Vec3, Quat]:
        """Return the body's pose in this frame, in ENU and FLU."""
        return to_enu(self._inside(position), multiply(inverse(self._turn()), attitude))

    def _turn(self) -> Quat:
        return from_euler(self._yaw, 0.0, 0.0)

    def _inside(self, position: Vec3) -> Vec3:
        return rotate(inverse(self._turn()), sub(position, self._origin))
