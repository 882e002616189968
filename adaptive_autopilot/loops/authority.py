"""Whether a node may command PX4, and the offboard stream of the node that does."""

from __future__ import annotations

from typing import Final

from ..control.maths.vectors import ZERO
from ..messages import (
    CMD_RUN_CHECKS,
    CMD_SET_MODE,
    MODE_HOLD,
    MODE_LAND,
    NAV_OFFBOARD,
    Command,
    Heartbeat,
    Message,
    Status,
)
from ..parameters.settings import Settings

_HEARTBEAT_S: Final = 0.04
_STATUS_TIMEOUT_S: Final = 5.0
_FAILSAFE_MARGIN_S: Final = 0.1  # a heartbeat period and a slow round trip
_REFRESH_AFTER_S = (0.0, 0.02, 0.06, 0.15)
_REQUEST_PERIOD_S: Final = 0.25
_HOLD_REFUSED_S: Final = 0.6


def status_request(system_id: int) -> Command:
    """Return a command that changes nothing, but makes PX4 apply the latest heartbeat's level and
    publish its status at once. Asking for offboard again does so too, but could undo a switch
    that the pilot has just made.
    """
    return Command(CMD_RUN_CHECKS, ZERO, system_id)


class Authority:
    """PX4 obeys setpoints in any mode, and re-enters offboard when a lost stream resumes. So a
    node may send only while PX4 reports offboard, and not after a silence that can have tripped the
    failsafe unseen.
    """

    def __init__(self, settings: Settings) -> None:
        self._longest_gap = max(settings.number("px4.offboard_loss_s") - _FAILSAFE_MARGIN_S, 0.1)
        self._offboard = False
        self._status_at = self._sample_at = -1e9

    def on_status(self, status: Status, now: float) -> None:
        self._offboard = status.nav_state == NAV_OFFBOARD
        self._status_at = now

    def on_sample(self, now: float) -> None:
        """Call after `held`, which has to see the gap that this sample ends."""
        self._sample_at = now

    def link_up(self, now: float) -> bool:
        return (
            now - self._sample_at < self._longest_gap and now - self._status_at < _STATUS_TIMEOUT_S
        )

    def held(self, now: float) -> bool:
        return self._offboard and self.link_up(now)


class Stream:
    """The heartbeat that goes with one node's setpoints, for one segment of control."""

    def __init__(self, level: str, system_id: int) -> None:
        self._level = level
        self._system_id = system_id
        self._began = self._beat = -1e9
        self._refreshes = 0

    def beat(self, now: float, outbox: list[Message]) -> None:
        """Call for each setpoint sent, and never otherwise."""
        if self._refreshes == 0:
            self._began = now
        starting = self._refreshes < len(_REFRESH_AFTER_S)
        if starting or now - self._beat >= _HEARTBEAT_S - 0.005:
            self._beat = now
            outbox.append(Heartbeat(self._level))
        if starting and now - self._began >= _REFRESH_AFTER_S[self._refreshes]:
            self._refreshes += 1
            outbox.append(status_request(self._system_id))


class ModeRequest:
    """Asks PX4 to take the vehicle: to hold if that is wanted and accepted, and else to land."""

    def __init__(self, hold: bool, system_id: int, now: float) -> None:
        self._hold = hold
        self._system_id = system_id
        self._began = self._due = now

    def repeat(self, now: float, outbox: list[Message]) -> None:
        """Call only while PX4 still reports offboard."""
        if now >= self._due:
            self._due = now + _REQUEST_PERIOD_S
            hold = self._hold and now - self._began < _HOLD_REFUSED_S
            outbox.append(Command(CMD_SET_MODE, MODE_HOLD if hold else MODE_LAND, self._system_id))

    def ignored(self, now: float) -> bool:
        """After this, stop the stream: PX4's offboard failsafe is all that is left."""
        return now - self._began > 2.0
