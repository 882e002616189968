"""`fly external` over DDS, with the built-in vehicle and real nodes of the user's."""

import math
import subprocess

import pytest
from flying import Flying, event_names, needs_ros
from users_node import PX4_EXAMPLE, REMAPS, VERSIONED, command, needs_px4_example

pytestmark = needs_ros
OURS = "/adaptive_autopilot"


@needs_px4_example
def test_px4s_own_example_flies_from_arming_to_disarming(tmp_path):
    with Flying(tmp_path, "external") as flight:
        flight.wait_for("ready")
        subprocess.run(
            command(tmp_path / "flight", PX4_EXAMPLE, *REMAPS, *VERSIONED), check=True, timeout=240
        )
        result = flight.result()
    assert result["completed"]
    assert {"armed", "lift-off", "landing", "disarmed"} <= set(event_names(result))


def test_a_node_flies_it_with_ros_types_and_the_bag_holds_them_inert(tmp_path, user, px4_msgs):
    from geometry_msgs.msg import PoseStamped, Transform, Twist, TwistStamped
    from mcap.reader import make_reader
    from nav_msgs.msg import Odometry
    from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

    from adaptive_autopilot.px4.msgs_package import load_tf2_msgs

    def send(message, topic, until):
        """Publish at 20 Hz until the odometry shows the effect."""
        publisher = user.node.create_publisher(type(message), topic, 1)
        timer = user.node.create_timer(0.05, lambda: publisher.publish(message))
        odometry = user.hear(Odometry, f"{OURS}/odometry", until)
        user.node.destroy_timer(timer)
        user.node.destroy_publisher(publisher)
        return odometry

    chosen = ("--set=external.timeout_s=30", "--set=external.follow_goals=true")
    with Flying(tmp_path, "external", *chosen) as flight:
        flight.wait_for("ready")
        forgetful = user.node.create_publisher(
            px4_msgs.TrajectorySetpoint, "/fmu/in/trajectory_setpoint", 1
        )
        flight.wait_for("not-ready")
        assert " ".join(REMAPS) in flight.printed.partition("not-ready")[2]
        user.node.destroy_publisher(forgetful)

        goal = PoseStamped()
        goal.header.frame_id, goal.pose.position.z = "map", 1.5
        goal.pose.orientation.z = goal.pose.orientation.w = math.sqrt(0.5)  # north
        send(goal, "goal_pose", lambda seen: seen.pose.pose.position.z > 0.8)
        forward = Twist()
        forward.linear.x = 1.0
        seen = send(forward, "cmd_vel", lambda seen: seen.pose.pose.position.y > 0.3)
        assert seen.twist.twist.linear.x > 0.4
        assert (seen.header.frame_id, seen.child_frame_id) == ("map", "base_link")
        east = TwistStamped()
        east.header.frame_id, east.twist.linear.x = "map", 1.0
        seen = send(east, "cmd_vel", lambda seen: seen.pose.pose.position.x > 0.3)
        assert seen.twist.twist.linear.y < -0.4
        point = MultiDOFJointTrajectoryPoint(transforms=[Transform(rotation=goal.pose.orientation)])
        point.transforms[0].translation.z = 3.0
        path = MultiDOFJointTrajectory(header=goal.header, points=[point])
        send(path, f"{OURS}/in/trajectory", lambda seen: seen.pose.pose.position.z > 2.0)
        odom, tf = user.hear(load_tf2_msgs().TFMessage, "/tf").transforms
        assert (odom.header.frame_id, odom.child_frame_id) == ("map", "odom")
        assert (tf.header.frame_id, tf.child_frame_id) == ("odom", "base_link")
        assert tf.transform.translation.z > 2.0
        assert abs(tf.transform.rotation.z) == pytest.approx(math.sqrt(0.5), abs=0.1)

        script = tmp_path / "imports.py"
        script.write_text(
            "from px4_msgs.msg import *; assert VehicleStatus.NAVIGATION_STATE_OFFBOARD == 14"
        )
        subprocess.run(command(tmp_path / "flight", script), check=True)
    with (flight.bag / "flight_0.mcap").open("rb") as stream:
        stored = {channel.topic for _, channel, _ in make_reader(stream).iter_messages()}
    assert all(topic.startswith(f"{OURS}/recorded/") for topic in stored)
    for name in ("goal_pose", "cmd_vel", "cmd_vel_stamped", "trajectory"):
        assert f"{OURS}/recorded/in/{name}" in stored
