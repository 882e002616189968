"""Each kind of message from the user's node, checked and put as PX4's trajectory setpoints."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import Reference
from ..control.maths.rotations import from_euler, rotate, wrap_angle
from ..control.maths.vectors import ZERO, Vec3, add_scaled, norm, scale, sub
from ..messages import PathPoint, UserMessage, UserPath, UserPose, UserSetpoint, UserTwist
from ..parameters.settings import Settings
from .frames import heading_of, swap_body, swap_world

FREE: Vec3 = (math.nan, math.nan, math.nan)
SETPOINT: Final = "trajectory_setpoint"
POSE: Final = "pose"
GOAL: Final = "goal_pose"
TWIST: Final = "cmd_vel"
PATH: Final = "trajectory"

# Smaller excesses are clamped to `limits.*`, as PX4 does. Beyond these the sender is broken.
_IMPLAUSIBLE_M: Final = 1e6
_IMPLAUSIBLE_M_S: Final = 50.0
_IMPLAUSIBLE_M_S2: Final = 50.0
_IMPLAUSIBLE_RAD: Final = 1e6
_IMPLAUSIBLE_RAD_S: Final = 35.0
_OTHER_CLOCK_S: Final = 60.0


class Request:
    """Setpoints, and their times from `begins_at`. All but a trajectory have a single one."""

    def __init__(self, source: str, points: list[Reference], times: list[float]) -> None:
        self.source = source
        self.points = points
        self.times = times
        self.heard_at = self.begins_at = 0.0
        self.interval = 0.0  # between this source's messages; 0 unless they form a stream
        self.wrong_frame = ""
        self.flaw = ""  # why it cannot be flown
        self.begun = False
        self._next = 1

    def ahead(self) -> list[Reference]:
        """Return the setpoints that have not been passed, or else the last."""
        return self.points[self._next :] if self.begun and len(self.points) > 1 else self.points

    def at(self, time: float) -> Reference:
        """Return the setpoint for a time, which must not go back."""
        points, times, self.begun = self.points, self.times, True
        if len(points) == 1:
            return points[0]
        if time < times[0]:
            return Reference(points[0].position, yaw=points[0].yaw)
        if time >= times[-1]:
            self._next = len(points) - 1
            return points[-1]
        while times[self._next] <= time:
            self._next += 1
        n = self._next
        return _between(points[n - 1], points[n], times[n] - times[n - 1], time - times[n - 1])


def request_from(message: UserMessage, yaw: float, settings: Settings) -> Request:
    """`yaw` is the vehicle's, for a velocity in its own frame."""
    world, body = settings.text("external.world_frame"), settings.text("external.body_frame")
    frames: list[str] = []
    allowed = [world]
    if isinstance(message, UserPose):
        request = Request(GOAL if message.goal else POSE, [_from_pose(message)], [0.0])
        frames, request.flaw = [message.frame], _unless_finite(_pose_size(message))
    elif isinstance(message, UserTwist):
        in_world = message.frame.lstrip("/") == world
        request = Request(TWIST, [_from_twist(message, in_world, yaw)], [0.0])
        frames, request.flaw = [message.frame or body], _unless_finite(_twist_size(message))
        allowed = [body, world]
    elif isinstance(message, UserPath):
        request = _from_path(message)
        frames = [point.pose.frame for point in message.points[:1]]
    else:
        assert isinstance(message, UserSetpoint)
        request = Request(SETPOINT, [message.reference], [0.0])
    for frame in frames:
        if frame.lstrip("/") not in allowed:
            advice = f"send it in {world}, or rename that with external.world_frame"
            if request.source == TWIST:
                advice = (
                    f"if it is relative to the vehicle, as a joystick's is, send it in {body} or "
                    f"set external.body_frame to its frame; otherwise send it in {world}"
                )
            request.wrong_frame = f"{request.source} is in the frame {frame[:80]!r}; {advice}"
    for point in request.points:
        request.flaw = request.flaw or _flaw(point)
    return request


def is_moving(setpoint: Reference) -> bool:
    """Whether, held for ever, it would carry the vehicle away."""
    for axis in range(3):
        if math.isnan(setpoint.position[axis]) and setpoint.velocity[axis] != 0.0:
            return True
    return False


def _flaw(setpoint: Reference) -> str:
    """The rules of PX4's `PositionControl::_inputValid`, and those of common sense."""
    position, velocity, acceleration = setpoint.position, setpoint.velocity, setpoint.acceleration
    for name, values, most in (
        ("position", position, _IMPLAUSIBLE_M),
        ("velocity", velocity, _IMPLAUSIBLE_M_S),
        ("acceleration", acceleration, _IMPLAUSIBLE_M_S2),
        ("yaw", (setpoint.yaw, setpoint.yaw, 0.0), _IMPLAUSIBLE_RAD),
        ("yaw rate", (setpoint.yaw_rate, setpoint.yaw_rate, 0.0), _IMPLAUSIBLE_RAD_S),
    ):
        for axis in range(3):
            if abs(values[axis]) > most:
                return f"has a {name} of {values[axis]:g}"
        if math.isnan(values[0]) != math.isnan(values[1]):
            return f"has a {name} with only one of x and y; give both or neither"
    for axis in range(3):
        if (
            math.isnan(position[axis])
            and math.isnan(velocity[axis])
            and math.isnan(acceleration[axis])
        ):
            return f"has no position, velocity or acceleration for {'xyz'[axis]}"
    return ""


def _unless_finite(size: float) -> str:
    """In ROS's types NaN means nothing."""
    return "" if math.isfinite(size) else "holds a number that is not finite"


def _pose_size(pose: UserPose) -> float:
    w, x, y, z = pose.attitude
    return norm(pose.position) + w * w + x * x + y * y + z * z


def _twist_size(twist: UserTwist) -> float:
    return norm(twist.linear) + twist.yaw_rate


def _from_pose(pose: UserPose) -> Reference:
    north, east, down = swap_world(pose.position)
    if pose.goal and down == 0.0:  # drawn on RViz's ground plane: keep the height
        down = math.nan
    yaw = heading_of(pose.attitude) if math.isfinite(_pose_size(pose)) else math.nan
    return Reference((north, east, down), yaw=yaw)


def _from_twist(twist: UserTwist, in_world: bool, yaw: float) -> Reference:
    """The body's frame is taken as level, or tilting to speed up would make the vehicle dive."""
    turning = -twist.yaw_rate
    if in_world:
        return Reference(FREE, swap_world(twist.linear), ZERO, math.nan, turning)
    velocity = rotate(from_euler(yaw, 0.0, 0.0), swap_body(twist.linear))
    inwards = (-turning * velocity[1], turning * velocity[0], 0.0)
    return Reference(FREE, velocity, inwards, math.nan, turning)


def _from_path(path: UserPath) -> Request:
    times = [point.time_s for point in path.points]
    request = Request(PATH, [_from_point(point) for point in path.points], times)
    if abs(path.starts_in_s) < _OTHER_CLOCK_S and len(times) > 1:
        request.begins_at = path.starts_in_s
    size = 0.0
    for point in path.points:
        size += _pose_size(point.pose) + norm(point.acceleration or ZERO)
        size += _twist_size(point.velocity) if point.velocity is not None else 0.0
    request.flaw = path.flaw or _unless_finite(size)
    if not times:  # as for a joint trajectory controller, this cancels the last one
        request.points, request.times = [Reference(FREE, yaw=math.nan)], [0.0]
    for n in range(1, len(times)):
        if times[n] <= times[n - 1]:
            request.flaw = f"has a time_from_start at point {n} that is not after the one before"
    return request


def _from_point(point: PathPoint) -> Reference:
    pose, twist, acceleration = _from_pose(point.pose), point.velocity, point.acceleration
    return Reference(
        pose.position,
        FREE if twist is None else swap_world(twist.linear),
        FREE if acceleration is None else swap_world(acceleration),
        pose.yaw,
        math.nan if twist is None else -twist.yaw_rate,
    )


def _between(start: Reference, end: Reference, span: float, time: float) -> Reference:
    """Join two points by a line, or by a cubic where both have a velocity."""
    share, chord = time / span, scale(sub(end.position, start.position), 1.0 / span)
    yaw = start.yaw + share * wrap_angle(end.yaw - start.yaw)
    yaw_rate = start.yaw_rate + share * (end.yaw_rate - start.yaw_rate)
    if math.isnan(start.velocity[0] + end.velocity[0]):
        return Reference(add_scaled(start.position, chord, time), FREE, FREE, yaw, yaw_rate)
    early, late = sub(chord, start.velocity), sub(end.velocity, chord)
    bend = scale(add_scaled(late, early, -2.0), -2.0 / span)
    jerk = scale(sub(late, early), 6.0 / (span * span))
    mean = add_scaled(add_scaled(start.velocity, bend, time / 2.0), jerk, time * time / 6.0)
    acceleration = add_scaled(start.acceleration, sub(end.acceleration, start.acceleration), share)
    return Reference(
        add_scaled(start.position, mean, time),
        add_scaled(start.velocity, add_scaled(bend, jerk, time / 2.0), time),
        add_scaled(bend, jerk, time) if math.isnan(acceleration[0]) else acceleration,
        yaw,
        yaw_rate,
    )
