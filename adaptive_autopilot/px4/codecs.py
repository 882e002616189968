"""Between PX4's messages and this package's. Those to PX4 carry timestamp 0: it stamps them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from .. import messages as m
from ..control.cascade.signals import Reference, State
from ..control.maths.rotations import rotate, yaw_of
from ..messages import GeoPoint
from .layouts import ARMED, DISARMED, FRAME_BODY, FRAME_NED, Layout

_COMPANION_COMPONENT = 191
_NAN3 = (math.nan, math.nan, math.nan)
_LEVEL_FLAGS = {"position": "position", "rates": "body_rate", "torque": "thrust_and_torque"}


def _encode_odometry(layout: Layout, message: m.Odometry) -> bytes:
    state = message.state
    return layout.pack(
        timestamp=message.stamp_us,
        timestamp_sample=message.stamp_us,
        pose_frame=FRAME_NED,
        position=state.position,
        q=state.attitude,
        velocity_frame=FRAME_NED,
        velocity=state.velocity,
        angular_velocity=state.rates,
        reset_counter=message.reset_counter,
    )


def _decode_odometry(layout: Layout, data: bytes) -> m.Odometry:
    """A state in a frame that cannot be turned into NED comes out as NaN."""
    flat, at = layout.struct.unpack_from(data), layout.index
    p, q, v, w = at["position"], at["q"], at["velocity"], at["angular_velocity"]
    position = flat[p : p + 3] if flat[at["pose_frame"]] == FRAME_NED else _NAN3
    attitude: Any = flat[q : q + 4]
    velocity: Any = flat[v : v + 3]
    frame = flat[at["velocity_frame"]]
    if frame != FRAME_NED:
        velocity = rotate(attitude, velocity) if frame == FRAME_BODY else _NAN3
    state = State(position, velocity, attitude, flat[w : w + 3])
    return m.Odometry(flat[at["timestamp_sample"]], state, flat[at["reset_counter"]])


def sample_stamp_us(odometry: bytes) -> int:
    """Return `timestamp_sample`, which has the same place in every release."""
    return int.from_bytes(odometry[12:20], "little")


def _encode_status(layout: Layout, status: m.Status) -> bytes:
    return layout.pack(
        arming_state=ARMED if status.armed else DISARMED,
        nav_state=status.nav_state,
        nav_state_user_intention=status.intended_nav_state,
        failsafe=status.failsafe,
        pre_flight_checks_pass=status.checks_pass,
        takeoff_time=int(status.has_taken_off),
        system_id=status.system_id,
        component_id=1,
    )


def _decode_status(layout: Layout, data: bytes) -> m.Status:
    fields = layout.unpack(data)
    return m.Status(
        fields["arming_state"] == ARMED,
        fields["nav_state"],
        fields["nav_state_user_intention"],
        fields["failsafe"],
        fields["pre_flight_checks_pass"],
        fields["takeoff_time"] > 0,
        fields["system_id"],
    )


def _encode_frame(layout: Layout, frame: m.LocalFrame) -> bytes:
    origin = frame.origin or GeoPoint(math.nan, math.nan, math.nan)
    names, sample = ("x", "y", "z", "vx", "vy", "vz", "heading"), frame.sample
    motion: dict[str, float] = dict.fromkeys(names, math.nan)
    if sample is not None:
        state = sample.state
        values = (*state.position, *state.velocity, yaw_of(state.attitude))
        motion = dict(zip(names, values, strict=True))
        motion |= dict.fromkeys(("timestamp", "timestamp_sample"), sample.stamp_us)
        motion |= dict.fromkeys(("xy_reset_counter", "z_reset_counter"), sample.reset_counter)
    return layout.pack(
        **dict.fromkeys(("xy_valid", "z_valid", "v_xy_valid", "v_z_valid"), frame.valid),
        **dict.fromkeys(("xy_global", "z_global"), frame.origin is not None),
        **motion,
        ref_lat=origin.latitude_deg,
        ref_lon=origin.longitude_deg,
        ref_alt=origin.altitude_amsl_m,
    )


def _decode_frame(layout: Layout, data: bytes) -> m.LocalFrame:
    flat, at = layout.struct.unpack_from(data), layout.index
    valid = all(flat[at[name]] for name in ("xy_valid", "z_valid", "v_xy_valid", "v_z_valid"))
    if not (flat[at["xy_global"]] and flat[at["z_global"]]):
        return m.LocalFrame(valid, None)
    origin = GeoPoint(flat[at["ref_lat"]], flat[at["ref_lon"]], flat[at["ref_alt"]])
    return m.LocalFrame(valid, origin)


def _decode_ack(layout: Layout, data: bytes) -> m.CommandAck:
    fields = layout.unpack(data)
    return m.CommandAck(fields["command"], fields["result"])


def _decode_heartbeat(layout: Layout, data: bytes) -> m.Heartbeat:
    fields = layout.unpack(data)
    return m.Heartbeat(next((k for k, flag in _LEVEL_FLAGS.items() if fields.get(flag)), "other"))


def _decode_user_heartbeat(layout: Layout, data: bytes) -> m.UserHeartbeat:
    """PX4 takes the first flag that is set."""
    flags = (name for name, value in layout.unpack(data).items() if value is True)
    return m.UserHeartbeat(next(flags, ""))


def _encode_trajectory(layout: Layout, message: m.TrajectorySetpoint | m.UserSetpoint) -> bytes:
    reference = message.reference
    return layout.pack(
        position=reference.position,
        velocity=reference.velocity,
        acceleration=reference.acceleration,
        jerk=_NAN3,
        yaw=reference.yaw,
        yawspeed=reference.yaw_rate,
    )


def _decode_trajectory(layout: Layout, data: bytes) -> m.TrajectorySetpoint:
    fields = layout.unpack(data)
    names = ("position", "velocity", "acceleration", "yaw", "yawspeed")
    return m.TrajectorySetpoint(Reference(*(fields[name] for name in names)))


def _encode_rates(layout: Layout, message: m.RatesSetpoint) -> bytes:
    roll, pitch, yaw = message.rates
    return layout.pack(roll=roll, pitch=pitch, yaw=yaw, thrust_body=(0.0, 0.0, -message.thrust))


def _decode_rates(layout: Layout, data: bytes) -> m.RatesSetpoint:
    fields = layout.unpack(data)
    rates = (fields["roll"], fields["pitch"], fields["yaw"])
    return m.RatesSetpoint(rates, -fields["thrust_body"][2])


def _encode_command(layout: Layout, message: m.Command) -> bytes:
    first, second, third = message.parameters
    return layout.pack(
        command=message.command,
        param1=first,
        param2=second,
        param3=third,
        target_system=message.system_id,
        target_component=1,
        source_system=message.system_id,
        source_component=_COMPANION_COMPONENT,
        from_external=True,
    )


def _decode_command(layout: Layout, data: bytes) -> m.Command:
    fields = layout.unpack(data)
    parameters = (fields["param1"], fields["param2"], fields["param3"])
    return m.Command(fields["command"], parameters, fields["target_system"])


_Codec = tuple[str, str, Callable[[Layout, Any], bytes], Callable[[Layout, bytes], m.Message]]
# The direction, px4_msgs type, encoder and decoder of each.
CODECS: dict[type[m.Message], _Codec] = {
    m.Odometry: ("out", "VehicleOdometry", _encode_odometry, _decode_odometry),
    m.Status: ("out", "VehicleStatus", _encode_status, _decode_status),
    m.LocalFrame: ("out", "VehicleLocalPosition", _encode_frame, _decode_frame),
    m.LandDetected: (
        "out",
        "VehicleLandDetected",
        lambda layout, message: layout.pack(landed=message.landed),
        lambda layout, data: m.LandDetected(layout.unpack(data)["landed"]),
    ),
    m.CommandAck: (
        "out",
        "VehicleCommandAck",
        lambda layout, ack: layout.pack(command=ack.command, result=ack.result),
        _decode_ack,
    ),
    m.Heartbeat: (
        "in",
        "OffboardControlMode",
        lambda layout, message: layout.pack(**{_LEVEL_FLAGS[message.level]: True}),
        _decode_heartbeat,
    ),
    m.TrajectorySetpoint: ("in", "TrajectorySetpoint", _encode_trajectory, _decode_trajectory),
    m.RatesSetpoint: ("in", "VehicleRatesSetpoint", _encode_rates, _decode_rates),
    m.ThrustSetpoint: (
        "in",
        "VehicleThrustSetpoint",
        lambda layout, message: layout.pack(xyz=(0.0, 0.0, -message.thrust)),
        lambda layout, data: m.ThrustSetpoint(-layout.unpack(data)["xyz"][2]),
    ),
    m.TorqueSetpoint: (
        "in",
        "VehicleTorqueSetpoint",
        lambda layout, message: layout.pack(xyz=message.torque),
        lambda layout, data: m.TorqueSetpoint(layout.unpack(data)["xyz"]),
    ),
    m.Command: ("in", "VehicleCommand", _encode_command, _decode_command),
    m.UserHeartbeat: (
        "user",
        "OffboardControlMode",
        lambda layout, message: layout.pack(**{message.level: True}),
        _decode_user_heartbeat,
    ),
    m.UserSetpoint: (
        "user",
        "TrajectorySetpoint",
        _encode_trajectory,
        lambda layout, data: m.UserSetpoint(_decode_trajectory(layout, data).reference),
    ),
}
