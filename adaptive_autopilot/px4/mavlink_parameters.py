"""Reads PX4's parameters from the vehicle over MAVLink."""

from __future__ import annotations

import math
import struct
import time
from collections.abc import Collection
from typing import Any

from ..errors import InputError
from .mavlink_session import AUTOPILOT, Session, session

FLOAT32 = 9
_SILENCE_S = 8.0  # PX4 sends no parameters in its first 5 s
_RETRY_S = 0.5
_ATTEMPTS = 4
_REQUESTS_AT_ONCE = 20


def read_vehicle_parameters(address: str) -> dict[str, float]:
    """Return every parameter that PX4 uses, or raise: a partial list would hide a gain."""
    with session(address) as px4:
        found: dict[int, tuple[str, float]] = {}
        count, progress_at, asked_at = 0, time.monotonic(), -math.inf
        while not count or len(found) < count:
            now = time.monotonic()
            if now - progress_at > _SILENCE_S:
                raise InputError(
                    f"{address}: PX4 sent {len(found)} of its {count or 'many'} parameters "
                    "and then no more; check the cable, and close other programs on this link"
                )
            if not found and now - asked_at > 4.0 * _RETRY_S:
                asked_at = now
                px4.codec.param_request_list_send(px4.system, AUTOPILOT)
            elif found and now - max(asked_at, progress_at) > _RETRY_S:
                asked_at = now
                for index in [i for i in range(count) if i not in found][:_REQUESTS_AT_ONCE]:
                    px4.codec.param_request_read_send(px4.system, AUTOPILOT, b"", index)
            for message in px4.messages("PARAM_VALUE"):
                if message.param_index >= message.param_count:
                    continue
                if message.param_count != count:  # a module has started, and the indices moved
                    count, found = message.param_count, {}
                if message.param_index not in found:
                    progress_at = time.monotonic()
                found[message.param_index] = (message.param_id, _value(message))
        return dict(found.values())


def read_named(px4: Session, names: Collection[str]) -> dict[str, float]:
    """Return their present values, or raise."""
    found = {}
    for name in names:
        px4.drop_unread()
        for _ in range(_ATTEMPTS):
            px4.codec.param_request_read_send(px4.system, AUTOPILOT, name.encode(), -1)
            if (value := answer(px4, name)) is not None:
                found[name] = value
                break
        else:
            raise InputError(f"{px4.address}: PX4 does not answer for {name}")
    return found


def answer(px4: Session, name: str) -> float | None:
    """Wait for PX4 to send that parameter."""
    deadline = time.monotonic() + _RETRY_S
    while time.monotonic() < deadline:
        for message in px4.messages("PARAM_VALUE"):
            if message.param_id == name:
                return _value(message)
    return None


def _value(message: Any) -> float:
    """PX4 copies an integer's bytes into the float field, where they may not be a valid float."""
    frame = message.get_msgbuf()
    header = 10 if frame[0] == 0xFD else 6
    code = "<f" if message.param_type == FLOAT32 else "<i"
    return float(struct.unpack_from(code, frame, header)[0])
