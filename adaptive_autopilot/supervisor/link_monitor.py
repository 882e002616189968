"""Names what goes wrong with the odometry, without repeating itself."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.vectors import norm
from ..loops.samples import CLOCK_JUMP, GAP, GOOD, INVALID, RESET, SampleGuard
from ..messages import Event, Message

_QUIET_S: Final = 5.0
_WINDOW_S: Final = 2.0
_LOSSY: Final = 0.88


class LinkMonitor:
    def __init__(self) -> None:
        self.rate_hz = 0.0
        self._best_hz = 0.0
        self._samples = 0
        self._seconds = 0.0
        self._quiet_until: dict[str, float] = {}

    def update(self, verdict: int, guard: SampleGuard, now: float, outbox: list[Message]) -> None:
        if verdict == GOOD:
            self._samples += 1
            self._seconds += guard.dt
            if self._seconds >= _WINDOW_S:
                self._close_window(now, outbox)
        elif verdict == INVALID:
            self._say("nan-state", "odometry is not finite, or not in NED", now, outbox)
        elif verdict == GAP:
            self._say("link-gap", f"no odometry for {guard.elapsed * 1e3:.0f} ms", now, outbox)
        elif verdict == CLOCK_JUMP:
            self._say("clock-jump", "PX4's stamps jumped; that step is not integrated", now, outbox)
        elif verdict == RESET:
            turn = abs(math.degrees(guard.yaw_jump))
            detail = f"the reference moves with it, by {norm(guard.jump):.2f} m and {turn:.1f}°"
            outbox.append(Event("estimator-reset", detail, "warning"))

    def _close_window(self, now: float, outbox: list[Message]) -> None:
        was_lossy = self.rate_hz < _LOSSY * self._best_hz
        self.rate_hz = self._samples / self._seconds
        self._best_hz = max(self._best_hz, self.rate_hz)
        self._samples, self._seconds = 0, 0.0
        if self.rate_hz < _LOSSY * self._best_hz and not was_lossy:
            detail = f"odometry fell from {self._best_hz:.0f} to {self.rate_hz:.0f} Hz"
            self._say("packet-loss", detail, now, outbox)

    def _say(self, name: str, detail: str, now: float, outbox: list[Message]) -> None:
        if now >= self._quiet_until.get(name, now):
            self._quiet_until[name] = now + _QUIET_S
            outbox.append(Event(name, detail, "warning"))
