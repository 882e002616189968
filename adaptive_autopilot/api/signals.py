"""What users' code exchanges with the autopilot. SI units; NED for the world, FRD for the body."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..control.cascade.signals import Reference
from ..control.maths.vectors import Vec3
from ..missions.requests import FREE


@dataclass(frozen=True)
class Setpoint:
    """As PX4's TrajectorySetpoint, in NED. None, or NaN for one axis, leaves it free."""

    position: Sequence[float] | None = None
    velocity: Sequence[float] | None = None
    acceleration: Sequence[float] | None = None
    yaw: float | None = None
    yaw_rate: float | None = None
    jerk: Sequence[float] | None = None
    """Only `Autopilot` uses it, to tilt in time."""


@dataclass(frozen=True)
class State:
    """`attitude` is the quaternion (w, x, y, z) from the body to the world, as PX4's is."""

    position: Sequence[float]
    velocity: Sequence[float]
    attitude: Sequence[float]
    rates: Sequence[float]


@dataclass(frozen=True)
class Command:
    """Thrust runs from 0 to 1 and torque from -1 to 1, as in PX4. `rates` are in rad/s.

    Apply the thrust and the torque, or at the level `rates` the thrust and the rates.
    """

    thrust: float
    torque: tuple[float, float, float]
    rates: tuple[float, float, float]


def reference_of(setpoint: Setpoint) -> Reference:
    """What is free becomes NaN. Raises TypeError or ValueError for anything but numbers."""
    vectors = map(vector_of, (setpoint.position, setpoint.velocity, setpoint.acceleration))
    yaw, yaw_rate = (
        math.nan if each is None else float(each) for each in (setpoint.yaw, setpoint.yaw_rate)
    )
    position, velocity, acceleration = vectors
    return Reference(position, velocity, acceleration, yaw, yaw_rate)


def vector_of(values: Any) -> Vec3:
    if values is None:
        return FREE
    x, y, z = map(float, values)
    return (x, y, z)
