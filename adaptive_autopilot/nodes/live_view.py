"""The pose, the flown path and the reference, in ENU for RViz."""

from __future__ import annotations

from collections import deque

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.node import Node

from ..control.cascade.signals import is_usable
from ..control.maths.rotations import Quat, from_euler
from ..control.maths.vectors import Vec3
from ..messages import ALOFT, Step
from ..missions.frames import to_enu
from ..px4.wire import PREFIX

_POSES_PER_PATH_POINT = 4
_PATH_POINTS = 600


class LiveView:
    def __init__(self, node: Node, frame: str) -> None:
        self._node, self._frame = node, frame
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
        message.header.frame_id = self._frame
        message.header.stamp = self._node.get_clock().now().to_msg()
        point, turn = message.pose.position, message.pose.orientation
        (point.x, point.y, point.z), (turn.w, turn.x, turn.y, turn.z) = to_enu(
            position_ned, attitude
        )
        return message
