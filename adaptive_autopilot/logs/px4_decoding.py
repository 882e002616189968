"""Decode many px4_msgs payloads at once, with the bag's definition or without one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from ..parameters.schema import RELEASES
from ..px4.layouts import MESSAGES, layouts
from .table import Array
from .topic import Topic

_Fields = Sequence[tuple[str, str]]  # (type, name)
_Offsets = dict[str, tuple[str, int, int]]  # numpy's type, the count and the offset, by name

_STAMPS = "uint64 timestamp\nuint64 timestamp_sample\n"
_ATTITUDE_SETPOINT = "float32 yaw_sp_move_rate\nfloat32[4] q_d\nfloat32[3] thrust_body\n"
_RESET_FLAGS = "bool reset_integral\nbool fw_control_yaw_wheel"
# Messages that are only ever read from logs, in each form that they have had since PX4 1.14.
# Where there is one form, its leading fields are enough.
_LOGGED_ONLY = {
    "ActuatorMotors": [_STAMPS + "uint16 reversible_flags\nfloat32[12] control"],
    "SensorCombined": ["uint64 timestamp\nfloat32[3] gyro_rad"],
    "VehicleAngularVelocity": [_STAMPS + "float32[3] xyz"],
    "VehicleAttitude": [_STAMPS + "float32[4] q"],
    "VehicleAttitudeSetpoint": [
        "uint64 timestamp\nfloat32[3] euler\n" + _ATTITUDE_SETPOINT + _RESET_FLAGS,
        "uint64 timestamp\n" + _ATTITUDE_SETPOINT + _RESET_FLAGS,
        "uint64 timestamp\n" + _ATTITUDE_SETPOINT,
    ],
    "VehicleLocalPositionSetpoint": [
        "uint64 timestamp\n"
        + "".join(f"float32 {name}\n" for name in ("x", "y", "z", "vx", "vy", "vz"))
        + "float32[3] acceleration\nfloat32[3] thrust\nfloat32 yaw"
    ],
}
_PRIMITIVE = re.compile(r"(bool|byte|char|u?int(?:8|16|32|64)|float(?:32|64))(?:\[(\d{1,4})\])?")
_HEADER_BYTES = 4


def decode_px4(topic: Topic, payloads: bytes | bytearray, size: int) -> dict[str, Array]:
    """Return each field of the concatenated payloads, which are `size` bytes each."""
    if topic.definition_format == "ros2msg" and topic.definition:
        offsets = _offsets(_parse(topic.definition))
    else:
        offsets = _likely_offsets(topic, size)
    fields = {}
    for name, (kind, count, offset) in offsets.items():
        dtype = np.dtype(kind).newbyteorder("<" if payloads[1] & 1 else ">")
        if offset + count * dtype.itemsize <= size:
            shape, strides = (len(payloads) // size, count), (size, dtype.itemsize)
            values = np.ndarray(shape, dtype, payloads, offset, strides)
            fields[name] = values[:, 0] if count == 1 else values
    return fields


def _likely_offsets(topic: Topic, size: int) -> _Offsets:
    """Narrow the releases down by size and topic suffix; keep the fields that those agree on."""
    known = _known_forms(topic.type_name.rpartition("/")[2])
    # Publishers may pad a payload to a multiple of four bytes.
    fitting = [(version, form) for version, form in known if 0 <= size - _size(form) < 4]
    suffix = re.search(r"_v(\d{1,3})$", topic.name)
    named = [entry for entry in fitting if entry[0] == (int(suffix[1]) if suffix else 0)]
    forms = [form for _, form in named or fitting or known]
    first = forms[0] if forms else {}
    return {k: v for k, v in first.items() if all(form.get(k) == v for form in forms)}


@cache
def _known_forms(message: str) -> list[tuple[int, _Offsets]]:
    """Return each form of a message with its version."""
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
        kind = "uint8" if match[1] in ("bool", "byte", "char") else match[1]
        count, width = int(match[2] or 1), np.dtype(kind).itemsize
        at += -at % width
        offsets[name] = (kind, count, _HEADER_BYTES + at)
        at += count * width
    return offsets


def _size(form: _Offsets) -> int:
    return max(offset + count * np.dtype(kind).itemsize for kind, count, offset in form.values())
