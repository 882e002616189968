"""The vehicle's state as `nav_msgs/Odometry` and tf, for nodes that speak ROS's usual types."""

from __future__ import annotations

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node

from ..control.cascade.signals import State
from ..control.maths.rotations import inverse, rotate
from ..missions.frames import swap_body, to_enu
from ..parameters.settings import Settings
from ..px4.msgs_package import load_tf2_msgs
from ..px4.wire import PREFIX

_PERIOD_S = 0.015  # every other sample, at 100 Hz


class RosOdometry:
    def __init__(self, node: Node, settings: Settings) -> None:
        self._node = node
        self._odometry, self._transform = Odometry(), TransformStamped()
        self._transform.header = self._odometry.header
        self._odometry.header.frame_id = settings.text("external.world_frame")
        body = settings.text("external.body_frame")
        self._odometry.child_frame_id = self._transform.child_frame_id = body
        self._tf = load_tf2_msgs().TFMessage(transforms=[self._transform])
        self._odometry_topic = node.create_publisher(Odometry, f"{PREFIX}/odometry", 1)
        self._tf_topic = node.create_publisher(type(self._tf), "/tf", 10)
        self._shown: State | None = None
        self._due = 0.0

    def show(self, state: State, now: float) -> None:
        if state is self._shown or now < self._due:
            return
        self._shown, self._due = state, now + _PERIOD_S
        odometry, transform = self._odometry, self._transform.transform
        odometry.header.stamp = self._node.get_clock().now().to_msg()
        pose, twist = odometry.pose.pose, odometry.twist.twist
        position, attitude = to_enu(state.position, state.attitude)
        for vector, values in (
            (pose.position, position),
            (transform.translation, position),
            (twist.linear, swap_body(rotate(inverse(state.attitude), state.velocity))),
            (twist.angular, swap_body(state.rates)),
        ):
            vector.x, vector.y, vector.z = values
        for turn in (pose.orientation, transform.rotation):
            turn.w, turn.x, turn.y, turn.z = attitude
        self._odometry_topic.publish(odometry)
        self._tf_topic.publish(self._tf)
