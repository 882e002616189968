"""An ordinary PX4 offboard node: it ARMS, takes off, flies a circle, and has PX4 land.

It knows nothing of adaptive_autopilot. Run it as it is to fly on PX4 alone, or with the two remaps
in docs/external.md to fly through the mission `external`. Try it in a simulator first.
"""

import math

import rclpy
from px4_msgs.msg import OffboardControlMode, TrajectorySetpoint, VehicleCommand, VehicleOdometry
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data

HEIGHT_M = 3.0
ARM_S, CLIMB_S, EASE_S = 2.0, 10.0, 4.0


def turned(time_s: float, lap_s: float) -> tuple[float, float, float]:
    """Return the angle round the circle and its two derivatives, easing in from rest."""
    rate, x = math.tau / lap_s, min(max(time_s / EASE_S, 0.0), 1.0)
    angle = EASE_S * (x**3 - x**4 / 2) + max(time_s - EASE_S, 0.0)
    return rate * angle, rate * (3 * x**2 - 2 * x**3), rate * 6 * x * (1 - x) / EASE_S


class Circle(Node):
    """It goes by PX4's stamps, so that it keeps pace with a simulator of any speed."""

    def __init__(self) -> None:
        super().__init__("circle")
        self.radius_m = self.declare_parameter("radius_m", 3.0).value
        self.lap_s = self.declare_parameter("lap_s", 8.0).value
        self.circle_s = self.declare_parameter("laps", 4.0).value * self.lap_s
        self.positions_only = self.declare_parameter("positions_only", False).value
        qos = qos_profile_sensor_data
        self.mode = self.create_publisher(OffboardControlMode, "/fmu/in/offboard_control_mode", qos)
        self.aim = self.create_publisher(TrajectorySetpoint, "/fmu/in/trajectory_setpoint", qos)
        self.commands = self.create_publisher(VehicleCommand, "/fmu/in/vehicle_command", qos)
        self.create_subscription(VehicleOdometry, "/fmu/out/vehicle_odometry", self.step, qos)
        self.time_s = self.sent_s = 0.0
        self.stamp_us = 0
        self.home: list[float] = []
        self.errors: list[float] = []
        self.done = False

    def step(self, odometry: VehicleOdometry) -> None:
        step_s = (odometry.timestamp_sample - self.stamp_us) * 1e-6
        self.stamp_us = odometry.timestamp_sample
        self.time_s += step_s if 0.0 < step_s < 0.2 else 0.01  # PX4's stamps can jump
        if self.time_s - self.sent_s < 0.019:
            return
        self.sent_s = self.time_s
        self.mode.publish(OffboardControlMode(position=True))
        if self.time_s < ARM_S:
            return
        if not self.home:
            self.home = [float(value) for value in odometry.position]
            self.command(VehicleCommand.VEHICLE_CMD_DO_SET_MODE, 1.0, 6.0)
            self.command(VehicleCommand.VEHICLE_CMD_COMPONENT_ARM_DISARM, 1.0)
        flown_s = self.time_s - ARM_S - CLIMB_S
        if flown_s < self.circle_s:
            setpoint = self.setpoint(flown_s)
            self.aim.publish(setpoint)
            if flown_s > 0.0:
                self.errors.append(math.dist(setpoint.position, odometry.position))
        else:
            self.command(VehicleCommand.VEHICLE_CMD_NAV_LAND)
            self.done = flown_s > self.circle_s + 0.1

    def setpoint(self, time_s: float) -> TrajectorySetpoint:
        angle, rate, gain = turned(time_s, self.lap_s)
        x, y = self.radius_m * math.cos(angle), self.radius_m * math.sin(angle)
        north, east, down = self.home
        setpoint = TrajectorySetpoint(
            position=[north + x - self.radius_m, east + y, down - HEIGHT_M],
            velocity=[-rate * y, rate * x, 0.0],
            acceleration=[-gain * y - rate**2 * x, gain * x - rate**2 * y, 0.0],
            yaw=math.nan,
        )
        if self.positions_only:
            setpoint.velocity = setpoint.acceleration = [math.nan] * 3
        return setpoint

    def command(self, command: int, first: float = 0.0, second: float = 0.0) -> None:
        message = VehicleCommand(command=command, param1=first, param2=second, from_external=True)
        message.target_system = message.target_component = 1
        self.commands.publish(message)


def main() -> None:
    rclpy.init()
    node = Circle()
    while not node.done:
        rclpy.spin_once(node)
    error = math.sqrt(sum(each**2 for each in node.errors) / len(node.errors))
    print(f"position error RMS on the circle: {error:.3f} m")
    node.destroy_node()
    rclpy.shutdown()


if __name__ == "__main__":
    main()
