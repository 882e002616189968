"""The topic, ROS type and bytes of each message in `messages/`.

The nodes publish and subscribe in serialised form, and the simulator writes the same bytes to its
bags, so this is the only place where messages are converted.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .. import messages as m
from ..messages import arrays
from . import cdr
from .codecs import CODECS
from .layouts import Layout

BAG_FORMAT_VERSION = 4
PREFIX = "adaptive_autopilot"
INPUTS = f"{PREFIX}/in"
"""Where the user's node sends what it would have sent to `fmu/in`."""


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
    about: str = ""
    """For the reference page."""

    @property
    def definition(self) -> str | None:
        """The .msg text, for the types that ROS does not ship."""
        return self.layout.definition() if self.layout else None


def channels(
    layouts: Mapping[str, Layout], suffixes: bool = True
) -> dict[type[m.Message], Channel]:
    """Return each message's channel. Without `suffixes` topics lack `_vN`, as under Zenoh."""
    table = _own_channels()
    for kind, (direction, name, encode, decode) in CODECS.items():
        layout = layouts[name]
        topic = layout.topic if suffixes else layout.topic.removesuffix(f"_v{layout.version}")
        table[kind] = Channel(
            f"{INPUTS}/{topic}" if direction == "user" else f"fmu/{direction}/{topic}",
            layout.type_name,
            lambda message, layout=layout, encode=encode: encode(layout, message),  # type: ignore[misc]
            lambda data, layout=layout, decode=decode: decode(layout, data),  # type: ignore[misc]
            layout,
        )
    return table


def _own_channels() -> dict[type[m.Message], Channel]:
    def row(
        topic: str,
        about: str,
        columns: tuple[str, ...],
        write: Callable[[Any], list[float]],
        read: Callable[[arrays.Row], m.Message] | None = None,
    ) -> Channel:
        return Channel(
            f"{PREFIX}/{topic}",
            "std_msgs/msg/Float64MultiArray",
            lambda message: cdr.pack_row(write(message)),
            (lambda data: read(cdr.unpack_row(data))) if read else None,
            columns=columns,
            about=about,
        )

    text = "std_msgs/msg/String"
    return {
        m.Guidance: row(
            "reference",
            "The phase and the reference, for each sample.",
            arrays.GUIDANCE_COLUMNS + arrays.PREVIEW_COLUMNS,
            arrays.guidance_row,
            arrays.read_guidance,
        ),
        m.PositionOutput: row(
            "position_loop",
            "That node's inputs and outputs, for each sample.",
            arrays.POSITION_COLUMNS + arrays.POSITION_APPENDED + arrays.PREVIEW_COLUMNS,
            arrays.position_row,
            arrays.read_position,
        ),
        m.AttitudeOutput: row(
            "attitude_loop",
            "The same, with the probe.",
            arrays.ATTITUDE_COLUMNS + arrays.ATTITUDE_APPENDED + arrays.WATCH_COLUMNS,
            arrays.attitude_row,
            arrays.read_attitude,
        ),
        m.OuterDesign: row(
            "design",
            "The ceiling of the outer loops.",
            arrays.DESIGN_COLUMNS + arrays.DESIGN_APPENDED,
            arrays.design_row,
            arrays.read_design,
        ),
        m.Identification: row(
            "ceiling",
            "The identifier's ceiling and model.",
            arrays.CEILING_COLUMNS,
            arrays.ceiling_row,
            arrays.read_ceiling,
        ),
        m.Truth: row(
            "truth", "The built-in vehicle's true state.", arrays.TRUTH_COLUMNS, arrays.truth_row
        ),
        m.Asked: row(
            "asked",
            "The position and yaw that your node sent.",
            arrays.ASKED_COLUMNS,
            arrays.asked_row,
        ),
        m.Gains: Channel(
            f"{PREFIX}/gains",
            "sensor_msgs/msg/JointState",
            lambda gains: cdr.pack_named_values(gains.stamp_us, gains.names, gains.values),
            _decode_gains,
            about="`LOOP/TERM/AXIS/` and `theta`, `total` or `max`, at 10 Hz. With `auto`, also "
            "`model/*`, `tuner/*` and each loop's margins.",
        ),
        m.Event: Channel(
            f"{PREFIX}/events",
            text,
            _encode_event,
            _decode_event,
            latched=True,
            about="JSON with `name`, `detail` and `severity`.",
        ),
        m.ParametersInForce: Channel(
            f"{PREFIX}/parameters",
            text,
            _encode_parameters,
            latched=True,
            about="JSON with a node's parameters, and the `columns` of each array.",
        ),
    }


def _decode_gains(data: bytes) -> m.Gains:
    stamp_us, values = cdr.unpack_named_values(data)
    return m.Gains(stamp_us, tuple(values), list(values.values()))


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
