"""The topic, ROS type and bytes of each message in `flight.messages`.

The nodes publish and subscribe in serialised form, and the simulator writes the same bytes to its
bags, so this is the only place where messages are converted.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..control.rotations import rotate
from ..control.signals import Reference, State
from ..flight import messages as m
from ..flight import rows
from ..flight.mission import GeoPoint
from . import cdr
from .layouts import Layout

BAG_FORMAT_VERSION = 1
PREFIX = "adaptive_autopilot"

_FRAME_NED = 1
_FRAME_BODY = 3
_ARMED = 2
_DISARMED = 1
_COMPANION_COMPONENT = 191
_NAN3 = (math.nan, math.nan, math.nan)
_LEVEL_FLAGS = {"position": "position", "rates": "body_rate", "torque": "thrust_and_torque"}


@dataclass(frozen=True)
class Channel:
    topic: str
    """Relative to the vehicle's namespace."""
    type_name: str
    encode: Callable[[Any], bytes]
    decode: Callable[[bytes], m.Message] | None = None
    layout: Layout | None = None
    """Set for px4_msgs types."""
    columns: tuple[str, ...] = ()
    """Set for rows of numbers."""
    latched: bool = False
    """Delivered reliably, to late subscribers too."""

    @property
    def definition(self) -> str | None:
        """The .msg text, for the types that ROS does not ship."""
        return self.layout.definition() if self.layout else None


def channels(
    layouts: Mapping[str, Layout], suffixes: bool = True
) -> dict[type[m.Message], Channel]:
    """Return each message's channel. Without `suffixes` topics lack `_vN`, as under Zenoh."""
    table = _own_channels()
    for kind, (direction, name, encode, decode) in _PX4.items():
        layout = layouts[name]
        topic = layout.topic if suffixes else layout.topic.removesuffix(f"_v{layout.version}")
        table[kind] = Channel(
            f"fmu/{direction}/{topic}",
            layout.type_name,
            lambda message, layout=layout, encode=encode: encode(layout, message),  # type: ignore[misc]
            lambda data, layout=layout, decode=decode: decode(layout, data),  # type: ignore[misc]
            layout,
        )
    return table


def _own_channels() -> dict[type[m.Message], Channel]:
    def row(
        topic: str,
        columns: tuple[str, ...],
        write: Callable[[Any], list[float]],
        read: Callable[[rows.Row], m.Message] | None = None,
    ) -> Channel:
        return Channel(
            f"{PREFIX}/{topic}",
            "std_msgs/msg/Float64MultiArray",
            lambda message: cdr.pack_row(write(message)),
            (lambda data: read(cdr.unpack_row(data, len(columns)))) if read else None,
            columns=columns,
        )

    text = "std_msgs/msg/String"
    return {
        m.Directive: row(
            "reference", rows.DIRECTIVE_COLUMNS, rows.directive_row, rows.read_directive
        ),
        m.PositionOutput: row(
            "position_loop", rows.POSITION_COLUMNS, rows.position_row, rows.read_position
        ),
        m.AttitudeOutput: row(
            "attitude_loop", rows.ATTITUDE_COLUMNS, rows.attitude_row, rows.read_attitude
        ),
        m.Truth: row("truth", rows.TRUTH_COLUMNS, rows.truth_row),
        m.Gains: Channel(
            f"{PREFIX}/gains",
            "sensor_msgs/msg/JointState",
            lambda gains: cdr.pack_named_values(gains.stamp_us, gains.names, gains.values),
        ),
        m.Event: Channel(f"{PREFIX}/events", text, _encode_event, _decode_event, latched=True),
        m.ParametersInForce: Channel(
            f"{PREFIX}/parameters", text, _encode_parameters, latched=True
        ),
    }


def _encode_event(event: m.Event) -> bytes:
    fields = {"name": event.name, "detail": event.detail, "severity": event.severity}
    return cdr.pack_text(json.dumps(fields))


def _decode_event(data: bytes) -> m.Event:
    fields = json.loads(cdr.unpack_text(data))
    return m.Event(fields["name"], fields["detail"], fields["severity"])


def _encode_parameters(message: m.ParametersInForce) -> bytes:
    fields = {
        "format_version": BAG_FORMAT_VERSION,
        "node": message.node,
        "revision": message.revision,
        "parameters": message.values,
        "columns": {c.topic: c.columns for c in _own_channels().values() if c.columns},
    }
    return cdr.pack_text(json.dumps(fields))


# Messages to PX4 carry timestamp 0, which makes it stamp them on arrival.


def _encode_odometry(layout: Layout, message: m.Odometry) -> bytes:
    state = message.state
    return layout.pack(
        timestamp=message.stamp_us,
        timestamp_sample=message.stamp_us,
        pose_frame=_FRAME_NED,
        position=state.position,
        q=state.attitude,
        velocity_frame=_FRAME_NED,
        velocity=state.velocity,
        angular_velocity=state.rates,
        reset_counter=message.reset_counter,
    )


def _decode_odometry(layout: Layout, data: bytes) -> m.Odometry:
    """A state in a frame that cannot be turned into NED comes out as NaN."""
    flat, at = layout.struct.unpack_from(data), layout.index
    p, q, v, w = at["position"], at["q"], at["velocity"], at["angular_velocity"]
    position = flat[p : p + 3] if flat[at["pose_frame"]] == _FRAME_NED else _NAN3
    attitude: Any = flat[q : q + 4]
    velocity: Any = flat[v : v + 3]
    frame = flat[at["velocity_frame"]]
    if frame != _FRAME_NED:
        velocity = rotate(attitude, velocity) if frame == _FRAME_BODY else _NAN3
    state = State(position, velocity, attitude, flat[w : w + 3])
    return m.Odometry(flat[at["timestamp_sample"]], state, flat[at["reset_counter"]])


def _encode_status(layout: Layout, status: m.Status) -> bytes:
    return layout.pack(
        arming_state=_ARMED if status.armed else _DISARMED,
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
        fields["arming_state"] == _ARMED,
        fields["nav_state"],
        fields["nav_state_user_intention"],
        fields["failsafe"],
        fields["pre_flight_checks_pass"],
        fields["takeoff_time"] > 0,
        fields["system_id"],
    )


def _encode_frame(layout: Layout, frame: m.LocalFrame) -> bytes:
    origin = frame.origin or GeoPoint(math.nan, math.nan, math.nan)
    return layout.pack(
        **dict.fromkeys(("xy_valid", "z_valid", "v_xy_valid", "v_z_valid"), frame.valid),
        **dict.fromkeys(("xy_global", "z_global"), frame.origin is not None),
        **dict.fromkeys(("x", "y", "z", "vx", "vy", "vz", "heading"), math.nan),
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


def _encode_trajectory(layout: Layout, message: m.TrajectorySetpoint) -> bytes:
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
_PX4: dict[type[m.Message], _Codec] = {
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
}
