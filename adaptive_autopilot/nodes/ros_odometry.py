"""The vehicle's state as `nav_msgs/Odometry` and tf, for nodes that speak ROS's usual types."""

from __future__ import annotations

from typing import Any

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node

from ..control.cascade.signals import State
from ..control.maths.rotations import Quat, inverse, rotate
from ..control.maths.vectors import Vec3
from ..loops.samples import SampleGuard
from ..missions.frames import OdomFrame, swap_body, to_enu
from ..parameters.settings import Settings
from ..px4.msgs_package import load_tf2_msgs
from ..px4.wire import PREFIX

_PERIOD_S = 0.015  # every other sample, at 100 Hz


class RosOdometry:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._node = node
        world, odom, body = (
            settings.text(f"external.{name}_frame") for name in ("world", "odom", "body")
        )
        self._odometry = Odometry(child_frame_id=body)
        self._odometry.header.frame_id = world
        self._tf = load_tf2_msgs().TFMessage()
        for parent, child in [(world, body)] if odom == world else [(world, odom), (odom, body)]:
            self._tf.transforms.append(TransformStamped(child_frame_id=child))
            self._tf.transforms[-1].header.frame_id = parent
        self._odometry_topic = node.create_publisher(Odometry, f"{PREFIX}/odometry", 1)
        self._tf_topic = node.create_publisher(type(self._tf), "/tf", 10)
        self._odom = OdomFrame()
        self._reset_counter = -1
        self._shown: State | None = None
        self._due = 0.0

    def show(self, guard: SampleGuard, now: float) -> None:
        """Call after each sample, so that no estimator reset is missed."""
        state = guard.state
        if guard.reset_counter != self._reset_counter:
            self._reset_counter = guard.reset_counter
            self._odom.take_up(state.position, guard.jump, guard.yaw_jump)
        if guard.reset_counter < 0 or state is self._shown or now < self._due:
            return
        self._shown, self._due = state, now + _PERIOD_S
        odometry, stamp = self._odometry, self._node.get_clock().now().to_msg()
        odometry.header.stamp = stamp
        pose, twist = odometry.pose.pose, odometry.twist.twist
        poses = [to_enu(state.position, state.attitude)]
        _fill(pose.position, pose.orientation, poses[0])
        _set(twist.linear, swap_body(rotate(inverse(state.attitude), state.velocity)))
        _set(twist.angular, swap_body(state.rates))
        if len(self._tf.transforms) > 1:
            poses = [self._odom.in_map(), self._odom.pose(state.position, state.attitude)]
        for stamped, each in zip(self._tf.transforms, poses, strict=True):
            stamped.header.stamp = stamp
            _fill(stamped.transform.translation, stamped.transform.rotation, each)
        self._odometry_topic.publish(odometry)
        self._tf_topic.publish(self._tf)


def _fill(place: Any, turn: Any, pose: tuple[Vec3, Quat]) -> None:
    _set(place, pose[0])
    turn.w, turn.x, turn.y, turn.z = pose[1]


def _set(vector: Any, values: Vec3) -> None:
    vector.x, vector.y, vector.z = values
