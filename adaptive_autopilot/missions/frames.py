"""Between PX4's NED and FRD, and ROS's ENU and FLU."""

from __future__ import annotations

import math

from ..control.maths.rotations import Quat, multiply, normalised, wrap_angle, yaw_of
from ..control.maths.vectors import Vec3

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
