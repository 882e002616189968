"""Detects when a flight that nobody attends, as in SITL, cannot go on."""

from __future__ import annotations

from typing import Final

from ..messages import NAV_HOLD, Phase, Status

_HOLD_S: Final = 30.0  # for someone to call a service, or to take the sticks
_DISARMED_S: Final = 3.0
_OVERTURNED: Final = 1.4  # rad
_TUMBLED: Final = "the vehicle has overturned"
_DESCENT_S: Final = 600.0


class Unattended:
    def __init__(self) -> None:
        self._reason = ""
        self._since = 0.0

    def verdict(self, phase: Phase, status: Status, tilt: float, now: float) -> str:
        """Return why the flight is over although PX4 has not disarmed after it, or nothing."""
        reason, patience = "", 0.0
        if phase is Phase.HOLDING or (phase is Phase.RELEASED and status.nav_state == NAV_HOLD):
            reason, patience = "the vehicle holds, and nobody takes it", _HOLD_S
        elif phase is Phase.RELEASED or phase is Phase.LANDING or phase is Phase.TOUCHDOWN:
            reason, patience = "the vehicle does not land and disarm", _DESCENT_S
        if phase is Phase.RELEASED and not status.armed:
            reason, patience = "it was handed over before arming", _DISARMED_S
        elif phase is Phase.RELEASED and (tilt > _OVERTURNED or self._reason == _TUMBLED):
            reason, patience = _TUMBLED, _DISARMED_S  # it may go on rolling
        if reason != self._reason:
            self._reason, self._since = reason, now
        return reason if now - self._since > patience else ""
