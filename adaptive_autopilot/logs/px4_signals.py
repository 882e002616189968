"""Which PX4 topic and fields feed each column of the flight table."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..px4.layouts import FRAME_BODY, FRAME_NED
from .attitude import euler_angles, to_world
from .samples import Samples
from .table import Array

Topics = Mapping[str, Samples]
"""By uORB name: without namespace, direction or version suffix."""

_XYZ, _VELOCITY = ("x", "y", "z"), ("vx", "vy", "vz")
# The first topic that the log has wins.
_SOURCES: dict[str, dict[str, tuple[str, ...]]] = {
    "position": {"vehicle_local_position": _XYZ, "vehicle_odometry": ("position",)},
    "velocity": {"vehicle_local_position": _VELOCITY, "vehicle_odometry": ("velocity",)},
    "attitude": {"vehicle_attitude": ("q",), "vehicle_odometry": ("q",)},
    "yaw": {"vehicle_local_position": ("heading",)},
    "rates": {
        "vehicle_angular_velocity": ("xyz",),
        "vehicle_odometry": ("angular_velocity",),
        "sensor_combined": ("gyro_rad",),
    },
    "position_setpoint": {
        "vehicle_local_position_setpoint": _XYZ,
        "trajectory_setpoint": ("position",),
    },
    "velocity_setpoint": {
        "vehicle_local_position_setpoint": _VELOCITY,
        "trajectory_setpoint": ("velocity",),
    },
    "yaw_setpoint": {"vehicle_local_position_setpoint": ("yaw",), "trajectory_setpoint": ("yaw",)},
    "attitude_setpoint": {"vehicle_attitude_setpoint": ("q_d",)},
    "rates_setpoint": {"vehicle_rates_setpoint": ("roll", "pitch", "yaw")},
    "thrust": {
        "vehicle_thrust_setpoint": ("xyz",),
        "vehicle_rates_setpoint": ("thrust_body",),
        "vehicle_attitude_setpoint": ("thrust_body",),
    },
    "torque": {"vehicle_torque_setpoint": ("xyz",)},
    "motors": {"actuator_motors": ("control",)},
}
STATE_TOPICS = tuple(
    dict.fromkeys(topic for name in ("rates", "attitude", "position") for topic in _SOURCES[name])
)
TOPICS = frozenset({"vehicle_status", "vehicle_land_detected"}.union(*map(set, _SOURCES.values())))


def px4_columns(topics: Topics, time_s: Array) -> dict[str, Array]:
    """Return every column that the topics can fill, with the newest value at each time."""
    topics = dict(topics)
    if "vehicle_odometry" in topics:
        topics["vehicle_odometry"] = odometry_in_ned(topics["vehicle_odometry"])
    columns = {}
    for column, sources in _SOURCES.items():
        for topic, fields in sources.items():
            values = held(topics, topic, fields, time_s)
            if values is not None and np.isfinite(values).any():
                columns[column] = values
                break
    for name in columns.keys() & {"attitude", "attitude_setpoint"}:
        columns[name] = euler_angles(columns[name])
    if "attitude" in columns:
        columns["yaw"] = columns["attitude"][:, 2]
    if "thrust" in columns:
        columns["thrust"] = np.linalg.norm(columns["thrust"], axis=1)
    if "motors" in columns:
        columns["motors"] = columns["motors"][:, np.isfinite(columns["motors"]).any(axis=0)]
    return columns


def held(
    topics: Topics, topic: str, fields: tuple[str, ...], time_s: Array, max_age_s: float = 1.0
) -> Array | None:
    """Return the fields side by side at each time, or None if the log lacks one."""
    samples = topics.get(topic)
    if samples is None or not samples.fields.keys() >= set(fields):
        return None
    index = samples.latest(time_s, max_age_s)
    parts = [samples.take(field, index) for field in fields]
    return parts[0] if len(parts) == 1 else np.column_stack(parts)


def odometry_in_ned(odometry: Samples) -> Samples:
    """Turn body-frame velocities into NED, and blank what is in any other frame."""
    fields = dict(odometry.fields)
    if fields.keys() >= {"pose_frame", "velocity_frame", "position", "velocity", "q"}:
        pose, frame = fields["pose_frame"][:, None], fields["velocity_frame"][:, None]
        fields["position"] = np.where(pose == FRAME_NED, fields["position"], np.nan)
        body = np.where(frame == FRAME_BODY, to_world(fields["q"], fields["velocity"]), np.nan)
        fields["velocity"] = np.where(frame == FRAME_NED, fields["velocity"], body)
    return Samples(odometry.time_s, fields)
