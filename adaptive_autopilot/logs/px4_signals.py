"""Which PX4 topic and fields feed each signal of a flight, and each column of its table."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..px4.layouts import FRAME_BODY, FRAME_NED
from .attitude import euler_angles, to_world
from .samples import Samples
from .table import Array, Series

Topics = Mapping[str, Samples]
"""By uORB name: without namespace, direction or version suffix."""

_Source = tuple[str, ...]  # a topic, then its fields
_XYZ, _VELOCITY = ("x", "y", "z"), ("vx", "vy", "vz")
_GYROS = [
    ("vehicle_angular_velocity", "xyz"),
    ("vehicle_odometry", "angular_velocity"),
    ("vehicle_attitude", "rollspeed", "pitchspeed", "yawspeed"),
    ("sensor_combined", "gyro_rad"),
]
# The first source that the log has wins.
_COLUMNS: dict[str, list[_Source]] = {
    "position": [("vehicle_local_position", *_XYZ), ("vehicle_odometry", "position")],
    "velocity": [("vehicle_local_position", *_VELOCITY), ("vehicle_odometry", "velocity")],
    "attitude": [("vehicle_attitude", "q"), ("vehicle_odometry", "q")],
    "yaw": [("vehicle_local_position", "heading")],
    "rates": _GYROS,
    "position_setpoint": [
        ("vehicle_local_position_setpoint", *_XYZ),
        ("trajectory_setpoint", "position"),
    ],
    "velocity_setpoint": [
        ("vehicle_local_position_setpoint", *_VELOCITY),
        ("trajectory_setpoint", "velocity"),
    ],
    "yaw_setpoint": [("vehicle_local_position_setpoint", "yaw"), ("trajectory_setpoint", "yaw")],
    "attitude_setpoint": [("vehicle_attitude_setpoint", "q_d")],
    "rates_setpoint": [("vehicle_rates_setpoint", "roll", "pitch", "yaw")],
    "thrust": [
        ("vehicle_thrust_setpoint", "xyz"),
        ("vehicle_rates_setpoint", "thrust_body"),
        ("vehicle_attitude_setpoint", "thrust_body"),
    ],
    "torque": [("vehicle_torque_setpoint", "xyz")],
    "motors": [("actuator_motors", "control")],
}
_OTHERS: dict[str, list[_Source]] = {
    "specific_force": [("sensor_combined", "accelerometer_m_s2")],
    "reference_velocity": [
        ("trajectory_setpoint", "velocity"),
        ("trajectory_setpoint", *_VELOCITY),
    ],
    "reference_acceleration": [("trajectory_setpoint", "acceleration")],
    "controls": [("actuator_controls_0", "control")],  # torque and thrust, up to PX4 1.13
    "true_position": [("vehicle_local_position_groundtruth", *_XYZ)],
    "cell_voltage": [("battery_status", "voltage_v", "cell_count")],
    "gps": [
        (topic, "fix_type", "eph", "satellites_used")
        for topic in ("vehicle_gps_position", "sensor_gps")
    ],
    "test_ratios": [
        ("estimator_status", heading, "vel_test_ratio", "pos_test_ratio", "hgt_test_ratio")
        for heading in ("hdg_test_ratio", "mag_test_ratio")
    ],
    "resets": [
        ("vehicle_local_position", "xy_reset_counter", "z_reset_counter", "heading_reset_counter"),
        ("vehicle_odometry", "reset_counter"),
    ],
    "probe": [("autotune_attitude_control_status", "rate_sp")],
    # Up to PX4 1.13 the sticks were named for the direction in which they move the vehicle.
    "roll_stick": [("manual_control_setpoint", "roll"), ("manual_control_setpoint", "y")],
    "pitch_stick": [("manual_control_setpoint", "pitch"), ("manual_control_setpoint", "x")],
    "yaw_stick": [("manual_control_setpoint", "yaw"), ("manual_control_setpoint", "r")],
    "height_stick": [("manual_control_setpoint", "throttle"), ("manual_control_setpoint", "z")],
}
_SCALARS = ("yaw", "yaw_setpoint", "roll_stick", "pitch_stick", "yaw_stick", "height_stick")
_WIDTHS = {"attitude": 4, "attitude_setpoint": 4}
_ANY_WIDTH = ("motors", "controls", "cell_voltage", "test_ratios", "resets")
STATE_TOPICS = tuple(
    dict.fromkeys(each[0] for name in ("rates", "attitude", "position") for each in _COLUMNS[name])
)
TOPICS = frozenset(
    {"vehicle_status", "vehicle_land_detected", "failsafe_flags", "vehicle_imu_status"}
    | {source[0] for sources in (_COLUMNS | _OTHERS).values() for source in sources}
)


def px4_signals(topics: Topics) -> dict[str, Series]:
    """Return every signal that the topics hold, each at the times of its own samples."""
    topics = dict(topics)
    if "vehicle_odometry" in topics:
        topics["vehicle_odometry"] = odometry_in_ned(topics["vehicle_odometry"])
    signals = {}
    for name, sources in (_COLUMNS | _OTHERS).items():
        if found := next(filter(None, (_series(topics, name, each) for each in sources)), None):
            signals[name] = found
    if gyros := list(filter(None, (_series(topics, "gyro", each) for each in _GYROS))):
        signals["gyro"] = max(gyros, key=lambda gyro: len(gyro.time_s))
    for name in signals.keys() & _WIDTHS:
        signals[name] = Series(signals[name].time_s, euler_angles(signals[name].values))
    if attitude := signals.get("attitude"):
        signals["yaw"] = Series(attitude.time_s, attitude.values[:, 2])
    if thrust := signals.get("thrust"):
        signals["thrust"] = Series(thrust.time_s, np.linalg.norm(thrust.values, axis=1))
    if motors := signals.get("motors"):
        used = np.isfinite(motors.values).any(axis=0)
        signals["motors"] = Series(motors.time_s, motors.values[:, used])
    if controls := signals.get("controls"):
        signals["controls"] = Series(controls.time_s, controls.values[:, :4])
    if battery := signals.get("cell_voltage"):
        volts, cells = battery.values.T
        signals["cell_voltage"] = Series(battery.time_s, volts / np.where(cells > 0, cells, np.nan))
    return signals | _imu_health(topics)


def px4_columns(signals: Mapping[str, Series], time_s: Array) -> dict[str, Array]:
    """Return the table's columns, with the newest value at each time."""
    columns = {}
    for name in _COLUMNS:
        if name in signals:
            samples = Samples(signals[name].time_s, {name: signals[name].values})
            columns[name] = samples.take(name, samples.latest(time_s))
    return {name: values for name, values in columns.items() if np.isfinite(values).any()}


def held(topics: Topics, topic: str, field: str, time_s: Array) -> Array | None:
    """Return the newest value of a field that is sent when it changes, or None if there is none."""
    samples = topics.get(topic)
    if samples is None or field not in samples.fields:
        return None
    return samples.take(field, samples.latest(time_s, np.inf))


def odometry_in_ned(odometry: Samples) -> Samples:
    """Turn body-frame velocities into NED, and blank what is in any other frame."""
    fields = dict(odometry.fields)
    if fields.keys() >= {"pose_frame", "velocity_frame", "position", "velocity", "q"}:
        pose, frame = fields["pose_frame"][:, None], fields["velocity_frame"][:, None]
        fields["position"] = np.where(pose == FRAME_NED, fields["position"], np.nan)
        body = np.where(frame == FRAME_BODY, to_world(fields["q"], fields["velocity"]), np.nan)
        fields["velocity"] = np.where(frame == FRAME_NED, fields["velocity"], body)
    return Samples(odometry.time_s, fields)


def _series(topics: Topics, name: str, source: _Source) -> Series | None:
    samples, fields = topics.get(source[0]), source[1:]
    if samples is None or not samples.fields.keys() >= set(fields):
        return None
    values = np.column_stack([samples.fields[field] for field in fields]).astype(np.float64)
    values[np.isinf(values)] = np.nan
    width = 1 if name in _SCALARS else _WIDTHS.get(name, 3)
    if (values.shape[1] != width and name not in _ANY_WIDTH) or np.isnan(values).all():
        return None
    return Series(samples.time_s, values[:, 0] if name in _SCALARS else values)


def _imu_health(topics: Topics) -> dict[str, Series]:
    """Return PX4's vibration metric, and how many samples clipped at each time."""
    signals = {}
    status, imu = topics.get("vehicle_imu_status"), topics.get("sensor_combined")
    # Before the coning metric got this name, in 1.13, vibration was logged in other units.
    if status and status.fields.keys() >= {"accel_vibration_metric", "delta_angle_coning_metric"}:
        level = status.fields["accel_vibration_metric"].astype(np.float64)
        signals["vibration"] = Series(status.time_s, level)
    if imu and "accelerometer_clipping" in imu.fields:
        clipped = (imu.fields["accelerometer_clipping"] != 0).astype(np.float64)
        signals["clipping"] = Series(imu.time_s, clipped)
    elif status and "accel_clipping" in status.fields:
        total = np.column_stack([status.fields["accel_clipping"]]).sum(axis=1).astype(np.float64)
        signals["clipping"] = Series(status.time_s, np.diff(total, prepend=total[0]).clip(0))
    return signals
