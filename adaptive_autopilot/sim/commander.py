"""PX4's arming, modes and offboard failsafe, with the habits that make offboard dangerous."""

from __future__ import annotations

from typing import Final

from ..messages import (
    CMD_ARM,
    CMD_LAND,
    CMD_RUN_CHECKS,
    CMD_SET_MODE,
    MODE_HOLD,
    MODE_LAND,
    MODE_OFFBOARD,
    NAV_HOLD,
    NAV_LAND,
    NAV_OFFBOARD,
    Command,
    CommandAck,
    Message,
    Status,
)

_STATUS_PERIOD_S: Final = 0.5
_TAKE_OFF_WITHIN_S: Final = 11.0
_DISARM_AFTER_LANDING_S: Final = 2.0
_ACCEPTED: Final = 0
_REJECTED: Final = 1
_UNSUPPORTED: Final = 3
_KNOWN: Final = (CMD_SET_MODE, CMD_LAND, CMD_ARM, CMD_RUN_CHECKS)
_FORCE: Final = 21196.0
_MODES: Final = {MODE_OFFBOARD: NAV_OFFBOARD, MODE_HOLD: NAV_HOLD, MODE_LAND: NAV_LAND}


class Commander:
    """Only the heartbeat is watched, not the setpoints. Its level takes effect with the next
    status, which a command brings forward. When it returns after a failsafe, so does offboard.
    The failsafe holds position, as with COM_OBL_RC_ACT=5.
    """

    def __init__(self, system_id: int, offboard_loss_s: float) -> None:
        self.armed = self.has_taken_off = self.failsafe = False
        self.nav_state = self.intended = NAV_HOLD
        self.level = "position"
        self._system_id = system_id
        self._loss_s = offboard_loss_s
        self._beat_level = "position"
        self._beat_at = -1e9
        self._landed = True
        self._status_due = self._disarm_at = 0.0

    def on_heartbeat(self, level: str, now: float) -> None:
        self._beat_level, self._beat_at = level, now

    def on_command(self, command: Command, now: float, downlink: list[Message]) -> None:
        if command.system_id != self._system_id and command.system_id != 0:
            return
        if command.command not in _KNOWN:
            downlink.append(CommandAck(command.command, _UNSUPPORTED))
            return
        accepted = True
        if command.command == CMD_SET_MODE:
            accepted = self.select(_MODES.get(command.parameters, -1), now)
        elif command.command == CMD_LAND:
            accepted = self.select(NAV_LAND, now)
        elif command.command == CMD_ARM and command.parameters[0] == 0.0:
            accepted = self._landed or not self.armed or command.parameters[1] == _FORCE
            if accepted:
                self.armed = self.has_taken_off = False
        elif command.command == CMD_ARM and not self.armed:
            accepted = command.parameters[0] == 1.0 and not self.failsafe
            if accepted:
                self.arm(now)
        self._status_due = now
        downlink.append(CommandAck(command.command, _ACCEPTED if accepted else _REJECTED))

    def arm(self, now: float) -> None:
        self.armed, self._disarm_at = True, now + _TAKE_OFF_WITHIN_S

    def select(self, mode: int, now: float) -> bool:
        """Switch mode, for a command or the pilot."""
        if mode < 0 or (mode == NAV_OFFBOARD and now - self._beat_at > self._loss_s):
            return False
        self.intended = mode
        return True

    def update(self, landed: bool, now: float, downlink: list[Message]) -> None:
        self._landed = landed
        if self.armed and not landed:
            self.has_taken_off = True
            self._disarm_at = now + _DISARM_AFTER_LANDING_S
        elif self.armed and now > self._disarm_at:
            self.armed = self.has_taken_off = False
            self._status_due = now
        failsafe = self.intended == NAV_OFFBOARD and now - self._beat_at > self._loss_s
        nav_state = NAV_HOLD if failsafe else self.intended
        if now >= self._status_due or nav_state != self.nav_state or failsafe != self.failsafe:
            self._status_due = now + _STATUS_PERIOD_S
            self.nav_state, self.failsafe = nav_state, failsafe
            self.level = self._beat_level if nav_state == NAV_OFFBOARD else "position"
            downlink.append(
                Status(
                    self.armed,
                    nav_state,
                    self.intended,
                    failsafe,
                    True,
                    self.has_taken_off,
                    self._system_id,
                )
            )
