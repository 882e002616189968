"""Measures the link's round trip with a command that changes nothing, and judges it."""

from __future__ import annotations

import math
import statistics
from typing import NamedTuple

from .findings import Finding

_TRIPS = 40
_LONGEST_S = 6.0  # for all of them
_FIRST_ANSWER_S = 4.0  # DDS has yet to connect a new publisher
_TIMEOUT_S = 0.7
_SHORTEST_TIMEOUT_S = 0.2
_PAUSE_S = 0.023  # PX4 sends a topic at most every 10 ms, and looks for commands as often


class _Need(NamedTuple):
    median_s: float
    """The 95th percentile may be twice as long."""
    loss: float


_NEEDS = {"torque": _Need(0.015, 0.1), "rates": _Need(0.06, 0.2), "position": _Need(0.2, 0.4)}


class RoundTrips:
    """An acknowledgement does not say which command it answers, so they are sent one by one."""

    def __init__(self, now: float) -> None:
        self.delays_s: list[float] = []
        self.lost = 0
        self._connected = False
        self._sent_at: float | None = None
        self._due, self._ends_at = now, now + _FIRST_ANSWER_S

    def is_due(self, now: float) -> bool:
        """Call often, and send the command whenever this returns True."""
        if self._sent_at is not None:
            usual = 4.0 * max(self.delays_s) if len(self.delays_s) > 2 else math.inf
            if now - self._sent_at < min(max(usual, _SHORTEST_TIMEOUT_S), _TIMEOUT_S):
                return False
            self.lost += self._connected
            self._sent_at = None
        if now < self._due or self.is_done(now):
            return False
        self._sent_at = now
        return True

    def on_answer(self, now: float) -> None:
        if self._sent_at is None:
            return
        if self._connected:
            self.delays_s.append(now - self._sent_at)
        else:
            self._connected, self._ends_at = True, now + _LONGEST_S
        self._sent_at, self._due = None, now + _PAUSE_S

    def is_done(self, now: float) -> bool:
        enough = len(self.delays_s) + self.lost >= _TRIPS
        return self._sent_at is None and (enough or now > self._ends_at)

    def figures(self) -> dict[str, float]:
        """Return nothing if no command was answered. Jitter is the standard deviation."""
        delays = sorted(self.delays_s)
        if not delays:
            return {}
        return {
            "delay_s": statistics.median(delays),
            "delay_95_s": delays[math.ceil(0.95 * len(delays)) - 1],
            "jitter_s": statistics.pstdev(delays),
            "loss": self.lost / (self.lost + len(delays)),
        }

    def fit_levels(self) -> list[str]:
        seen = self.figures()
        return [
            level
            for level, need in _NEEDS.items()
            if seen
            and seen["delay_s"] <= need.median_s
            and seen["delay_95_s"] <= 2.0 * need.median_s
            and seen["loss"] <= need.loss
        ]


def judge(trips: RoundTrips, level: str, best: str) -> Finding:
    """`best` is the level to recommend, or empty if the link is fit for none."""
    seen, need = trips.figures(), _NEEDS[level]
    if not seen:
        fix = "check the wire from the companion's TX to the flight controller's RX"
        return Finding("delay", "error", "PX4's data arrives, but it answers no command", fix)
    measured = (
        f"a round trip takes {seen['delay_s'] * 1e3:.0f} ms, 95% within "
        f"{seen['delay_95_s'] * 1e3:.0f} ms, with {seen['jitter_s'] * 1e3:.0f} ms of jitter and "
        f"{trips.lost} of {trips.lost + len(trips.delays_s)} lost"
    )
    if level in trips.fit_levels():
        return Finding("delay", "ok", f"{measured}; level {best} is recommended", "")
    cause = (
        f"{measured}; level {level} allows {need.median_s * 1e3:.0f} ms, 95% within "
        f"{need.median_s * 2e3:.0f} ms, and {need.loss:.0%} lost"
    )
    fix = (
        "a full serial link delays and drops messages, so raise its speed on both sides "
        "(SER_TEL2_BAUD and baud:=), or use Ethernet; also check the cable and the companion's load"
    )
    return Finding("delay", "error", cause, f"fly level {best}. Otherwise, {fix}" if best else fix)
