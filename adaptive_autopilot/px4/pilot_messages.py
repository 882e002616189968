"""What the pilot is told of the mission `autotune`, on the ground station."""

from __future__ import annotations

import math

from ..messages import Event

# QGroundControl reads out a notice, and anything more severe.
_SEVERITIES = {"error": 3, "warning": 4, "info": 5}
_TEXTS = {
    "ready": "Autotune ready: hover, then select Offboard",
    "not-ready": "Autotune not ready: {}",
    "refused": "Autotune refused: {}",
    "px4-changed": "Autotune refused: {}",
    "engaged": "Autotune holds position",
    "probing": "Autotune is tuning: keep the sticks centred",
    "tuned": "Autotune done: take over and land",
    "not-tuned": "Autotune failed: {}",
    "pilot-takeover": "Autotune off: you have control",
    "gains-saved": "Autotune saved the gains",
    "gains-not-saved": "Autotune saved no gains: {}",
}
_STATES = ("ready", "not-ready", "refused", "px4-changed")
NO_MAVLINK = "no-mavlink"
_QUIET_S = 10.0


class PilotMessages:
    def __init__(self) -> None:
        self._state: Event | None = None
        self._said_at: dict[str, float] = {}

    def of(self, event: Event, now: float) -> tuple[str, int] | None:
        """Return the text and its MAVLink severity. A warning that repeats is held back."""
        if event.name in _STATES:
            self._state = event
        elif event.name == "armed" and self._state is not None:
            event = self._state  # the ground station may have connected since
        elif event.name not in _TEXTS:
            is_recent = now - self._said_at.get(event.name, -math.inf) < _QUIET_S
            if event.severity == "info" or event.name == NO_MAVLINK or is_recent:
                return None
            self._said_at[event.name] = now
        form = _TEXTS.get(event.name, f"Autotune: {event.name}: {{}}")
        return form.format(event.detail).rstrip(": "), _SEVERITIES.get(event.severity, 4)
