"""What the user's own node says in the mission `external`, as it was sent."""

from __future__ import annotations

from ..control.cascade.signals import Reference
from ..control.maths.rotations import Quat
from ..control.maths.vectors import Vec3
from .base import Message


class UserMessage(Message):
    """Base of all that the user's node sends to this package."""


class UserHeartbeat(UserMessage):
    """`level` is the highest flag of its OffboardControlMode, or empty if none is set."""

    def __init__(self, level: str) -> None:
        self.level = level


class UserSetpoint(UserMessage):
    """PX4's TrajectorySetpoint, in NED. NaN leaves a quantity free."""

    def __init__(self, reference: Reference) -> None:
        self.reference = reference


class UserPose(UserMessage):
    """In ENU. A `goal` came on RViz's topic, whose tool knows no height."""

    def __init__(self, frame: str, position: Vec3, attitude: Quat, goal: bool = False) -> None:
        self.frame = frame
        self.position = position
        self.attitude = attitude
        self.goal = goal


class UserTwist(UserMessage):
    """In ENU or FLU, as `frame` says. An empty frame is the body's."""

    def __init__(self, frame: str, linear: Vec3, yaw_rate: float) -> None:
        self.frame = frame
        self.linear = linear
        self.yaw_rate = yaw_rate


class PathPoint:
    """In ENU, with None for what the message leaves out."""

    def __init__(
        self,
        time_s: float,
        pose: UserPose,
        velocity: UserTwist | None = None,
        acceleration: Vec3 | None = None,
    ) -> None:
        self.time_s = time_s
        self.pose = pose
        self.velocity = velocity
        self.acceleration = acceleration


class UserPath(UserMessage):
    """A MultiDOFJointTrajectory. `flaw` says why its points could not be read, if so."""

    def __init__(self, points: list[PathPoint], starts_in_s: float = 0.0, flaw: str = "") -> None:
        self.points = points
        self.starts_in_s = starts_in_s  # from its stamp; negative if that has passed
        self.flaw = flaw


class Asked(Message):
    """What the user's node asks for at a sample, in NED, or the reference where it is free."""

    def __init__(self, stamp_us: int, position: Vec3, yaw: float) -> None:
        self.stamp_us = stamp_us
        self.position = position
        self.yaw = yaw
