"""All that the supervisor remembers of one flight. A new one is made at each arming."""

from __future__ import annotations

from typing import Final

from ..loops.logic import DEAD_AFTER_S
from ..messages import Phase
from ..parameters.settings import Settings

_HEALTHY_S: Final = 1.0
_LONGEST_HOLD_S: Final = 8.0  # braking from a fast leg takes a few seconds
_COUNTED_S: Final = 60.0


class Stall:
    """One hold, and what to go back to after it."""

    def __init__(self, phase: Phase, completed: bool, takes_off_again: bool, now: float) -> None:
        self.phase = phase
        self.completed = completed
        self.takes_off_again = takes_off_again
        self._began = self._silent_at = self._answered_at = now

    def is_fatal(self, now: float) -> bool:
        """Call for each sample at which a loop is silent."""
        self._silent_at = now
        return now - self._answered_at > DEAD_AFTER_S or now - self._began > _LONGEST_HOLD_S

    def is_over(self, stopped: bool, now: float) -> bool:
        """Call for each sample at which both loops answer."""
        self._answered_at = now
        settled = stopped or now - self._began > _LONGEST_HOLD_S
        return settled and now - self._silent_at > _HEALTHY_S


class StallCounter:
    def __init__(self, most: int) -> None:
        self._most = most
        self._times: list[float] = []

    def allows(self, now: float) -> bool:
        """Count one more, and tell whether that is still few enough within a minute."""
        self._times = [time for time in self._times if now - time < _COUNTED_S] + [now]
        return len(self._times) <= self._most


class FlightState:
    def __init__(self, settings: Settings) -> None:
        self.completed = False
        self.wants_hold = settings.text("safety.after_handover") == "hold"
        self.adaptation_cut = False  # because the vehicle left its envelope
        self.takes_off_again = False  # after the present landing
        self.lifted_at_down: float | None = None  # until it has climbed clear of the ground
        self.touched_at = 0.0
        self.steady_thrust = settings.number("hover_thrust")
        self.stalls = StallCounter(settings.integer("safety.max_stalls"))
        self.stall: Stall | None = None  # that the supervisor is now holding position for
