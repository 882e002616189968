"""The pose, the flown path and the reference, in ENU for RViz."""

from __future__ import annotations

import math
from collections import deque

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.node import Node

from ..control.rotations import Quat, from_euler, multiply
from ..control.signals import is_usable
from ..control.vectors import Vec3
from ..messages import ALOFT, Step
from ..px4.wire import PREFIX

_FRAME = "map"
_NED_TO_ENU: Quat = (0.0, math.sqrt(0.5), math.sqrt(0.5), 0.0)
_FLU_TO_FRD: Quat = (0.0, 1.0, 0.0, 0.0)
_POSES_PER_PATH_POINT = 4
_PATH_POINTS = 600


def to_enu(position_ned: Vec3, attitude: Quat) -> tuple[Vec3, Quat]:
    """Return the same pose in ROS's conventions: an ENU world and a forward-left-up body."""
    north, east, down = position_ned
    return (east, north, -down), multiply(_NED_TO_ENU, multiply(attitude, _FLU_TO_FRD))


class LiveView:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._pose = node.create_publisher(PoseStamped, f"{PREFIX}/view/pose", 1)
        self._reference = node.create_publisher(PoseStamped, f"{PREFIX}/view/reference", 1)
        self._path = node.create_publisher(Path, f"{PREFIX}/view/path", 1)
        self._flown: deque[PoseStamped] = deque(maxlen=_PATH_POINTS)
        self._shown = 0

    def show(self, step: Step) -> None:
        if not is_usable(step.state):
            return
        reference = step.guidance.reference
        pose = self._stamped(step.state.position, step.state.attitude)
        self._pose.publish(pose)
        self._reference.publish(
            self._stamped(reference.position, from_euler(reference.yaw, 0.0, 0.0))
        )
        self._shown += 1
        if self._shown % _POSES_PER_PATH_POINT == 0 and step.guidance.phase in ALOFT:
            self._flown.append(pose)
            if self._path.get_subscription_count():
                self._path.publish(Path(header=pose.header, poses=list(self._flown)))

    def _stamped(self, position_ned: Vec3, attitude: Quat) -> PoseStamped:
        message = PoseStamped()
        message.header.frame_id = _FRAME
        message.header.stamp = self._node.get_clock().now().to_msg()
        point, turn = message.pose.position, message.pose.orientation
        (point.x, point.y, point.z), (turn.w, turn.x, turn.y, turn.z) = to_enu(
            position_ned, attitude
        )
        return message
