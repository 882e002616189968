"""Asks PX4 for offboard and for arming, a bounded number of times."""

from __future__ import annotations

from typing import Final

from ..messages import (
    CMD_ARM,
    CMD_SET_MODE,
    MODE_OFFBOARD,
    Command,
    CommandAck,
    Event,
    Message,
    Status,
)

ATTEMPTS: Final = 10
_PERIOD_S: Final = 2.0
_RESULTS: Final = {1: "rejected it for now", 2: "denied it", 3: "does not support it", 4: "failed"}


class CommandRetry:
    def __init__(self, arm: bool, system_id: int, first_at: float) -> None:
        self._arm = arm
        self._command = (
            Command(CMD_ARM, (1.0, 0.0, 0.0), system_id)
            if arm
            else Command(CMD_SET_MODE, MODE_OFFBOARD, system_id)
        )
        self._due = first_at
        self._attempts = 0
        self._result = -1

    def on_ack(self, ack: CommandAck) -> None:
        if ack.command == self._command.command:
            self._result = ack.result

    def ask(self, now: float, outbox: list[Message], attempts: int = ATTEMPTS) -> bool:
        """Send the command if it is due. Return False once every attempt has been in vain."""
        if now < self._due:
            return True
        if self._attempts >= attempts:
            return False
        self._attempts += 1
        self._due = now + _PERIOD_S
        outbox.append(self._command)
        return True

    def refusal(self, status: Status) -> Event:
        answer = _RESULTS.get(self._result, "did not act on it")
        if not self._arm:
            advice = "it needs a valid position and our heartbeat; run `adaptive-autopilot check`"
        elif status.checks_pass:
            advice = "check the safety switch, the kill switch and the throttle stick"
        else:
            advice = (
                "its pre-flight checks fail: read them in QGroundControl or with `commander "
                "check`. With no ground station NAV_DLL_ACT must be 0"
            )
        name = "arming-refused" if self._arm else "offboard-refused"
        return Event(name, f"asked {self._attempts} times and PX4 {answer}; {advice}", "error")
