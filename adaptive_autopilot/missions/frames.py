"""Between PX4's NED and FRD, and ROS's ENU and FLU; and REP 105's `odom`."""

from __future__ import annotations

import math

from ..control.maths.rotations import (
    Quat,
    from_euler,
    inverse,
    multiply,
    normalised,
    rotate,
    wrap_angle,
    yaw_of,
)
from ..control.maths.vectors import ZERO, Vec3, sub

_NED_TO_ENU: Quat = (0.0, math.sqrt(0.5), math.sqrt(0.5), 0.0)
_FLU_TO_FRD: Quat = (0.0, 1.0, 0.0, 0.0)


def swap_world(vector: Vec3) -> Vec3:
    """Turn NED into ENU, or back."""
    return (vector[1], vector[0], -vector[2])


def swap_body(vector: Vec3) -> Vec3:
    """Turn FRD into FLU, or back."""
    return (vector[0], -vector[1], -vector[2])


def to_enu(position_ned: Vec3, attitude: Quat) -> tuple[Vec3, Quat]:
    """Return the same pose in ROS's conventions: an ENU world and a forward-left-up body."""
    return swap_world(position_ned), multiply(_NED_TO_ENU, multiply(attitude, _FLU_TO_FRD))


def heading_of(attitude_enu: Quat) -> float:
    """Return the yaw from north, or NaN for a quaternion of zeros, which was never filled in."""
    w, x, y, z = attitude_enu
    if w * w + x * x + y * y + z * z < 1e-12:
        return math.nan
    return wrap_angle(0.5 * math.pi - yaw_of(normalised(attitude_enu)))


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
