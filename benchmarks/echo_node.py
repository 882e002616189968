"""The least that a node can do: answer odometry with a setpoint, on rclpy's default executor."""

from __future__ import annotations

import sys

import rclpy
from rclpy.qos import QoSProfile, ReliabilityPolicy

from adaptive_autopilot.px4.msgs_package import load_px4_msgs


def main() -> None:
    messages = load_px4_msgs("1.16")
    rclpy.init()
    node, qos = (
        rclpy.create_node("echo"),
        QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT),
    )
    publisher = node.create_publisher(messages.VehicleRatesSetpoint, sys.argv[1], qos)
    answer = messages.VehicleRatesSetpoint()
    node.create_subscription(
        messages.VehicleOdometry,
        "fmu/out/vehicle_odometry",
        lambda _: publisher.publish(answer),
        qos,
    )
    rclpy.spin(node)


if __name__ == "__main__":
    main()
