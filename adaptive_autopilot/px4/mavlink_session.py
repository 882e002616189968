"""A conversation with PX4 over MAVLink."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from .mavlink_links import Link, open_link

AUTOPILOT = 1
"""Its component."""
HEARTBEAT_WAIT_S = 10.0
_OUR_SYSTEM, _OUR_COMPONENT = 245, 191
_REQUEST_MESSAGE = 512
_CHUNK, _MOST_CHUNKS = 50, 4


@contextlib.contextmanager
def session(address: str, wait_s: float | None = None) -> Iterator[Session]:
    """A link that fails raises InputError."""
    try:
        from pymavlink.dialects.v20 import common
    except ModuleNotFoundError as error:
        raise InputError(
            f"{address}: a MAVLink link needs pymavlink; run `pip install pymavlink`"
        ) from error
    try:
        with contextlib.closing(open_link(address)) as link:
            yield Session(common, link, address, wait_s or HEARTBEAT_WAIT_S)
    except OSError as error:
        raise InputError(f"{address}: {error.strerror or error}") from error


class Session:
    def __init__(self, dialect: Any, link: Link, address: str, wait_s: float) -> None:
        self.address, self._dialect, self._link = address, dialect, link
        self.codec = dialect.MAVLink(link, _OUR_SYSTEM, _OUR_COMPONENT)
        self.codec.robust_parsing = True
        self._beat_at = -math.inf
        self.system = 0
        self.system = int(self._heartbeat(wait_s).get_srcSystem())

    def messages(self, kind: str, timeout_s: float = 0.1) -> list[Any]:
        """Wait a moment, and return what the autopilot has sent."""
        dialect = self._dialect
        # PX4 starts MAVLink on USB when it hears a heartbeat. That of a ground station would arm
        # its data-link failsafe, which would then act when this session ends.
        if time.monotonic() - self._beat_at > 1.0:
            self._beat_at = time.monotonic()
            self.codec.heartbeat_send(
                dialect.MAV_TYPE_GENERIC, dialect.MAV_AUTOPILOT_INVALID, 0, 0, 0
            )
        return [
            message
            for message in self.codec.parse_buffer(self._link.read(timeout_s)) or ()
            if message.get_type() == kind
            and message.get_srcComponent() == AUTOPILOT
            and self.system in (0, message.get_srcSystem())
        ]

    def drop_unread(self) -> None:
        """What has waited in a buffer says nothing about the present."""
        while self._link.read(0.0):
            pass

    def command(self, number: int, first: float) -> None:
        self.codec.command_long_send(self.system, AUTOPILOT, number, 0, first, 0, 0, 0, 0, 0, 0)

    def is_armed(self) -> bool:
        self.drop_unread()
        self.command(_REQUEST_MESSAGE, self._dialect.MAVLINK_MSG_ID_HEARTBEAT)
        mode = self._heartbeat(0.3 * HEARTBEAT_WAIT_S).base_mode
        return bool(mode & self._dialect.MAV_MODE_FLAG_SAFETY_ARMED)

    def say(self, text: str, severity: int) -> None:
        """Send a STATUSTEXT as a component of the vehicle, which PX4 logs and forwards."""
        codec = self.codec
        data = text.replace("°", " deg").encode("ascii", "ignore")[: _CHUNK * _MOST_CHUNKS - 1]
        # A long text goes in chunks that share a number, and the last one is not full.
        number = (time.monotonic_ns() // 1000 % 65535 + 1) * (len(data) >= _CHUNK)
        codec.srcSystem = self.system
        try:
            for n in range(len(data) // _CHUNK + 1):
                codec.statustext_send(severity, data[n * _CHUNK :][:_CHUNK], number, n)
        finally:
            codec.srcSystem = _OUR_SYSTEM

    def _heartbeat(self, wait_s: float) -> Any:
        deadline = time.monotonic() + wait_s
        while time.monotonic() < deadline:
            for message in self.messages("HEARTBEAT"):
                if message.autopilot == self._dialect.MAV_AUTOPILOT_PX4:
                    return message
        raise InputError(
            f"{self.address}: no MAVLink heartbeat from PX4 in {wait_s:g} s; check that PX4 runs "
            "MAVLink on this link, at this speed. The agent's port carries none"
        )
