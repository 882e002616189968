"""Thrust and torque into the four motor commands of a quadrotor in X, by PX4's priorities.

The rate loop uses it to tell saturation, since the bridge does not report what PX4's allocator
achieved. A hexacopter or an octocopter saturates at much the same torque.
"""

from __future__ import annotations

import math
from typing import Final

from ..maths.vectors import Vec3, Vec4, clamp

_LEVER: Final = math.sqrt(0.5)
_YAW_MARGIN: Final = 0.15

_LEAST_YAW: Final = 0.03


def allocate(thrust: float, torque: Vec3) -> Vec4:
    """Return the commands, 0 to 1, of the front right, back left, front left and back right motors.

    Thrust is lowered, but never raised, to keep roll and pitch. Yaw gets what is left, and may
    take 15% of the thrust.
    """
    first = _LEVER * (torque[1] - torque[0])  # between the front right and back left motors
    second = _LEVER * (torque[1] + torque[0])  # between the front left and back right ones
    swing = max(abs(first), abs(second))
    thrust = clamp(thrust, 0.0, max(1.0 - swing, 0.5))
    room = min(thrust, 1.0 - thrust)
    if swing > room:
        first *= room / swing
        second *= room / swing
    top = 1.0 + _YAW_MARGIN - thrust
    yaw = clamp(
        torque[2],
        -min(thrust - abs(first), top - abs(second)),
        min(thrust - abs(second), top - abs(first)),
    )
    thrust = min(thrust, 1.0 - max(abs(first) + yaw, abs(second) - yaw))
    return (
        max(thrust + first + yaw, 0.0),
        max(thrust - first + yaw, 0.0),
        max(thrust + second - yaw, 0.0),
        max(thrust - second - yaw, 0.0),
    )


def spare_for_yaw(thrust: float) -> float:
    """Return the yaw torque that costs no thrust, or a little if there is none."""
    return max(1.0 - thrust, _LEAST_YAW)


def unallocated(thrust: float, torque: Vec3) -> Vec3:
    """Return the part of `torque` that the motors cannot give at this thrust."""
    if 2.0 * _LEVER * max(abs(torque[0]), abs(torque[1])) + abs(torque[2]) < min(
        thrust, 1.0 - thrust
    ):
        return (0.0, 0.0, 0.0)
    a, b, c, d = allocate(thrust, torque)
    return (
        torque[0] - 0.5 * _LEVER * (b + c - a - d),
        torque[1] - 0.5 * _LEVER * (a + c - b - d),
        torque[2] - 0.25 * (a + b - c - d),
    )
