"""Recognise and decode the topics of MAVROS in a bag."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from .mavros_frames import IMU, OWN, TOPICS
from .px4_decoding import MisfitError
from .samples import Samples
from .table import Array

_HEADER, _VECTOR = "std_msgs/Header header\n", "geometry_msgs/Vector3"
_DEFINITIONS = {
    "State": "bool connected\nbool armed\nbool guided\nbool manual\nstring mode\nuint8 status",
    "ExtendedState": "uint8 vtol_state\nuint8 landed_state",
    "PositionTarget": (
        "uint8 coordinate_frame\nuint16 type_mask\ngeometry_msgs/Point position\n"
        f"{_VECTOR} velocity\n{_VECTOR} acceleration\nfloat32 yaw\nfloat32 yaw_rate"
    ),
    "AttitudeTarget": (
        f"uint8 type_mask\ngeometry_msgs/Quaternion orientation\n{_VECTOR} body_rate\n"
        "float32 thrust"
    ),
}
_NAME = re.compile(rf"(.*?)(/mavros)?/({'|'.join(TOPICS)})", re.DOTALL)
_COMMANDS = "trajectory_setpoint"  # which a script may send on one topic after another


def mavros_name(topic: str, type_name: str) -> tuple[str, str] | None:
    """Return the vehicle's namespace and the topic's own name, if it is one that is read."""
    match = _NAME.fullmatch(topic)
    if not match or TOPICS[match[3]][0] != type_name:
        return None
    # Any IMU's driver uses these names, so they count only beside topics that are surely MAVROS's.
    return match[1], match[3] if match[2] or type_name != IMU else f"?{match[3]}"


def mavros_topics(
    batches: Mapping[str, Sequence[tuple[Array, bytearray, int]]],
    left_out: Callable[[str, str], None],
) -> dict[str, Samples]:
    """`batches` holds one vehicle's times, joined payloads and their size, by `mavros_name`."""
    unsure = {name[1:]: parts for name, parts in batches.items() if name.startswith("?")}
    if len(unsure) == len(batches):
        return {}
    batches, topics = unsure | dict(batches), dict[str, Samples]()
    for name, (type_name, convert) in TOPICS.items():
        if name not in batches:
            continue
        try:
            time_s, messages = _decode(type_name, batches[name])
        except MisfitError as error:
            left_out(name, str(error))
            continue
        for topic, fields in convert(messages).items():
            samples = Samples(time_s, fields)
            merges = topic == _COMMANDS and topic in topics
            topics[topic] = _merged(topics[topic], samples) if merges else samples
    return topics


def _decode(
    type_name: str, parts: Sequence[tuple[Array, bytearray, int]]
) -> tuple[Array, list[Any]]:
    read = _typestore().deserialize_cdr
    try:
        messages = [
            read(bytes(payloads[at : at + size]), type_name)
            for _, payloads, size in parts
            for at in range(0, len(payloads), size)
        ]
    except Exception as error:  # rosbags asserts the length, and lets struct's errors through
        raise MisfitError(f"do not fit the layout of {type_name}") from error
    time_s = np.concatenate([part[0] for part in parts])
    order = np.argsort(time_s, kind="stable")
    return time_s[order], [messages[at] for at in order]


def _merged(*both: Samples) -> Samples:
    time_s = np.concatenate([each.time_s for each in both])
    order, fields = np.argsort(time_s, kind="stable"), {}
    for name, example in (both[0].fields | both[1].fields).items():
        parts = (
            each.fields.get(name, np.full((len(each.time_s), *example.shape[1:]), np.nan))
            for each in both
        )
        fields[name] = np.concatenate(list(parts))[order]
    return Samples(time_s[order], fields)


@cache
def _typestore() -> Any:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, text in _DEFINITIONS.items():
        store.register(get_types_from_msg(_HEADER + text, OWN + name))
    return store
