"""MAVROS's topics, turned from ENU and FLU back into the PX4 topics that they came from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from ..px4.layouts import ARMED, DISARMED
from .attitude import euler_angles, to_world, wrap
from .table import Array

_Fields = dict[str, Array]
_Converted = dict[str, _Fields]  # by PX4 topic

_NAV_STATES = {
    "MANUAL": 0,
    "ALTCTL": 1,
    "POSCTL": 2,
    "AUTO.MISSION": 3,
    "AUTO.LOITER": 4,
    "AUTO.RTL": 5,
    "ACRO": 10,
    "OFFBOARD": 14,
    "STABILIZED": 15,
    "AUTO.TAKEOFF": 17,
    "AUTO.LAND": 18,
    "AUTO.FOLLOW_TARGET": 19,
    "AUTO.PRECLAND": 20,
}
_LANDED = {0: np.nan, 1: 1.0}  # unknown, and on the ground
_LOCAL_NED = 1  # which MAVROS's messages give in ENU


def _column(messages: Sequence[Any], *paths: str) -> Array:
    return np.array(list(map(attrgetter(*paths), messages)), np.float64)


def _flu(messages: Sequence[Any], path: str) -> Array:
    return _column(messages, f"{path}.x", f"{path}.y", f"{path}.z") * (1, -1, -1)


def _enu(messages: Sequence[Any], path: str) -> Array:
    return _column(messages, f"{path}.y", f"{path}.x", f"{path}.z") * (1, 1, -1)


def _attitude(messages: Sequence[Any], path: str) -> Array:
    w, x, y, z = _column(messages, *(f"{path}.{part}" for part in "wxyz")).T
    turned = np.column_stack((w + z, x + y, x - y, w - z))
    size = np.linalg.norm(turned, axis=1, keepdims=True)
    unit: Array = turned / np.where(size > 0, size, np.nan)
    return unit


def _ignoring(messages: Sequence[Any], first_bit: int, values: Array) -> Array:
    """Blank each column whose bit is set in the message's type mask."""
    bits = 1 << first_bit + np.arange(values.shape[1])
    return np.where(_column(messages, "type_mask").astype(int)[:, None] & bits, np.nan, values)


def _named(names: Iterable[str], values: Array) -> _Fields:
    return dict(zip(names, values.T, strict=True))


def _pose(messages: Sequence[Any]) -> _Converted:
    return {
        "vehicle_local_position": _named("xyz", _enu(messages, "pose.position")),
        "vehicle_attitude": {"q": _attitude(messages, "pose.orientation")},
    }


def _velocity(messages: Sequence[Any]) -> _Converted:
    return {"vehicle_odometry": {"velocity": _enu(messages, "twist.linear")}}


def _odometry(messages: Sequence[Any]) -> _Converted:
    q = _attitude(messages, "pose.pose.orientation")
    fields = {
        "position": _enu(messages, "pose.pose.position"),
        "q": q,
        "velocity": to_world(q, _flu(messages, "twist.twist.linear")),
        "angular_velocity": _flu(messages, "twist.twist.angular"),
    }
    return {"vehicle_odometry": fields}


def _imu(messages: Sequence[Any]) -> _Converted:
    return {
        "vehicle_attitude": {"q": _attitude(messages, "orientation")},
        "vehicle_angular_velocity": {"xyz": _flu(messages, "angular_velocity")},
    }


def _raw_imu(messages: Sequence[Any]) -> _Converted:
    gyro, force = _flu(messages, "angular_velocity"), _flu(messages, "linear_acceleration")
    return {"sensor_combined": {"gyro_rad": gyro, "accelerometer_m_s2": force}}


def _pose_setpoint(messages: Sequence[Any]) -> _Converted:
    yaw = euler_angles(_attitude(messages, "pose.orientation"))[:, 2]
    return {"trajectory_setpoint": {"position": _enu(messages, "pose.position"), "yaw": yaw}}


def _velocity_setpoint(messages: Sequence[Any]) -> _Converted:
    return {"trajectory_setpoint": {"velocity": _enu(messages, "twist.linear")}}


def _raw_setpoint(messages: Sequence[Any]) -> _Converted:
    """MAVROS swaps the axes but passes the mask on, so its bits are for north, east and down."""
    local = (_column(messages, "coordinate_frame") == _LOCAL_NED)[:, None]
    fields = {
        name: np.where(local, _ignoring(messages, 3 * n, _enu(messages, name)), np.nan)
        for n, name in enumerate(("position", "velocity", "acceleration"))
    }
    yaw = _ignoring(messages, 10, wrap(np.pi / 2 - _column(messages, "yaw"))[:, None])
    return {"trajectory_setpoint": fields | {"yaw": np.where(local, yaw, np.nan)[:, 0]}}


def _position_target(messages: Sequence[Any]) -> _Converted:
    own = _raw_setpoint(messages)["trajectory_setpoint"]
    fields = _named("xyz", own["position"]) | _named(("vx", "vy", "vz"), own["velocity"])
    return {"vehicle_local_position_setpoint": fields | {"yaw": own["yaw"]}}


def _attitude_target(messages: Sequence[Any]) -> _Converted:
    known = _ignoring(messages, 6, np.ones((len(messages), 2)))  # thrust, and attitude
    thrust = np.outer(known[:, 0] * _column(messages, "thrust"), (0, 0, -1))
    rates = _ignoring(messages, 0, _flu(messages, "body_rate"))
    return {
        "vehicle_attitude_setpoint": {"q_d": known[:, 1:] * _attitude(messages, "orientation")},
        "vehicle_rates_setpoint": _named(("roll", "pitch", "yaw"), rates) | {"thrust_body": thrust},
    }


def _state(messages: Sequence[Any]) -> _Converted:
    modes = np.array([_NAV_STATES.get(message.mode, np.nan) for message in messages])
    arming = np.where(_column(messages, "armed"), ARMED, DISARMED).astype(np.float64)
    known = {"nav_state": modes} if np.isfinite(modes).any() else {}
    return {"vehicle_status": {"arming_state": arming, **known}}


def _extended_state(messages: Sequence[Any]) -> _Converted:
    landed = np.array([_LANDED.get(message.landed_state, 0.0) for message in messages])
    return {"vehicle_land_detected": {"landed": landed}} if np.isfinite(landed).any() else {}


_POSE, _TWIST = "geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/TwistStamped"
IMU, OWN = "sensor_msgs/msg/Imu", "mavros_msgs/msg/"
# Where two give the same PX4 topic, the later one wins.
TOPICS: dict[str, tuple[str, Callable[[Sequence[Any]], _Converted]]] = {
    "local_position/pose": (_POSE, _pose),
    "local_position/velocity_local": (_TWIST, _velocity),
    "local_position/odom": ("nav_msgs/msg/Odometry", _odometry),
    "imu/data": (IMU, _imu),
    "imu/data_raw": (IMU, _raw_imu),
    "setpoint_velocity/cmd_vel": (_TWIST, _velocity_setpoint),
    "setpoint_position/local": (_POSE, _pose_setpoint),
    "setpoint_raw/local": (f"{OWN}PositionTarget", _raw_setpoint),
    "setpoint_raw/target_local": (f"{OWN}PositionTarget", _position_target),
    "setpoint_raw/attitude": (f"{OWN}AttitudeTarget", _attitude_target),
    "setpoint_raw/target_attitude": (f"{OWN}AttitudeTarget", _attitude_target),
    "state": (f"{OWN}State", _state),
    "extended_state": (f"{OWN}ExtendedState", _extended_state),
}
