"""Notices a silent node."""

from __future__ import annotations


class Watchdog:
    """Detects when a node has stopped answering odometry.

    It counts both samples and time, so that neither a link gap nor a burst after a stall trips it.
    """

    def __init__(self, timeout_s: float) -> None:
        self._timeout = timeout_s
        self._unanswered = 0
        self._since = 0.0
        self._heard = False

    def on_answer(self) -> None:
        self._unanswered = 0
        self._heard = True

    def on_sample(self, now: float, after_gap: bool) -> None:
        if self._unanswered == 0 or after_gap:
            self._since = now
        self._unanswered += 1

    def alive(self, now: float) -> bool:
        return self._heard and (self._unanswered < 4 or now - self._since < self._timeout - 1e-6)
