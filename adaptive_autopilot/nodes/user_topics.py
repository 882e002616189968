"""The topics on which the user's node may send ROS's usual types, and what their messages say."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.node import Node
from trajectory_msgs.msg import MultiDOFJointTrajectory

from .. import messages as m
from ..control.maths.rotations import Quat
from ..control.maths.vectors import Vec3
from ..px4.wire import INPUTS
from .bus import best_effort

POLL_S = 0.2
_CMD_VEL = "cmd_vel"


class Input(NamedTuple):
    topic: str
    kind: Any
    stored_as: str
    """Under this package's prefix, so that a bag holds it under a name that nothing listens to."""

    @property
    def type_name(self) -> str:
        return f"{self.kind.__module__.partition('.')[0]}/msg/{self.kind.__name__}"


_GOAL = Input("goal_pose", PoseStamped, f"{INPUTS}/goal_pose")
USER_TOPICS = (
    _GOAL,
    Input(f"{INPUTS}/pose", PoseStamped, f"{INPUTS}/pose"),
    Input(f"{INPUTS}/trajectory", MultiDOFJointTrajectory, f"{INPUTS}/trajectory"),
    Input(_CMD_VEL, Twist, f"{INPUTS}/cmd_vel"),
    Input(_CMD_VEL, TwistStamped, f"{INPUTS}/cmd_vel_stamped"),
)


class UserTopics:
    """One node cannot subscribe to a topic with two types, so `cmd_vel` takes its publisher's."""

    def __init__(
        self, node: Node, take: Callable[[Input, Any], None], depth: int, raw: bool = False
    ) -> None:
        self._node, self._take, self._depth, self._raw = node, take, depth, raw
        self.has_twists = False  # something publishes them
        self._twist: tuple[Input, Any] | None = None
        for each in USER_TOPICS:
            if each.topic != _CMD_VEL:
                self._subscribe(each)

    def poll(self) -> None:
        """Call every POLL_S."""
        topic = self._node.resolve_topic_name(_CMD_VEL)
        types = {end.topic_type for end in self._node.get_publishers_info_by_topic(topic)}
        offered = [i for i in USER_TOPICS if i.topic == _CMD_VEL and i.type_name in types]
        self.has_twists = bool(offered)
        if not offered or (self._twist is not None and self._twist[0] in offered):
            return
        if self._twist is not None:
            self._node.destroy_subscription(self._twist[1])
            self._twist = None
        # DDS refuses the new type until the executor has let go of the old subscription.
        with contextlib.suppress(RuntimeError):
            self._twist = (offered[0], self._subscribe(offered[0]))

    def _subscribe(self, each: Input) -> Any:
        take, qos = partial(self._take, each), best_effort(self._depth)
        return self._node.create_subscription(each.kind, each.topic, take, qos, raw=self._raw)


def converted(source: Input, message: Any, now_ns: int) -> m.UserMessage:
    """`now_ns` is on the clock of the message's stamp."""
    if source.kind is Twist:
        return _twist("", message)
    frame = message.header.frame_id
    if source.kind is TwistStamped:
        return _twist(frame, message.twist)
    if source.kind is PoseStamped:
        pose = message.pose
        return m.UserPose(frame, _vector(pose.position), _turn(pose.orientation), source is _GOAL)
    for number, point in enumerate(message.points):
        if len(point.transforms) != 1:
            return m.UserPath([], flaw=f"has {len(point.transforms)} transforms at point {number}")
    stamp_ns = _nanoseconds(message.header.stamp)
    starts_in_s = (stamp_ns - now_ns) * 1e-9 if stamp_ns else 0.0
    return m.UserPath([_point(frame, point) for point in message.points], starts_in_s)


def _point(frame: str, point: Any) -> m.PathPoint:
    (place,) = point.transforms
    return m.PathPoint(
        _nanoseconds(point.time_from_start) * 1e-9,
        m.UserPose(frame, _vector(place.translation), _turn(place.rotation)),
        _twist(frame, point.velocities[0]) if point.velocities else None,
        _vector(point.accelerations[0].linear) if point.accelerations else None,
    )


def _twist(frame: str, twist: Any) -> m.UserTwist:
    return m.UserTwist(frame, _vector(twist.linear), twist.angular.z)


def _vector(vector: Any) -> Vec3:
    return (vector.x, vector.y, vector.z)


def _turn(turn: Any) -> Quat:
    return (turn.w, turn.x, turn.y, turn.z)


def _nanoseconds(time: Any) -> int:
    return int(time.sec * 1_000_000_000 + time.nanosec)
