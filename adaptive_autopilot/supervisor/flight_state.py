"""All that the supervisor remembers of one flight. A new one is made at each arming."""

from __future__ import annotations

from ..parameters.settings import Settings
from .stalls import Stall, StallCounter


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
