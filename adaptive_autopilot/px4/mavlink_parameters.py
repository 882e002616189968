"""Reads PX4's parameters from the vehicle over MAVLink. It never writes one."""

from __future__ import annotations

import contextlib
import math
import struct
import time
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from .mavlink_links import Link, open_link

_HEARTBEAT_WAIT_S = 10.0
_SILENCE_S = 8.0  # PX4 sends no parameters in its first 5 s
_RETRY_S = 0.5
_REQUESTS_AT_ONCE = 20
_AUTOPILOT = 1  # its component
_OUR_SYSTEM, _OUR_COMPONENT = 245, 191
_FLOAT32 = 9


def read_vehicle_parameters(address: str) -> dict[str, float]:
    """Return every parameter that PX4 uses, or raise: a partial list would hide a gain."""
    try:
        from pymavlink.dialects.v20 import common
    except ModuleNotFoundError as error:
        raise InputError(
            f"{address}: reading from the vehicle needs pymavlink; run `pip install pymavlink`"
        ) from error
    try:
        with contextlib.closing(open_link(address)) as link:
            return _Reader(common, link, address).read()
    except OSError as error:
        raise InputError(f"{address}: {error.strerror or error}") from error


class _Reader:
    def __init__(self, dialect: Any, link: Link, address: str) -> None:
        self._dialect, self._link, self._address = dialect, link, address
        self._codec = dialect.MAVLink(link, _OUR_SYSTEM, _OUR_COMPONENT)
        self._codec.robust_parsing = True
        self._beat_at = -math.inf

    def read(self) -> dict[str, float]:
        system = self._find_px4()
        found: dict[int, tuple[str, float]] = {}
        count, progress_at, asked_at = 0, time.monotonic(), -math.inf
        while not count or len(found) < count:
            now = time.monotonic()
            if now - progress_at > _SILENCE_S:
                raise InputError(
                    f"{self._address}: PX4 sent {len(found)} of its {count or 'many'} parameters "
                    "and then no more; check the cable, and close other programs on this link"
                )
            if not found and now - asked_at > 4.0 * _RETRY_S:
                asked_at = now
                self._codec.param_request_list_send(system, _AUTOPILOT)
            elif found and now - max(asked_at, progress_at) > _RETRY_S:
                asked_at = now
                for index in [i for i in range(count) if i not in found][:_REQUESTS_AT_ONCE]:
                    self._codec.param_request_read_send(system, _AUTOPILOT, b"", index)
            for message in self._messages("PARAM_VALUE"):
                if message.get_srcSystem() != system or message.param_index >= message.param_count:
                    continue
                if message.param_count != count:  # a module has started, and the indices moved
                    count, found = message.param_count, {}
                if message.param_index not in found:
                    progress_at = time.monotonic()
                found[message.param_index] = (message.param_id, _value(message))
        return dict(found.values())

    def _find_px4(self) -> int:
        deadline = time.monotonic() + _HEARTBEAT_WAIT_S
        while time.monotonic() < deadline:
            for message in self._messages("HEARTBEAT"):
                if message.autopilot == self._dialect.MAV_AUTOPILOT_PX4:
                    return int(message.get_srcSystem())
        raise InputError(
            f"{self._address}: no MAVLink heartbeat from PX4 in {_HEARTBEAT_WAIT_S:g} s; check "
            "that PX4 runs MAVLink on this link, at this speed. The agent's port carries none"
        )

    def _messages(self, kind: str) -> Iterator[Any]:
        """Wait a moment, and yield what an autopilot has sent."""
        dialect = self._dialect
        # PX4 starts MAVLink on USB when it hears a heartbeat. That of a ground station would arm
        # its data-link failsafe, which would then act when this reader ends.
        if time.monotonic() - self._beat_at > 1.0:
            self._beat_at = time.monotonic()
            self._codec.heartbeat_send(
                dialect.MAV_TYPE_GENERIC, dialect.MAV_AUTOPILOT_INVALID, 0, 0, 0
            )
        for message in self._codec.parse_buffer(self._link.read(0.1)) or ():
            if message.get_type() == kind and message.get_srcComponent() == _AUTOPILOT:
                yield message


def _value(message: Any) -> float:
    """PX4 copies an integer's bytes into the float field, where they may not be a valid float."""
    frame = message.get_msgbuf()
    header = 10 if frame[0] == 0xFD else 6
    code = "<f" if message.param_type == _FLOAT32 else "<i"
    return float(struct.unpack_from(code, frame, header)[0])
