"""Decode many px4_msgs payloads at once, with the bag's definition or without one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from ..parameters.schema import RELEASES
from ..px4.layouts import MESSAGES, Layout, layouts
from .table import Array, Bytes
from .topic import Topic

_Fields = Sequence[tuple[str, str]]  # (type, name)
_Offsets = dict[str, tuple[str, int, int]]  # the type, the count and the offset, by name

_STAMPS = "uint64 timestamp\nuint64 timestamp_sample\n"
_ATTITUDE_SETPOINT = "float32 yaw_sp_move_rate\nfloat32[4] q_d\nfloat32[3] thrust_body\n"
_RESET_FLAGS = "bool reset_integral\nbool fw_control_yaw_wheel"
# Messages that are only ever read from logs, in each form that they have had since PX4 1.14.
_LOGGED_ONLY = {
    "ActuatorMotors": [_STAMPS + "uint16 reversible_flags\nfloat32[12] control"],
    "SensorCombined": [
        "uint64 timestamp\nfloat32[3] gyro_rad\nuint32 gyro_integral_dt\n"
        "int32 accelerometer_timestamp_relative\nfloat32[3] accelerometer_m_s2\n"
        "uint32 accelerometer_integral_dt\nuint8 accelerometer_clipping\nuint8 gyro_clipping\n"
        "uint8 accel_calibration_count\nuint8 gyro_calibration_count"
    ],
    "VehicleAngularVelocity": [_STAMPS + "float32[3] xyz\nfloat32[3] xyz_derivative"],
    "VehicleAttitude": [
        _STAMPS + "float32[4] q\nfloat32[4] delta_q_reset\nuint8 quat_reset_counter"
    ],
    "VehicleAttitudeSetpoint": [
        "uint64 timestamp\nfloat32[3] euler\n" + _ATTITUDE_SETPOINT + _RESET_FLAGS,
        "uint64 timestamp\n" + _ATTITUDE_SETPOINT + _RESET_FLAGS,
        "uint64 timestamp\n" + _ATTITUDE_SETPOINT,
    ],
    "VehicleLocalPositionSetpoint": [
        "uint64 timestamp\n"
        + "".join(f"float32 {name}\n" for name in ("x", "y", "z", "vx", "vy", "vz"))
        + "float32[3] acceleration\nfloat32[3] thrust\nfloat32 yaw\nfloat32 yawspeed"
    ],
}
_PRIMITIVE = re.compile(r"(bool|byte|char|u?int(?:8|16|32|64)|float(?:32|64))(?:\[(\d{1,4})\])?")
_HEADER_BYTES = 4
_MOTION = ("x", "y", "z", "vx", "vy", "vz", "position", "velocity", "angular_velocity", "xyz")
_LARGEST_MOTION = 1e8
_MOST_IMPLAUSIBLE_SHARE = 0.1
_JUDGED_MESSAGES = 500


class MisfitError(ValueError):
    """The bytes are not what their layout says. The message completes "Messages on TOPIC ..."."""


def decode_px4(topic: Topic, payloads: bytes | bytearray, size: int) -> dict[str, Array]:
    """Return each field of the concatenated payloads, which are `size` bytes each.

    A recorder embeds the definition of the px4_msgs that it has, which need not be the firmware's.
    """
    misfit = "fit no layout of PX4 1.14 to 1.18"
    offsets = None
    if topic.definition_format == "ros2msg" and topic.definition:
        misfit = "fit neither the bag's own definition nor a layout of PX4 1.14 to 1.18"
        fields = _parse(topic.definition)
        offsets = _offsets(fields)
        if len(offsets) == len(fields) and not _fits(offsets, size):
            offsets = None
    elif not _known_forms(topic.type_name):
        return {}
    if offsets is None:
        offsets = _likely_offsets(topic, size)
    if offsets is None:
        raise MisfitError(f"of {size} bytes {misfit}")
    decoded = {}
    for name, (kind, count, offset) in offsets.items():
        dtype = _dtype(kind).newbyteorder("<" if payloads[1] & 1 else ">")
        if offset + count * dtype.itemsize <= size:
            shape, strides = (len(payloads) // size, count), (size, dtype.itemsize)
            values = np.ndarray(shape, dtype, payloads, offset, strides)
            if _is_implausible(name, kind, values[:: len(values) // _JUDGED_MESSAGES + 1]):
                raise MisfitError(f"do not fit the layout assumed for them: {name} is implausible")
            decoded[name] = values[:, 0] if count == 1 else values
    return decoded


def field_views(layout: Layout, table: Bytes) -> dict[str, Array]:
    """Return each field of a table of payloads, with a column for each of its elements."""
    views: dict[str, Array] = {}
    for name, (kind, count, offset) in _offsets(layout.fields).items():
        dtype = _dtype(kind).newbyteorder("<")
        strides = (table.shape[1], dtype.itemsize)
        views[name] = np.ndarray((len(table), count), dtype, table.data, offset, strides)
    return views


def _is_implausible(name: str, kind: str, values: Array) -> bool:
    """Two layouts may have one size. Read by the wrong one, these fields give it away."""
    if kind == "bool":
        wrong = values > 1
    elif name in ("q", "q_d"):
        size = np.linalg.norm(values.astype(np.float64), axis=1)
        wrong = (np.abs(size - 1) > 0.1) & (size != 0)
    elif name in _MOTION:
        wrong = np.isfinite(values) & (np.abs(values) > _LARGEST_MOTION)
    else:
        return False
    return bool(wrong.size and wrong.mean() > _MOST_IMPLAUSIBLE_SHARE)


def _likely_offsets(topic: Topic, size: int) -> _Offsets | None:
    """Narrow the releases down by size and topic suffix; keep the fields that those agree on."""
    fitting = [entry for entry in _known_forms(topic.type_name) if _fits(entry[1], size)]
    suffix = re.search(r"_v(\d{1,3})$", topic.name)
    named = [entry for entry in fitting if entry[0] == (int(suffix[1]) if suffix else 0)]
    forms = [form for _, form in named or fitting]
    if not forms:
        return None
    return {k: v for k, v in forms[0].items() if all(form.get(k) == v for form in forms)}


@cache
def _known_forms(type_name: str) -> list[tuple[int, _Offsets]]:
    """Return each form of a message with its version."""
    message = type_name.rpartition("/")[2]
    if message in MESSAGES:
        releases = (layouts(release)[message] for release in RELEASES)
        return [(layout.version, _offsets(layout.fields)) for layout in releases]
    return [(0, _offsets(_parse(text))) for text in _LOGGED_ONLY.get(message, ())]


def _parse(definition: str) -> _Fields:
    lines = (line.partition("#")[0] for line in definition.partition("\n===")[0].splitlines())
    words = (line.split() for line in lines if not re.match(r"\s*\S+\s+\w+\s*=", line))
    return [(entry[0], entry[1]) for entry in words if len(entry) >= 2]


def _offsets(fields: _Fields) -> _Offsets:
    """Place the fields, up to the first that has no fixed size."""
    offsets, at = {}, 0
    for type_name, name in fields:
        match = _PRIMITIVE.fullmatch(type_name)
        if not match:
            break
        count, width = int(match[2] or 1), _dtype(match[1]).itemsize
        at += -at % width
        offsets[name] = (match[1], count, _HEADER_BYTES + at)
        at += count * width
    return offsets


@cache
def _dtype(kind: str) -> np.dtype[np.generic]:
    return np.dtype("uint8" if kind in ("bool", "byte", "char") else kind)


def _fits(form: _Offsets, size: int) -> bool:
    """Publishers may pad a payload to a multiple of four bytes."""
    ends = (offset + count * _dtype(kind).itemsize for kind, count, offset in form.values())
    return 0 <= size - max(ends, default=0) < 4
